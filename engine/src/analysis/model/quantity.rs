//! The quantities that have a secondary term, each with its model and its published coefficient.

use super::constants::DENSITY;
use crate::{
    Tally, ThreeRank,
    analysis::stats::{Bin, Growth, Increment},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Eisenstein,
    Delta,
    CubicFields4d,
    CubicFieldsD,
    Primes,
    Theta,
    Chance(Question),
    /// The part of `Eisenstein` that cubic fields predict.
    Predicted,
    /// The rest of it.
    Remainder,
    /// The part of `Primes` that cubic fields predict.
    PredictedPrimes,
    /// The rest of it.
    RemainderPrimes,
}

/// A question put to each d of some kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    AnyIsEisenstein,
    PrimeIsEisenstein,
    CompositeIsEisenstein,
    SplitsAt3,
    SplitsAt9,
}

/// What is said of a quantity. In `model`, c is the coefficient that is fitted.
pub(crate) struct Description {
    pub key: &'static str,
    pub name: &'static str,
    pub model: &'static str,
    /// As Breuer and Punch print it; for θ_χ, Breuer and Shaw-Carmody.
    pub published: Option<f64>,
}

impl Quantity {
    pub const ALL: [Self; 15] = [
        Self::Eisenstein,
        Self::Delta,
        Self::CubicFields4d,
        Self::CubicFieldsD,
        Self::Primes,
        Self::Theta,
        Self::Chance(Question::AnyIsEisenstein),
        Self::Chance(Question::PrimeIsEisenstein),
        Self::Chance(Question::CompositeIsEisenstein),
        Self::Chance(Question::SplitsAt3),
        Self::Chance(Question::SplitsAt9),
        Self::Predicted,
        Self::Remainder,
        Self::PredictedPrimes,
        Self::RemainderPrimes,
    ];

    pub fn description(self) -> Description {
        const THIRD: &str = "1/3 − c/d^(1/6)";
        const PRIMES: &str = "π(x;8,5)/3 + c∫dt/(t^(1/6) log t)";
        let (key, name, model, published) = match self {
            Self::Eisenstein => ("eisenstein", "π_E", "x/(3π²) + c·x^(5/6)", Some(-0.024)),
            Self::Delta => ("delta", "Δ", "c·x^(5/6)", Some(0.013)),
            Self::CubicFields4d => (
                "cubic_fields_4d",
                "π_c",
                "x/(3π²) + c·x^(5/6)",
                Some(-0.03761),
            ),
            Self::CubicFieldsD => (
                "cubic_fields_d",
                "Σ m(d)",
                "x/(6π²) + c·x^(5/6)",
                Some(-0.0386),
            ),
            Self::Primes => ("eisenstein_primes", "primes in E", PRIMES, Some(-0.037)),
            Self::Theta => ("theta_chi", "θ_χ", "c·x^(5/6)", Some(-0.06626)),
            Self::Chance(trial) => match trial {
                Question::AnyIsEisenstein => ("chance_eisenstein", "P(E)", THIRD, Some(0.201)),
                Question::PrimeIsEisenstein => (
                    "chance_eisenstein_prime",
                    "P(E | prime)",
                    THIRD,
                    Some(0.148),
                ),
                Question::CompositeIsEisenstein => (
                    "chance_eisenstein_composite",
                    "P(E | composite)",
                    THIRD,
                    None,
                ),
                Question::SplitsAt3 => ("chance_split_3", "P(split | h*=3)", THIRD, Some(0.68)),
                Question::SplitsAt9 => (
                    "chance_split_9",
                    "P(split | h*=9)",
                    "1/9 − c/d^(1/6)",
                    Some(1.08),
                ),
            },
            Self::Predicted => ("predicted", "predicted π_E", "x/(3π²) + c·x^(5/6)", None),
            Self::Remainder => ("remainder", "π_E − predicted", "c·x^(5/6)", None),
            Self::PredictedPrimes => ("predicted_primes", "predicted primes", PRIMES, None),
            Self::RemainderPrimes => (
                "remainder_primes",
                "primes − predicted",
                "c∫dt/(t^(1/6) log t)",
                None,
            ),
        };
        Description {
            key,
            name,
            model,
            published,
        }
    }

    /// The increments over those of `bins` that hold any d of the kind.
    pub fn increments(self, bins: &[Bin]) -> Option<Vec<Increment>> {
        let all = bins.iter().map(|bin| self.increment(bin));
        let mut all: Vec<Increment> = all.collect::<Option<_>>()?;
        all.retain(|increment| increment.variance > 0.0);
        Some(all)
    }

    /// What `bin` holds beyond the main term, unless it lacks the sums for that.
    pub fn increment(self, bin: &Bin) -> Option<Increment> {
        let (from, to) = (bin.from as f64, bin.to as f64);
        let (width, counts) = (to - from, bin.tally.counts);
        let [fields_d, fields_4d, remainder, remainder_primes] = bin.tally.cubic_sums();
        let [eisenstein, eisenstein_primes] =
            [counts.eisenstein, counts.eisenstein_primes].map(|n| n as f64);
        let power = |excess| (excess, width, Growth::Power);
        let primes = counts.primes as f64;
        let integral = |excess| (excess, primes, Growth::PrimeIntegral);
        let (excess, variance, shape) = match self {
            Self::Eisenstein => power(eisenstein - DENSITY * width),
            Self::Delta => power(eisenstein - fields_4d?),
            Self::CubicFields4d => power(fields_4d? - DENSITY * width),
            Self::CubicFieldsD => power(fields_d? - DENSITY / 2.0 * width),
            Self::Primes => integral(eisenstein_primes - primes / 3.0),
            Self::Predicted => power(eisenstein - remainder? - DENSITY * width),
            Self::Remainder => power(remainder?),
            Self::PredictedPrimes => integral(eisenstein_primes - remainder_primes? - primes / 3.0),
            Self::RemainderPrimes => integral(remainder_primes?),
            Self::Theta if bin.tally.theta_chi.is_nan() => return None,
            Self::Theta => {
                let log = ((from + to) / 2.0).ln();
                (bin.tally.theta_chi, primes * log * log, Growth::Power)
            }
            Self::Chance(trial) => {
                let (successes, trials) = trial.outcomes(&bin.tally)?;
                (
                    successes - trial.limit() * trials,
                    trials,
                    Growth::Shortfall { trials },
                )
            }
        };
        Some(Increment {
            from,
            to,
            excess,
            variance,
            shape,
        })
    }
}

impl Question {
    /// The conjectured chance of success as d → ∞.
    pub fn limit(self) -> f64 {
        if self == Self::SplitsAt9 {
            1.0 / 9.0
        } else {
            1.0 / 3.0
        }
    }

    /// The successes and the trials.
    pub fn outcomes(self, tally: &Tally) -> Option<(f64, f64)> {
        let counts = tally.counts;
        let splits = |rank| {
            let cell = tally.cubic.as_ref()?.all(ThreeRank(rank));
            Some((cell.split, cell.eisenstein))
        };
        let (successes, trials) = match self {
            Self::AnyIsEisenstein => (counts.eisenstein, counts.squarefree),
            Self::PrimeIsEisenstein => (counts.eisenstein_primes, counts.primes),
            Self::CompositeIsEisenstein => (
                counts.eisenstein - counts.eisenstein_primes,
                counts.squarefree - counts.primes,
            ),
            Self::SplitsAt3 => splits(1)?,
            Self::SplitsAt9 => splits(2)?,
        };
        Some((successes as f64, trials as f64))
    }
}
