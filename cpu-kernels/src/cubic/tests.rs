use arithmetic::cubic::{Multiple, Row};

use super::{
    index::{Index, Narrow, Wide},
    *,
};

#[test]
fn runs_are_exact_at_the_limit_of_ranges_and_of_narrow_indices() {
    check_runs::<Narrow>(Target::MAX_LEN);
    check_runs::<Wide>(4 * Target::MAX_LEN);
}

/// The marks of every form of the rows, added to one array in exact integers.
fn plain_marks(candidates: &Range<u64>) -> Vec<u8> {
    let mut marks = vec![0_u8; candidates.clone().count()];
    for multiple in Multiple::ALL {
        let target = Target::new(multiple, candidates);
        for row in target.rows(Share { index: 0, count: 1 }) {
            let Row { a, b, .. } = row;
            for c in (0..row.len as i64).map(|n| row.c.first + n * row.c.step) {
                let p = b * b - 3 * a * c;
                let values = (b * c - p).div_euclid(9 * a)..=(b * c + p).div_euclid(9 * a);
                for e in values.filter(|e| (e - row.e.first) % row.e.step == 0) {
                    let form = Form { a, b, c, e };
                    let discriminant = form.discriminant();
                    if (target.lowest..=target.highest).contains(&discriminant)
                        && form.is_reduced()
                        && is_marked(discriminant as u64 / multiple as u64)
                    {
                        let mark = &mut marks[target.index_of(discriminant) as usize];
                        *mark = mark.wrapping_add(multiple.weight());
                    }
                }
            }
        }
    }
    marks
}

#[test]
fn lists_add_up_to_the_plain_marks_with_either_index_and_any_threads() {
    let (mut rng, list) = (fastrand::Rng::with_seed(7), u64::from(LIST_LEN));
    for segment in [
        0..8 * list,
        3 * list - 1..9 * list + 1,
        1_000_003..1_500_000,
    ] {
        let expected = plain_marks(&segment);
        assert!(expected.iter().filter(|&&mark| mark > 0).count() > 50_000);
        for mark in [marker::mark_with::<Narrow>, marker::mark_with::<Wide>] {
            for (level, threads) in Level::available().into_iter().cycle().zip([1, 2, 9]) {
                let new = |_| Lists::new(segment.clone(), threads).unwrap();
                let mut all = Vec::from_iter((0..threads).map(new));
                for index in 0..20 {
                    let share = Share { index, count: 20 };
                    mark(level, share, &mut all[rng.usize(..threads)]).unwrap();
                }
                assert!(marks_of(level, &all, &segment) == expected);
                for _ in 0..20 {
                    let first = rng.usize(..expected.len());
                    let end = expected.len().min(first + (1 << rng.u32(..19)));
                    let part = segment.start + first as u64..segment.start + end as u64;
                    assert!(marks_of(level, &all, &part) == expected[first..end]);
                }
            }
        }
    }
}

/// Every form that a share should give in the last `len` candidates, found without floats, is listed.
fn check_runs<I: Index>(len: u64) {
    let end = 10_u64.pow(15) / 8;
    let mut compared = 0;
    for multiple in [Multiple::D, Multiple::FourD] {
        let target = Target::new(multiple, &(end - len..end));
        let rows = target
            .rows(Share {
                index: 7,
                count: 1500,
            })
            .enumerate();
        for (_, row) in rows.filter(|(index, _)| *index < 12 || index % 97 == 0) {
            let mut found = Vec::new();
            Runs::<I>::for_each(target, [row].into_iter(), |runs| {
                for run in 0..runs.count {
                    let (mut index, mut difference) = (runs.indices[run], runs.differences[run]);
                    let exact = runs
                        .forms(run, target)
                        .map(|form| form.discriminant())
                        .collect::<Vec<_>>();
                    let mut quick = Vec::new();
                    for _ in 0..runs.lens[run] {
                        if (index.get() as u64) < len {
                            quick.push(target.lowest + 8 * multiple as i64 * index.get() as i64);
                        }
                        index = index + difference;
                        difference = difference + I::new(runs.row.wide_second_difference(target));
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
                    .map(|e| Form { a, b, c, e });
                expected.extend(forms.filter(|form| {
                    form.is_reduced()
                        && (target.lowest..=target.highest).contains(&form.discriminant())
                }));
            }
            for forms in [&mut expected, &mut found] {
                forms.retain(|form| form.discriminant() % 9 != 0);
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
