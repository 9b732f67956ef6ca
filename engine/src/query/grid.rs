//! The points of a series.

use crate::{Error, Range, Result};

/// Ascending x, evenly spaced on a linear or a logarithmic scale.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    spacing: Spacing,
    len: u64,
    /// Where the counting begins. Only the points above it are taken.
    start: u64,
}

#[derive(Clone, Copy, Debug)]
enum Spacing {
    Step(u64),
    PerDecade(u64),
}

impl Grid {
    /// The positive multiples of `step` up to `stop`.
    pub fn linear(stop: u64, step: u64) -> Result<Self> {
        Range::new(0, stop)?;
        if !(1..=stop).contains(&step) {
            let message = format!("the step must be from 1 to the end {stop}, not {step}");
            return Err(Error::BadOption(message));
        }
        Ok(Self {
            spacing: Spacing::Step(step),
            len: stop / step,
            start: 0,
        })
    }

    /// The numbers 10^{k/`per_decade`} from 100 up to `stop`, rounded to three digits. From 10^8
    /// on these are block edges, which a store answers fastest.
    pub fn logarithmic(stop: u64, per_decade: u64) -> Result<Self> {
        Range::new(0, stop)?;
        // Three digits keep up to 100 points of a decade apart.
        if !(1..=100).contains(&per_decade) || stop < 100 {
            return Err(Error::BadOption(format!(
                "a logarithmic series takes 1 to 100 points per decade and ends at 100 or \
                 beyond, not {per_decade} and {stop}"
            )));
        }
        let spacing = Spacing::PerDecade(per_decade);
        let len = (0..).take_while(|&i| spacing.point(i) <= stop).count() as u64;
        Ok(Self {
            spacing,
            len,
            start: 0,
        })
    }

    /// The points above `start`, for a series that counts from there and not from 0.
    pub fn above(self, start: u64) -> Result<Self> {
        let last = self.range().stop();
        if start >= last {
            let message = format!("the grid has no point above {start}: its last is {last}");
            return Err(Error::BadOption(message));
        }
        Ok(Self { start, ..self })
    }

    pub(crate) fn points(self) -> impl Iterator<Item = u64> + Clone {
        let first = match self.spacing {
            Spacing::Step(step) => self.start / step,
            spacing => (0..)
                .take_while(|&i| spacing.point(i) <= self.start)
                .count() as u64,
        };
        (first..self.len).map(move |i| self.spacing.point(i))
    }

    /// All that is counted up to the last point.
    pub(crate) fn range(self) -> Range {
        Range::unchecked(self.start, self.spacing.point(self.len - 1))
    }
}

impl Spacing {
    fn point(self, i: u64) -> u64 {
        match self {
            Self::Step(step) => (i + 1) * step,
            Self::PerDecade(n) => {
                let digits = 100.0 * libm::exp10((i % n) as f64 / n as f64);
                digits.round() as u64 * 10_u64.pow((i / n) as u32)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_ascend_to_the_last() {
        assert!(Grid::linear(10, 3).unwrap().points().eq([3, 6, 9]));
        assert!(
            Grid::logarithmic(1e4 as u64, 2)
                .unwrap()
                .points()
                .eq([100, 316, 1000, 3160, 10_000])
        );
        for per_decade in 1..=100 {
            let grid = Grid::logarithmic(Range::LIMIT, per_decade).unwrap();
            assert!(grid.points().is_sorted_by(|a, b| a < b));
            assert_eq!(grid.range().stop(), Range::LIMIT);
        }
    }

    #[test]
    fn an_empty_or_crowded_grid_is_refused() {
        assert!(Grid::linear(10, 10).is_ok() && Grid::logarithmic(100, 100).is_ok());
        let refused = [
            Grid::linear(10, 0),
            Grid::linear(10, 11),
            Grid::linear(Range::LIMIT + 1, 1),
            Grid::logarithmic(99, 1),
            Grid::logarithmic(1000, 0),
            Grid::logarithmic(1000, 101),
        ];
        assert!(
            refused
                .into_iter()
                .all(|grid| grid.unwrap_err().is_bad_input())
        );
    }
}
