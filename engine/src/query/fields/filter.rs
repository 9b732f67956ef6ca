//! Which fields are wanted, and whether a tally holds any.

use std::iter::Sum;

use crate::{CubicCell, CubicTally, Error, Result, ThreeRank};

/// Conditions on a [`Field`](super::Field), all of which must hold. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldFilter {
    /// h* is this power of 3.
    pub h3: Option<u64>,
    /// h* is at least this.
    pub min_h3: Option<u64>,
    /// d is prime, or is not.
    pub prime: Option<bool>,
    /// m(4d) is positive, or is 0.
    pub split: Option<bool>,
    /// d is Eisenstein, or is not.
    pub eisenstein: Option<bool>,
}

impl FieldFilter {
    /// About the share of the d that pass, primality aside. It rests on conjectures, so it is only
    /// good for sizing memory.
    pub fn expected_share(self) -> f64 {
        // By the paper's heuristic a third of the d with any h* are Eisenstein, and one in h* of
        // these splits.
        let share_of = |rank: ThreeRank| {
            let split = 1.0 / (3 * rank.h3()) as f64;
            cohen_lenstra(rank) * self.sum_passing([split, 1.0 / 3.0 - split, 2.0 / 3.0])
        };
        let ranks = ThreeRank::all().filter(|&rank| self.admits_rank(rank));
        ranks.map(share_of).sum()
    }

    pub(super) fn check(self) -> Result<()> {
        match self.h3 {
            Some(h3) if h3.checked_ilog(3).is_none_or(|rank| 3_u64.pow(rank) != h3) => {
                Err(Error::BadOption(format!(
                    "h* is a power of 3, such as 1, 3, 9 or 27, and never {h3}"
                )))
            }
            _ if self.split == Some(true) && self.eisenstein == Some(false) => {
                Err(Error::BadOption(
                    "every d that splits is Eisenstein, so none can pass both conditions".into(),
                ))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn admits_rank(self, rank: ThreeRank) -> bool {
        self.h3.is_none_or(|h3| rank.h3() == h3) && self.min_h3.is_none_or(|h3| rank.h3() >= h3)
    }

    /// Whether a d that is not Eisenstein can pass.
    pub(super) fn admits_other_residues(self) -> bool {
        self.split != Some(true) && self.eisenstein != Some(true)
    }

    /// Whether any d of `tally` passes. A tally has a count for every combination of conditions.
    pub(super) fn finds_any_in(self, tally: &CubicTally) -> bool {
        let mut ranks = ThreeRank::all().filter(|&rank| self.admits_rank(rank));
        ranks.any(|rank| {
            let [all, primes] =
                [tally.all(rank), tally.primes(rank)].map(|cell| self.count_in(cell));
            match self.prime {
                None => all > 0,
                Some(true) => primes > 0,
                Some(false) => all > primes,
            }
        })
    }

    /// The d of `cell` that pass the conditions on splitting and verdict.
    fn count_in(self, cell: CubicCell) -> u64 {
        self.sum_passing([
            cell.split,
            cell.eisenstein - cell.split,
            cell.squarefree - cell.eisenstein,
        ])
    }

    /// Of the `amounts` for the d that split, the other Eisenstein d and the rest, the sum that passes.
    fn sum_passing<T: Sum>(self, amounts: [T; 3]) -> T {
        let kinds = [(true, true), (false, true), (false, false)];
        let passing = kinds
            .into_iter()
            .zip(amounts)
            .filter(|&((split, eisenstein), _)| {
                self.split != Some(!split) && self.eisenstein != Some(!eisenstein)
            });
        passing.map(|(_, amount)| amount).sum()
    }
}

/// The conjectured share of real quadratic fields whose class group has this 3-rank.
fn cohen_lenstra(rank: ThreeRank) -> f64 {
    /// Further factors of the infinite product differ from 1 by under 10^−14.
    const ENDLESS: i32 = 30;
    let eta = |terms: i32| -> f64 { (1..=terms).map(|i| 1.0 - 3_f64.powi(-i)).product() };
    let rank = i32::from(rank.0);
    3_f64.powi(-rank * (rank + 1)) * eta(ENDLESS) / (eta(rank) * eta(rank + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tally_of_one_d_shows_a_match_exactly_when_that_d_passes() {
        const CHOICES: [Option<bool>; 3] = [None, Some(false), Some(true)];
        let mut rng = fastrand::Rng::with_seed(15);
        for _ in 0..20_000 {
            let (rank, prime, kind) = (rng.usize(0..4), rng.bool(), rng.u8(0..3));
            let (h3, eisenstein, split) = (3_u64.pow(rank as u32), kind > 0, kind > 1);
            let mut tally = CubicTally::default();
            tally.all[rank] = CubicCell {
                squarefree: 1,
                eisenstein: eisenstein.into(),
                split: split.into(),
            };
            if prime {
                tally.primes = tally.all;
            }
            let filter = FieldFilter {
                h3: rng.bool().then(|| 3_u64.pow(rng.u32(0..4))),
                min_h3: rng.bool().then(|| rng.u64(0..11)),
                prime: CHOICES[rng.usize(0..3)],
                split: CHOICES[rng.usize(0..3)],
                eisenstein: CHOICES[rng.usize(0..3)],
            };
            let passes = filter.h3.unwrap_or(h3) == h3
                && filter.min_h3.unwrap_or(0) <= h3
                && filter.prime.unwrap_or(prime) == prime
                && filter.split.unwrap_or(split) == split
                && filter.eisenstein.unwrap_or(eisenstein) == eisenstein;
            assert_eq!(filter.finds_any_in(&tally), passes, "{filter:?} {tally:?}");
        }
    }

    #[test]
    fn the_expected_shares_make_a_whole_and_give_the_known_mean_of_h3() {
        let any = FieldFilter::default();
        assert!((any.expected_share() - 1.0).abs() < 1e-12);
        let weighted = ThreeRank::all().map(ThreeRank::h3).map(|h3| {
            h3 as f64
                * FieldFilter {
                    h3: Some(h3),
                    ..any
                }
                .expected_share()
        });
        // Davenport and Heilbronn.
        assert!((weighted.sum::<f64>() - 4.0 / 3.0).abs() < 1e-12);
    }

    #[test]
    fn h3_must_be_a_power_of_three() {
        let check = |h3| {
            FieldFilter {
                h3: Some(h3),
                ..FieldFilter::default()
            }
            .check()
        };
        assert!(
            [1, 3, 81, 3_u64.pow(40)]
                .into_iter()
                .all(|h3| check(h3).is_ok())
        );
        assert!(
            [0, 2, 6, 80, u64::MAX]
                .into_iter()
                .all(|h3| check(h3).is_err())
        );
    }
}
