//! Which fields are wanted, and whether a tally holds any.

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
        let kinds = [
            (true, true, cell.split),
            (false, true, cell.eisenstein - cell.split),
            (false, false, cell.squarefree - cell.eisenstein),
        ];
        let passing = kinds.into_iter().filter(|&(split, eisenstein, _)| {
            self.split != Some(!split) && self.eisenstein != Some(!eisenstein)
        });
        passing.map(|(_, _, count)| count).sum()
    }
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
