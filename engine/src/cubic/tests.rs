use gpu_kernels::cpu::Level;

use super::*;
use crate::{Discriminant, Engine, Options, Range, range::candidate};

fn marks(range: Range, shares: u32, level: Level) -> Vec<u8> {
    let marks = Marks::new(range, shares as usize).unwrap();
    (0..shares).for_each(|index| {
        marks.add(
            Share {
                index,
                count: shares,
            },
            level,
        )
    });
    marks.finish(shares).unwrap().bytes(range).to_vec()
}

fn squarefree_only(range: Range, marks: &[u8]) -> Vec<(u64, u8)> {
    let family = crate::sieve::Family::of(range);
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
            let form = CubicForm { a, b, c, e };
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
    let marks = Marks::new(Range::new(0, 1000).unwrap(), 1).unwrap();
    marks.add(Share { index: 0, count: 2 }, Level::available()[0]);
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

/// Every form that a share should give at the top of the range, found without floats, is marked.
#[test]
fn runs_are_exact_at_the_limit() {
    use rows::{Multiple, Target};
    let range = Range::new(Range::LIMIT - 8 * Marks::MAX_LEN, Range::LIMIT).unwrap();
    let mut compared = 0;
    for multiple in [Multiple::D, Multiple::FourD] {
        let target = Target::new(multiple, &range.candidates());
        let rows = target
            .rows(Share {
                index: 7,
                count: 1500,
            })
            .enumerate();
        for (_, row) in rows.filter(|(index, _)| *index < 12 || index % 97 == 0) {
            let mut found = Vec::new();
            runs::Runs::for_each(target, [row].into_iter(), |runs| {
                for run in 0..runs.row.len {
                    let (mut index, mut difference) = (runs.indices[run], runs.differences[run]);
                    let exact = runs
                        .forms(run, target)
                        .map(|form| form.discriminant())
                        .collect::<Vec<_>>();
                    let mut quick = Vec::new();
                    for _ in 0..runs.lens[run] {
                        if u64::from(index) < Marks::MAX_LEN {
                            quick.push(target.lowest + 8 * multiple as i64 * i64::from(index));
                        }
                        index = index.wrapping_add(difference);
                        difference = difference.wrapping_add(runs.second_difference(target));
                    }
                    assert!(runs.ties[run] == 1 || quick == exact);
                    found.extend(runs.forms(run, target));
                }
            });
            let (a, b) = (row.a, row.b);
            let mut expected = Vec::new();
            for c in (0..row.len as i64).map(|n| row.c.first + n * row.c.step) {
                let cube = 4 * i128::from(b * b - 3 * a * c).pow(3);
                let root = |d: i64| {
                    (cube - i128::from(27 * a * a) * i128::from(d))
                        .max(0)
                        .isqrt() as i64
                };
                let e_at = |u: i64| (u - 2 * b * b * b + 9 * a * b * c).div_euclid(27 * a * a);
                let (near, far) = (root(target.highest), root(target.lowest));
                let values =
                    (e_at(-far) - 1..=e_at(-near) + 1).chain(e_at(near) - 1..=e_at(far) + 1);
                let forms = values
                    .filter(|e| (e - row.e.first) % row.e.step == 0)
                    .map(|e| CubicForm { a, b, c, e });
                expected.extend(forms.filter(|form| {
                    form.is_reduced()
                        && (target.lowest..=target.highest).contains(&form.discriminant())
                }));
            }
            expected.sort();
            expected.dedup();
            found.sort();
            assert_eq!(found, expected);
            compared += expected.len();
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn ranks_and_multiplicities_match_pari() {
    let engine = Engine::new(Options::default()).unwrap();
    let mut ranks = std::collections::BTreeSet::new();
    for line in include_str!("../../../tests/fixtures/cubic.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'))
    {
        let [d, h3, m4]: [u64; 3] = line
            .split('\t')
            .map(|n| n.parse().unwrap())
            .collect::<Vec<_>>()
            .try_into()
            .unwrap();
        let found = engine.explain(Discriminant::new(d).unwrap()).unwrap();
        assert_eq!(
            (found.rank.h3(), found.fields_4d.len() as u64),
            (h3, m4),
            "{d}"
        );
        assert!(
            found
                .fields_4d
                .iter()
                .all(|form| form.discriminant() as u64 == 4 * d)
        );
        assert_eq!(
            marks(Range::new(d, d).unwrap(), 3, Level::available()[0]),
            [(h3 - 1 + m4) as u8]
        );
        ranks.insert((h3, m4 > 0));
    }
    assert_eq!(ranks.len(), 8, "ranks 0 to 3, split and not");
}

#[test]
fn the_examples_of_the_paper() {
    let engine = Engine::new(Options::default()).unwrap();
    let explain = |d| engine.explain(Discriminant::new(d).unwrap());
    for (d, fields_4d, delta) in [(1901, 0, 1), (7053, 3, -2)] {
        let found = explain(d).unwrap();
        assert_eq!((found.residue, found.rank.h3()), (Residue::Zero, 3));
        assert_eq!((found.fields_4d.len(), found.delta()), (fields_4d, delta));
    }
    assert!(
        explain(Explanation::LIMIT + 5)
            .unwrap_err()
            .to_string()
            .contains("10^14")
    );
}

#[test]
fn polynomials_read_as_pari_writes_them() {
    assert_eq!(
        CubicForm {
            a: 1,
            b: 0,
            c: -4,
            e: -1
        }
        .to_string(),
        "x^3 - 4*x - 1"
    );
    assert_eq!(
        CubicForm {
            a: 2,
            b: 1,
            c: -1,
            e: 3
        }
        .to_string(),
        "2*x^3 + x^2 - x + 3"
    );
}
