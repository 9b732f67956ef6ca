use std::sync::atomic::AtomicU8;

use arithmetic::cubic::Multiple;

use super::{
    index::{Index, Narrow, Wide},
    *,
};

#[test]
fn runs_are_exact_at_the_limit_of_ranges_and_of_narrow_indices() {
    check_runs::<Narrow>(Target::MAX_LEN);
    check_runs::<Wide>(4 * Target::MAX_LEN);
}

#[test]
fn wide_indices_mark_as_narrow_ones_do() {
    let (target, share) = (
        Target::new(Multiple::FourD, &(1_000_000..1_500_000)),
        Share { index: 0, count: 1 },
    );
    let [narrow, wide] = [marker::mark_with::<Narrow>, marker::mark_with::<Wide>].map(|mark| {
        let cells: Vec<AtomicU8> = (0..500_000).map(|_| AtomicU8::new(0)).collect();
        mark(Level::available()[0], target, share, &cells, false);
        cells
            .into_iter()
            .map(AtomicU8::into_inner)
            .collect::<Vec<_>>()
    });
    assert!(narrow == wide && narrow.iter().filter(|&&mark| mark > 0).count() > 100_000);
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
            expected.sort();
            expected.dedup();
            found.sort();
            assert_eq!(found, expected);
            compared += expected.len();
        }
    }
    assert!(compared > 500, "{compared}");
}
