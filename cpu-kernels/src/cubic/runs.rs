//! The runs of many values of c at once, in a loop that the compiler vectorises.

use arithmetic::cubic::{Form, Roots, Row, Run, RunFinder, Target};

use super::index::Index;
use crate::table::pop;

/// The values of c that are worked on at once.
const WIDTH: usize = 128;

/// They are taken up this many at a time.
const STRETCH: usize = 64;

/// They are worked on in whole vectors of this many.
const VECTOR: usize = 8;

struct Native;

impl Roots for Native {
    #[inline(always)]
    fn sqrt(x: f64) -> f64 {
        x.sqrt()
    }
    #[inline(always)]
    fn floor(x: f64) -> f64 {
        x.floor()
    }
    #[inline(always)]
    fn ceil(x: f64) -> f64 {
        x.ceil()
    }
}

/// The runs of some values of c in a row, as an array for each field of [`Run`].
pub struct Runs<I> {
    pub row: Row,
    /// How many there are.
    pub count: usize,
    pub lens: [u32; WIDTH],
    pub indices: [I; WIDTH],
    pub differences: [I; WIDTH],
    pub ties: [u32; WIDTH],
    c: [f64; WIDTH],
    first_e: [f64; WIDTH],
    /// Room for [`RunFinder::bounds_on_u`] of a stretch.
    bounds: [[f64; STRETCH]; 3],
}

/// How far each c of a stretch lies from the stretch's start, in steps of its row.
struct Steps {
    each: [f64; STRETCH],
    /// From one stretch to the next.
    span: i64,
}

impl Steps {
    /// Those that are not `skipped` modulo 3. So 3 skips none.
    const fn without(skipped: usize) -> Self {
        let span = STRETCH * if skipped < 3 { 3 } else { 2 } / 2;
        let (mut each, mut len, mut step) = ([0.0; STRETCH], 0, 0);
        while step < span {
            if step % 3 != skipped {
                (each[len], len) = (step as f64, len + 1);
            }
            step += 1;
        }
        Self {
            each,
            span: span as i64,
        }
    }
}

/// The values of c that are worth trying, and their number. Let 3 divide b. Then 9 divides
/// D = b²c² − 4ac³ − 4b³e − 27a²e² + 18abce if it divides a, or if 3 divides c.
#[inline(always)]
fn steps_of_c(row: &Row) -> (&'static Steps, usize) {
    static STEPS: [Steps; 4] = [
        Steps::without(0),
        Steps::without(1),
        Steps::without(2),
        Steps::without(3),
    ];
    if row.b % 3 != 0 {
        return (&STEPS[3], row.len);
    }
    // The step is its own inverse modulo 3.
    let skipped = (-row.c.first * row.c.step).rem_euclid(3) as usize;
    let len = row.len - (row.len + 2 - skipped) / 3;
    (&STEPS[skipped], if row.a % 9 == 0 { 0 } else { len })
}

/// Whether so few of the row's runs hold a form that it pays to rule the others out first.
#[inline(always)]
fn is_sparse(row: &Row, target: Target) -> bool {
    // From one e to the next, D changes by about twice U ≈ 2bP for each unit.
    let p = row.b * row.b - 3 * row.a * row.c.first;
    let change = 4 * row.b * p * row.e.step;
    2 * (target.highest - target.lowest) < change
}

impl<I: Index> Runs<I> {
    /// Calls `visit` with the runs of the rows that hold a form, and with some that do not. It may
    /// leave out a run in which 9 divides every discriminant.
    #[inline(always)]
    pub fn for_each(
        target: Target,
        mut rows: impl Iterator<Item = Row>,
        mut visit: impl FnMut(&Self),
    ) {
        let Some(row) = rows.next() else { return };
        let (zeros, indices, floats) = ([0; WIDTH], [I::new(0); WIDTH], [0.0; WIDTH]);
        let mut runs = Self {
            row,
            count: 0,
            lens: zeros,
            indices,
            differences: indices,
            ties: zeros,
            c: floats,
            first_e: floats,
            bounds: [[0.0; STRETCH]; 3],
        };
        for row in std::iter::once(row).chain(rows) {
            runs.row = row;
            let (steps, len) = steps_of_c(&row);
            let is_sparse = is_sparse(&row, target);
            for &side in row.sides() {
                let finder = RunFinder::new(target, &row, side);
                for (stretch, done) in (0..len).step_by(STRETCH).enumerate() {
                    let first_c = (row.c.first + stretch as i64 * steps.span * row.c.step) as f64;
                    runs.add(&finder, first_c, steps, STRETCH.min(len - done), is_sparse);
                    if runs.count > WIDTH - STRETCH || done + STRETCH >= len {
                        runs.solve(&finder);
                        visit(&runs);
                        runs.count = 0;
                    }
                }
            }
        }
    }

    /// The forms of run `index` that are reduced and in range.
    #[inline(always)]
    pub fn forms(&self, index: usize, target: Target) -> impl Iterator<Item = Form> {
        self.row.forms_from(
            self.c[index] as i64,
            self.first_e[index] as i64,
            self.lens[index],
            target,
        )
    }

    /// Takes up `len` values of c, or if `is_sparse` those of them that may have forms.
    #[inline(always)]
    fn add(
        &mut self,
        finder: &RunFinder,
        first_c: f64,
        steps: &Steps,
        len: usize,
        is_sparse: bool,
    ) {
        let step = self.row.c.step as f64;
        let c = |index: usize| first_c + steps.each[index] * step;
        if !is_sparse {
            for (index, value) in self.c[self.count..][..STRETCH].iter_mut().enumerate() {
                *value = c(index);
            }
            self.count += len;
            return;
        }
        let [zeros, nears, fars] = &mut self.bounds;
        let whole = len.next_multiple_of(VECTOR).min(STRETCH);
        for index in 0..whole {
            [zeros[index], nears[index], fars[index]] = finder.bounds_on_u::<Native>(c(index));
        }
        let mut kept = 0;
        for index in 0..whole {
            let bounds = [zeros[index], nears[index], fars[index]];
            kept |= u64::from(finder.may_reach::<Native>(bounds)) << index;
        }
        kept &= u64::MAX >> (STRETCH - len);
        while let Some(index) = pop(&mut kept) {
            self.c[self.count] = c(index);
            self.count += 1;
        }
    }

    #[inline(always)]
    fn solve(&mut self, finder: &RunFinder) {
        for index in 0..self.count.next_multiple_of(VECTOR).min(WIDTH) {
            let run: Run = finder.run::<Native>(self.c[index]);
            (self.lens[index], self.ties[index]) = (run.len, run.has_tie.into());
            (self.indices[index], self.differences[index]) =
                (I::new(run.wide_index), I::new(run.wide_difference));
            self.first_e[index] = run.first_e;
        }
    }
}
