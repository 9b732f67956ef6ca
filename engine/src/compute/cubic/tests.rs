use arithmetic::cubic::Form;
use cpu_kernels::Level;

use super::*;
use crate::{Range, base::candidate};

fn marks(range: Range, shares: u32, level: Level) -> Vec<u8> {
    let marks = Marks::new(range, shares as usize);
    (0..shares).for_each(|index| {
        marks
            .add(
                Share {
                    index,
                    count: shares,
                },
                level,
            )
            .unwrap()
    });
    marks.finish(shares).unwrap().bytes(range, level)
}

fn squarefree_only(range: Range, marks: &[u8]) -> Vec<(u64, u8)> {
    let family = crate::base::sieve::Family::of(range);
    family
        .squarefree
        .ones()
        .map(|i| (candidate(range.candidates().start + i as u64), marks[i]))
        .collect()
}

/// Tries every form in a box, and tells 2's behaviour from the form's roots instead of its class.
fn obvious_marks(stop: i64) -> Vec<u8> {
    let mut marks = vec![0; (stop as usize + 3) / 8];
    for (a, b, c) in
        (1..=10).flat_map(|a| (0..=30).flat_map(move |b| (-200..=60).map(move |c| (a, b, c))))
    {
        let p = b * b - 3 * a * c;
        for e in (b * c - p) / (9 * a) - 1..=(b * c + p) / (9 * a) + 1 {
            let form = Form { a, b, c, e };
            let value =
                |x: i64, y: i64| a * x * x * x + b * x * x * y + c * x * y * y + e * y * y * y;
            let roots: Vec<_> = [value(1, 0), value(0, 1), value(1, 1)]
                .into_iter()
                .filter(|v| v % 2 == 0)
                .collect();
            let (d, weight) = match form.discriminant() {
                d if d % 8 == 5 => (d, 2),
                d if d % 32 == 20 && roots.len() == 1 && roots[0] % 4 != 0 => (d / 4, 1),
                _ => continue,
            };
            let reducible = || (-60..=60).any(|x| (1..=a).any(|y| value(x, y) == 0));
            if d <= stop && form.is_reduced() && !reducible() {
                marks[d as usize / 8] += weight;
            }
        }
    }
    marks
}

#[test]
fn marks_match_a_search_of_all_small_forms() {
    let range = Range::new(0, 60_000).unwrap();
    let expected = squarefree_only(range, &obvious_marks(60_000));
    for level in Level::available() {
        assert_eq!(
            squarefree_only(range, &marks(range, 1, level)),
            expected,
            "{}",
            level.name()
        );
    }
}

#[test]
fn a_segment_with_a_share_missing_is_withheld() {
    let marks = Marks::new(Range::new(0, 1000).unwrap(), 1);
    marks
        .add(Share { index: 0, count: 2 }, Level::available()[0])
        .unwrap();
    assert!(marks.finish(2).is_none());
}

#[test]
fn marks_do_not_depend_on_the_segment_the_shares_or_the_level() {
    let mut rng = fastrand::Rng::with_seed(4);
    for (start, stop) in [(0, 3_000_000), (2_000_000_000, 2_002_000_000)] {
        let whole = Range::new(start, stop).unwrap();
        let expected = marks(whole, 1, Level::available()[0]);
        for level in Level::available().repeat(4) {
            let first = rng.usize(..expected.len());
            let end = expected.len().min(first + (1 << rng.u32(0..18)));
            let edge = |index: usize| candidate(whole.candidates().start + index as u64);
            let part = Range::new(edge(first), edge(end - 1)).unwrap();
            assert_eq!(
                marks(part, rng.u32(1..40), level),
                expected[first..end],
                "{part}"
            );
        }
    }
}

#[test]
fn polynomials_read_as_pari_writes_them() {
    assert_eq!(
        CubicForm::new(Form {
            a: 1,
            b: 0,
            c: -4,
            e: -1
        })
        .to_string(),
        "x^3 - 4*x - 1"
    );
    assert_eq!(
        CubicForm::new(Form {
            a: 2,
            b: 1,
            c: -1,
            e: 3
        })
        .to_string(),
        "2*x^3 + x^2 - x + 3"
    );
}
