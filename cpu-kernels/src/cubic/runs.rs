//! The runs of many values of c at once, in a loop that the compiler vectorises.

use arithmetic::cubic::{Form, Roots, Row, Run, RunFinder, Target};

use super::index::Index;
use crate::{table::pop, vector::lanes_where};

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
    /// Calls `visit` with all the runs of the rows that hold a form, and with some that do not.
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
        };
        for row in std::iter::once(row).chain(rows) {
            runs.row = row;
            let is_sparse = is_sparse(&row, target);
            for &side in row.sides() {
                let finder = RunFinder::new(target, &row, side);
                for done in (0..row.len).step_by(STRETCH) {
                    let first_c = (row.c.first + done as i64 * row.c.step) as f64;
                    runs.add(&finder, first_c, STRETCH.min(row.len - done), is_sparse);
                    if runs.count > WIDTH - STRETCH || done + STRETCH >= row.len {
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
    fn add(&mut self, finder: &RunFinder, first_c: f64, len: usize, is_sparse: bool) {
        let step = self.row.c.step as f64;
        let c = |index: usize| first_c + f64::from(index as i32) * step;
        if !is_sparse {
            for (index, value) in self.c[self.count..][..STRETCH].iter_mut().enumerate() {
                *value = c(index);
            }
            self.count += len;
            return;
        }
        let mut flags = [0; STRETCH];
        for (index, flag) in flags.iter_mut().enumerate() {
            *flag = finder.may_have_forms::<Native>(c(index)).into();
        }
        let mut kept = lanes_where(&flags) & u64::MAX >> (STRETCH - len);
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
