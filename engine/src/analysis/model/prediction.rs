//! How many Eisenstein d the cubic fields predict, with no unit computed and no constant fitted.
//!
//! A d with m(4d) > 0 is Eisenstein. For any other, the fundamental unit is taken to be a random
//! one of the 3h* − 1 non-trivial classes of α with (α) the cube of an ideal, modulo cubes. Of
//! those, h* − 1 are 1 mod 2. This is a heuristic, which `docs/analysis.md` sets beside the counts.

use serde::Serialize;

use crate::{CubicCell, CubicTally, ThreeRank, analysis::stats::NORMAL_MARGIN, query::Class};

/// A count of Eisenstein d beside the count that cubic fields predict.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The d that were looked at.
    pub squarefree: u64,
    /// The Eisenstein ones.
    pub eisenstein: u64,
    /// 1 for each d with m(4d) > 0, and (h* − 1)/(3h* − 1) for each other.
    pub predicted: f64,
    /// What the prediction leaves: `eisenstein` − `predicted`.
    pub remainder: f64,
    /// The size that the remainder would stay below 95% of the time, were each verdict an
    /// independent toss with the predicted chance.
    pub margin: f64,
}

impl Prediction {
    /// For every d of the tally.
    pub fn of_all(tally: &CubicTally) -> Self {
        Self::of_cells(|rank| tally.all(rank))
    }

    /// For its prime d.
    pub fn of_primes(tally: &CubicTally) -> Self {
        Self::of_cells(|rank| tally.primes(rank))
    }

    /// The Eisenstein d less a third of all.
    pub fn excess(&self) -> f64 {
        self.eisenstein as f64 - self.squarefree as f64 / 3.0
    }

    /// The percentage of [`Prediction::excess`] that is predicted, unless there is no excess.
    pub fn percent_explained(&self) -> Option<f64> {
        (3 * self.eisenstein != self.squarefree)
            .then(|| 100.0 * (1.0 - self.remainder / self.excess()))
    }

    pub(crate) fn of_class(class: &Class) -> Self {
        let open = |rank: ThreeRank| class.open[usize::from(rank.0)];
        Self::of_tosses(class.counts.squarefree, class.counts.eisenstein, open)
    }

    fn of_cells(cell_of: impl Fn(ThreeRank) -> CubicCell) -> Self {
        let mut all = CubicCell::default();
        ThreeRank::all().for_each(|rank| all += cell_of(rank));
        Self::of_tosses(all.squarefree, all.eisenstein, |rank| {
            let cell = cell_of(rank);
            [cell.squarefree - cell.split, cell.eisenstein - cell.split]
        })
    }

    /// `unsplit` gives the d of a rank that have m(4d) = 0, and the Eisenstein ones among those. It may
    /// leave out rank 0, whose chance is 0.
    fn of_tosses(
        squarefree: u64,
        eisenstein: u64,
        unsplit: impl Fn(ThreeRank) -> [u64; 2],
    ) -> Self {
        let (mut remainder, mut variance) = (0.0, 0.0);
        for rank in ThreeRank::all() {
            let [tosses, hits] = unsplit(rank).map(|count| count as f64);
            let chance = rank.predicted_chance();
            remainder += hits - chance * tosses;
            variance += chance * (1.0 - chance) * tosses;
        }
        Self {
            squarefree,
            eisenstein,
            predicted: eisenstein as f64 - remainder,
            remainder,
            margin: NORMAL_MARGIN * variance.sqrt(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_tally_is_predicted_as_on_paper() {
        let cell = |squarefree, eisenstein, split| CubicCell {
            squarefree,
            eisenstein,
            split,
        };
        let mut tally = CubicTally::default();
        tally.all[..3].copy_from_slice(&[cell(60, 20, 20), cell(18, 7, 2), cell(27, 6, 1)]);
        // 23 d split, and of the others 0 of 40, 1/4 of 16 and 4/13 of 26 are expected.
        let all = Prediction::of_all(&tally);
        assert_eq!((all.squarefree, all.eisenstein), (105, 33));
        assert_eq!(
            (all.predicted, all.remainder, all.excess()),
            (35.0, -2.0, -2.0)
        );
        assert_eq!(all.percent_explained(), Some(0.0));
        let variance: f64 = 3.0 + 72.0 / 13.0;
        assert!((all.margin - 1.96 * variance.sqrt()).abs() < 1e-3);

        let primes = Prediction::of_primes(&tally);
        assert_eq!((primes.predicted, primes.percent_explained()), (0.0, None));
    }
}
