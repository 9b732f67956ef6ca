//! The pairs (a, b) of reduced forms, and for each the values of c that can reach a range of
//! discriminants. All in exact integers.

use core::ops::Range;

/// Which discriminant a field has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Multiple {
    /// d itself.
    D = 1,
    /// 4d.
    FourD = 4,
}

impl Multiple {
    /// Both.
    pub const ALL: [Self; 2] = [Self::D, Self::FourD];

    /// What one field adds to the mark of its d, which is thus 2·m(d) + m(4d).
    #[inline(always)]
    pub const fn weight(self) -> u8 {
        match self {
            Self::D => 2,
            Self::FourD => 1,
        }
    }

    /// The discriminants of neighbouring candidates differ by 2 to this power.
    #[inline(always)]
    pub const fn shift(self) -> u32 {
        match self {
            Self::D => 3,
            Self::FourD => 5,
        }
    }
}

/// One of the parts, of about equal work, into which a listing is cut.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    /// Which part, from 0.
    pub index: u32,
    /// The number of parts.
    pub count: u32,
}

/// The discriminants that are sought.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// Whether they are d or 4d.
    pub multiple: Multiple,
    /// That of the first candidate.
    pub lowest: i64,
    /// That of the last.
    pub highest: i64,
}

/// A congruence class of integers.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    /// One of them.
    pub first: i64,
    /// The modulus: 2 or 4.
    pub step: i64,
}

/// The forms with one a and b, and with c and e in one pair of classes.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// The coefficient of x³.
    pub a: i64,
    /// That of x²y.
    pub b: i64,
    /// The values of c, from the least on.
    pub c: Class,
    /// How many values of c there are.
    pub len: usize,
    /// The class of e.
    pub e: Class,
}

/// The classes of (c, e) in which 2 splits as the fields of this discriminant require.
#[inline(always)]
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
            core::hint::select_unpredictable(holds(middle), (low, middle), (middle + 1, high));
    }
    high
}

impl Target {
    /// The most candidates in a target, for which a [`Run`](super::Run) has exact 32-bit indices.
    pub const MAX_LEN: u64 = 1 << 31;

    /// The discriminants for the candidates d = 8k+5 with these k, of which there is at least one.
    #[inline]
    pub fn new(multiple: Multiple, candidates: &Range<u64>) -> Self {
        let discriminant = |k: u64| multiple as i64 * (8 * k + 5) as i64;
        Self {
            multiple,
            lowest: discriminant(candidates.start),
            highest: discriminant(candidates.end - 1),
        }
    }

    /// The position among the candidates of the one with this discriminant.
    #[inline(always)]
    pub fn index_of(self, discriminant: i64) -> u32 {
        self.wide_index_of(discriminant) as u32
    }

    /// The same, for a target of any length.
    #[inline(always)]
    pub fn wide_index_of(self, discriminant: i64) -> i64 {
        (discriminant - self.lowest) >> self.multiple.shift()
    }

    /// ⌊√D⌋ for the highest D, which the methods below take as `root`.
    #[inline]
    pub fn root(self) -> i64 {
        self.highest.isqrt()
    }

    /// No reduced form has a larger a.
    #[inline]
    pub fn last_a(root: i64) -> i64 {
        (4 * (root + 1) / 27).isqrt()
    }

    /// No reduced form with this a has a larger b.
    #[inline]
    pub fn last_b(root: i64, a: i64) -> i64 {
        (3 * a + (4 * (root + 1) - 27 * a * a).isqrt() + 1) / 2
    }

    /// The rows of one share.
    #[inline]
    pub fn rows(self, share: Share) -> impl Iterator<Item = Row> {
        let root = self.root();
        let pairs = (1..=Self::last_a(root)).flat_map(move |a| {
            // Neighbours cost about the same, so they are dealt round in pairs, one of each parity.
            let first = (i64::from(share.index) + a) % i64::from(share.count);
            let evens = (2 * first..=Self::last_b(root, a)).step_by(2 * share.count as usize);
            evens.flat_map(move |b| [(a, b), (a, b + 1)])
        });
        pairs.flat_map(move |(a, b)| self.rows_with(a, b, root).into_iter().flatten())
    }

    /// The rows with this a > 0 and b ≥ 0.
    #[inline(always)]
    pub fn rows_with(self, a: i64, b: i64, root: i64) -> [Option<Row>; 2] {
        let [first, second] = classes(self.multiple, a, b);
        if first.is_none() {
            return [None, None];
        }
        let values = self.values_of_c(a, b, root);
        let row = |(c, e): (Class, Class)| {
            let first = values.start + ((c.first - values.start) & (c.step - 1));
            let len = (values.end - first + c.step - 1) >> c.step.trailing_zeros();
            let (c, size) = (Class { first, ..c }, len as usize);
            (len > 0).then_some(Row {
                a,
                b,
                c,
                len: size,
                e,
            })
        };
        [first.and_then(row), second.and_then(row)]
    }

    /// With U = 2bP − 3aQ, we have 27a²·D = 4P³ − U², and |Q| ≤ P puts U within P·(2b ± 3a). That
    /// confines P = b² − 3ac far more tightly than P ≤ √D alone.
    #[inline]
    fn values_of_c(self, a: i64, b: i64, root: i64) -> Range<i64> {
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
