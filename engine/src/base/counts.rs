//! What is counted in a range. Tallies of disjoint ranges add.

use std::ops::AddAssign;

use serde::Serialize;

use crate::Range;

/// How many d ≡ 5 (mod 8) of each kind a range holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// The squarefree d.
    pub squarefree: u64,
    /// The Eisenstein d.
    pub eisenstein: u64,
    /// The prime d.
    pub primes: u64,
    /// The prime Eisenstein d.
    pub eisenstein_primes: u64,
    /// The d with residue 0, 1 and 2, where all are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub residues: Option<[u64; 3]>,
}

impl Counts {
    /// These counts, which are those of `range`, as `eisenstein count --json` prints them.
    pub fn serialised(self, range: Range) -> impl Serialize {
        #[derive(Serialize)]
        struct OfRange {
            start: u64,
            stop: u64,
            #[serde(flatten)]
            counts: Counts,
        }
        OfRange {
            start: range.start(),
            stop: range.stop(),
            counts: self,
        }
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.squarefree += other.squarefree;
        self.eisenstein += other.eisenstein;
        self.primes += other.primes;
        self.eisenstein_primes += other.eisenstein_primes;
        self.residues = self
            .residues
            .zip(other.residues)
            .map(|(x, y)| [0, 1, 2].map(|r| x[r] + y[r]));
    }
}

/// The 3-rank r of a class group, whose 3-torsion has h* = 3^r elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreeRank(pub(crate) u8);

impl ThreeRank {
    /// The ranks that tallies have room for. By the Cohen–Lenstra heuristics, rank r has a density
    /// near 3^−r(r+1), so even rank 6 is unlikely below 10^15. A higher one would stop the run.
    pub(crate) const COUNT: usize = 8;

    /// Every rank that a tally can hold, ascending.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    /// h*, the size of the 3-torsion.
    pub fn h3(self) -> u64 {
        3_u64.pow(self.0.into())
    }

    /// m(d), the number of cubic fields of discriminant d.
    pub fn cubic_fields(self) -> u64 {
        self.h3() / 2
    }

    /// The chance (h* − 1)/(3h* − 1) that cubic fields predict for a d with m(4d) = 0 to be Eisenstein.
    pub(crate) fn predicted_chance(self) -> f64 {
        (self.h3() - 1) as f64 / (3 * self.h3() - 1) as f64
    }
}

/// The d of one 3-rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CubicCell {
    /// All of them.
    pub squarefree: u64,
    /// The Eisenstein ones.
    pub eisenstein: u64,
    /// The Eisenstein ones with m(4d) > 0, for which the paper's sequence (1) splits.
    pub split: u64,
}

impl AddAssign for CubicCell {
    fn add_assign(&mut self, other: Self) {
        self.squarefree += other.squarefree;
        self.eisenstein += other.eisenstein;
        self.split += other.split;
    }
}

/// The d of a range by 3-rank, splitting and primality.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CubicTally {
    pub(crate) all: [CubicCell; ThreeRank::COUNT],
    pub(crate) primes: [CubicCell; ThreeRank::COUNT],
}

impl CubicTally {
    /// The d of this rank, prime or not.
    pub fn all(&self, rank: ThreeRank) -> CubicCell {
        self.all[usize::from(rank.0)]
    }

    /// The prime d of this rank.
    pub fn primes(&self, rank: ThreeRank) -> CubicCell {
        self.primes[usize::from(rank.0)]
    }

    /// The ranks from 0 to the highest that occurs.
    pub(crate) fn ranks(&self) -> impl Iterator<Item = ThreeRank> + use<> {
        let highest = self.all.iter().rposition(|cell| cell.squarefree > 0);
        ThreeRank::all().take(highest.map_or(0, |rank| rank + 1))
    }

    /// Σ m(d).
    pub fn cubic_fields_d(&self) -> u64 {
        ThreeRank::all()
            .map(|rank| rank.cubic_fields() * self.all(rank).squarefree)
            .sum()
    }

    /// Σ m(4d), the paper's π_c.
    pub fn cubic_fields_4d(&self) -> u64 {
        ThreeRank::all()
            .map(|rank| rank.h3() * self.all(rank).split)
            .sum()
    }

    /// Δ = π_E − π_c.
    pub fn delta(&self) -> i64 {
        let eisenstein: u64 = self.all.iter().map(|cell| cell.eisenstein).sum();
        eisenstein as i64 - self.cubic_fields_4d() as i64
    }
}

impl AddAssign<&Self> for CubicTally {
    fn add_assign(&mut self, other: &Self) {
        for rank in 0..ThreeRank::COUNT {
            self.all[rank] += other.all[rank];
            self.primes[rank] += other.primes[rank];
        }
    }
}

/// Everything that is counted in a range. The default is the tally of an empty range.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// The plain counts.
    pub counts: Counts,
    /// θ_χ = Σ χ(p) log p over the prime d, with χ = 1 for Eisenstein p and −1/2 for the others.
    // It is NaN where a published table lacks it. No such tally leaves the crate.
    pub theta_chi: f64,
    /// The counts by 3-rank, where the cubic sieve covered the whole range.
    pub cubic: Option<CubicTally>,
    /// What is still known of `cubic` where a published table has given part of the range.
    pub(crate) sums: CubicSums,
}

/// Σ m(d), Σ m(4d), and the Eisenstein d less their prediction, for all d and for primes. The counts
/// stay below 2^53, and so are exact.
pub(crate) type CubicSums = [Option<f64>; 4];

impl Tally {
    pub(crate) fn cubic_sums(&self) -> CubicSums {
        let Some(cubic) = &self.cubic else {
            return self.sums;
        };
        let remainder = |cells: &[CubicCell]| {
            ThreeRank::all().zip(cells).fold(0.0, |sum, (rank, cell)| {
                let [tosses, hits] = [cell.squarefree, cell.eisenstein].map(|n| n - cell.split);
                sum + (hits as f64 - rank.predicted_chance() * tosses as f64)
            })
        };
        let [of_d, of_4d] = [cubic.cubic_fields_d(), cubic.cubic_fields_4d()].map(|n| n as f64);
        [of_d, of_4d, remainder(&cubic.all), remainder(&cubic.primes)].map(Some)
    }
}

impl Default for Tally {
    fn default() -> Self {
        let residues = Some([0; 3]);
        Self {
            counts: Counts {
                squarefree: 0,
                eisenstein: 0,
                primes: 0,
                eisenstein_primes: 0,
                residues,
            },
            theta_chi: 0.0,
            cubic: Some(CubicTally::default()),
            sums: CubicSums::default(),
        }
    }
}

impl AddAssign<&Self> for Tally {
    fn add_assign(&mut self, other: &Self) {
        self.counts += other.counts;
        self.theta_chi += other.theta_chi;
        match (&mut self.cubic, &other.cubic) {
            (Some(mine), Some(theirs)) => *mine += theirs,
            _ => {
                let (mine, theirs) = (self.cubic_sums(), other.cubic_sums());
                self.sums = std::array::from_fn(|i| Some(mine[i]? + theirs[i]?));
                self.cubic = None;
            }
        }
    }
}
