//! The pairs (a, b) of reduced forms, and for each the values of c that can reach a range of
//! discriminants. All in exact integers.

use crate::range::{Candidates, candidate};

/// Which discriminant a field has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Multiple {
    D = 1,
    FourD = 4,
}

/// Part `index` of a listing that is cut into `count` parts of about equal work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub index: u32,
    pub count: u32,
}

/// The discriminants that are sought.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub multiple: Multiple,
    pub lowest: i64,
    pub highest: i64,
}

/// The integers ≡ `first` modulo `step`.
#[derive(Clone, Copy)]
pub(super) struct Class {
    pub first: i64,
    pub step: i64,
}

/// The forms with one a and b, with `len` values of c from `c.first` on, and with e in its class.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub a: i64,
    pub b: i64,
    pub c: Class,
    pub len: usize,
    pub e: Class,
}

/// The classes of (c, e) in which 2 splits as the fields of this discriminant require.
fn classes(multiple: Multiple, a: i64, b: i64) -> [Option<(Class, Class)>; 2] {
    let class = |first, step| Class { first, step };
    let (even, odd) = (class(0, 2), class(1, 2));
    let only = |c, e| [Some((c, e)), None];
    match (multiple, a % 2, b % 2) {
        (Multiple::D, 1, 1) => only(odd, even),
        (Multiple::D, 0, 1) => only(odd, odd),
        (Multiple::D, 1, 0) => only(even, odd),
        (Multiple::FourD, 1, 0) => only(even, class(2, 4)),
        (Multiple::FourD, 0, 0) if a % 4 == 2 => only(even, odd),
        (Multiple::FourD, 1, 1) => {
            [1, 3].map(|c| Some((class(c, 4), class((2 - a - b - c) & 3, 4))))
        }
        _ => [None, None],
    }
}

/// The least n in `low..high` for which the monotone `holds` is true, or `high`.
fn first_where(mut low: i64, mut high: i64, holds: impl Fn(i64) -> bool) -> i64 {
    while low < high {
        let middle = (low + high) >> 1;
        (low, high) =
            std::hint::select_unpredictable(holds(middle), (low, middle), (middle + 1, high));
    }
    high
}

impl Target {
    pub fn new(multiple: Multiple, candidates: &Candidates) -> Self {
        let discriminant = |k| multiple as i64 * candidate(k) as i64;
        Self {
            multiple,
            lowest: discriminant(candidates.start),
            highest: discriminant(candidates.end - 1),
        }
    }

    /// The rows of one share.
    pub fn rows(self, share: Share) -> impl Iterator<Item = Row> {
        let root = self.highest.isqrt();
        let leading = (1..).take_while(move |a| 27 * a * a <= 4 * (root + 1));
        let pairs = leading.flat_map(move |a| {
            let last_b = (3 * a + (4 * (root + 1) - 27 * a * a).isqrt() + 1) / 2;
            // Neighbours cost about the same, so they are dealt round in pairs, one of each parity.
            let first = (i64::from(share.index) + a) % i64::from(share.count);
            let evens = (2 * first..=last_b).step_by(2 * share.count as usize);
            evens.flat_map(move |b| [(a, b), (a, b + 1)])
        });
        pairs.flat_map(move |(a, b)| {
            let classes = classes(self.multiple, a, b);
            let values = if classes[0].is_some() {
                self.values_of_c(a, b, root)
            } else {
                0..0
            };
            classes.into_iter().flatten().filter_map(move |(c, e)| {
                let first = values.start + ((c.first - values.start) & (c.step - 1));
                let len = usize::try_from(values.end - first)
                    .ok()?
                    .div_ceil(c.step as usize);
                (len > 0).then_some(Row {
                    a,
                    b,
                    c: Class { first, ..c },
                    len,
                    e,
                })
            })
        })
    }

    /// With U = 2bP − 3aQ, we have 27a²·D = 4P³ − U², and |Q| ≤ P puts U within P·(2b ± 3a). That
    /// confines P = b² − 3ac far more tightly than P ≤ √D alone.
    fn values_of_c(self, a: i64, b: i64, root: i64) -> std::ops::Range<i64> {
        let excess = |c: i64, slope: i64, discriminant: i64| {
            let p = b * b - 3 * a * c;
            i128::from(p * p) * i128::from(4 * p - slope * slope)
                - i128::from(27 * a * a) * i128::from(discriminant)
        };
        // 1 ≤ P ≤ √D.
        let (low, high) = (
            -(root - b * b).div_euclid(3 * a),
            (b * b - 1).div_euclid(3 * a) + 1,
        );
        let end = first_where(low, high, |c| {
            excess(c, (2 * b - 3 * a).max(0), self.lowest) < 0
        });
        first_where(low, end, |c| excess(c, 2 * b + 3 * a, self.highest) <= 0)..end
    }
}
