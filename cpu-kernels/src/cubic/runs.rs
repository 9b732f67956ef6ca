//! The runs of many values of c at once, in a loop that the compiler vectorises.

use arithmetic::cubic::{Form, Roots, Row, Run, RunFinder, Side, Target};

/// The values of c that are worked on at once.
const WIDTH: usize = 128;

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

/// The runs of a stretch of a row, as an array for each field of [`Run`].
pub struct Runs {
    pub row: Row,
    pub lens: [u32; WIDTH],
    pub indices: [u32; WIDTH],
    pub differences: [u32; WIDTH],
    pub ties: [u32; WIDTH],
    first_e: [f64; WIDTH],
}

impl Runs {
    /// Calls `visit` with the runs of each stretch of each row.
    #[inline(always)]
    pub fn for_each(
        target: Target,
        mut rows: impl Iterator<Item = Row>,
        mut visit: impl FnMut(&Self),
    ) {
        let Some(row) = rows.next() else { return };
        let zeros = [0; WIDTH];
        let mut runs = Self {
            row,
            lens: zeros,
            indices: zeros,
            differences: zeros,
            ties: zeros,
            first_e: [0.0; WIDTH],
        };
        for row in std::iter::once(row).chain(rows) {
            for done in (0..row.len).step_by(WIDTH) {
                runs.row = Row {
                    len: WIDTH.min(row.len - done),
                    ..row
                };
                runs.row.c.first += done as i64 * row.c.step;
                for &side in row.sides() {
                    runs.solve(target, side);
                    visit(&runs);
                }
            }
        }
    }

    /// The forms of run `index` that are reduced and in range.
    #[inline(always)]
    pub fn forms(&self, index: usize, target: Target) -> impl Iterator<Item = Form> {
        let run = Run {
            len: self.lens[index],
            index: self.indices[index],
            difference: self.differences[index],
            has_tie: self.ties[index] != 0,
            first_e: self.first_e[index],
        };
        self.row.forms(
            self.row.c.first + index as i64 * self.row.c.step,
            run,
            target,
        )
    }

    #[inline(always)]
    fn solve(&mut self, target: Target, side: Side) {
        let finder = RunFinder::new(target, &self.row, side);
        let (c_first, c_step) = (self.row.c.first as f64, self.row.c.step as f64);
        for index in 0..self.row.len.next_multiple_of(VECTOR).min(WIDTH) {
            let run = finder.run::<Native>(c_first + f64::from(index as i32) * c_step);
            (self.lens[index], self.indices[index]) = (run.len, run.index);
            (self.differences[index], self.ties[index]) = (run.difference, run.has_tie.into());
            self.first_e[index] = run.first_e;
        }
    }
}
