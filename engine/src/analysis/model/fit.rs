//! The secondary term of each quantity, fitted over a range and decade by decade.

use serde::Serialize;

use super::{binning, constants::FIVE_SIXTHS, quantity::Quantity};
use crate::analysis::{
    Binning, Estimate, Heuristic, ModelTest, PowerLaw, TwoTerms, check_width,
    stats::{Bin, Binned, CONFIDENCE, FEWEST_BINS, regression},
};
use crate::base::BLOCK_WIDTH;
use crate::query::{Query, Sources};
use crate::{Range, Result};

/// A bin is at least a block, and a free exponent takes one bin more than a coefficient.
pub(crate) const NARROWEST: u64 = (FEWEST_BINS as u64 + 1) * BLOCK_WIDTH;

/// Every fit over one range.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fits {
    /// The first integer of the range.
    pub start: u64,
    /// The last.
    pub stop: u64,
    /// How many increments were fitted.
    pub bins: usize,
    /// The probability with which each interval would cover the truth, if [`Fits::ASSUMPTIONS`] held.
    pub confidence: f64,
    /// Whether there were cubic tallies. Without them, the quantities that need them are absent.
    pub cubic: bool,
    /// One for each quantity.
    pub fits: Vec<Fit>,
    /// A guess at c for π_E, to set beside the fitted one.
    pub heuristic: Heuristic,
    /// What was taken from the query's published table, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub published: Option<Sources>,
}

/// The secondary term of one quantity.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// A fixed name for programs, such as `eisenstein` or `chance_split_3`.
    pub quantity: &'static str,
    /// A name for people.
    pub name: &'static str,
    /// The formula in which c is fitted.
    pub model: &'static str,
    /// c as Breuer and Punch print it; for θ_χ, Breuer and Shaw-Carmody.
    pub published: Option<f64>,
    /// c, unless too few bins hold any d of the kind.
    pub coefficient: Option<Estimate>,
    /// c and α, with α in place of 5/6 and 1 − α of 1/6, if the range determines them.
    pub free: Option<PowerLaw>,
    /// c and e, with a further term like that of c but with 2/3 in place of 5/6, if the range
    /// determines an exponent.
    pub two_terms: Option<TwoTerms>,
    /// The tests by which those two reject the model.
    pub failed_tests: Vec<ModelTest>,
    /// c from each decade alone.
    pub decades: Vec<Decade>,
    /// The correlation of neighbouring residuals, which the interval of `coefficient` takes for 0.
    pub correlation: Option<f64>,
    /// c from the same bins, and then from those joined 2, 5, 10, 20, … at a time.
    pub binnings: Vec<Binning>,
}

/// A coefficient from one decade, or from the part of it that the range covers.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Decade {
    /// Where it starts.
    pub start: u64,
    /// Where it stops.
    pub stop: u64,
    /// c.
    pub coefficient: Estimate,
}

impl Fits {
    /// What the intervals rest on.
    pub const ASSUMPTIONS: &str = "\
The fits are weighted least squares on the increments over disjoint bins. The 95% intervals assume
that the model is exact and that the increments are independent and normal, with a variance in
proportion to the size of the bin and scaled to the residuals. They leave out any further term:
a drift from decade to decade is the sign of one.";

    /// What an interval means where the increments are not independent.
    pub const DEPENDENCE: &str = "\
Independent increments would give a correlation near 0, and much the same interval from any bins.
Where the correlation is negative and the interval narrows as the bins widen, as for the counts of
cubic fields, neighbouring errors cancel: the interval then measures the scatter at one width, is no
95% statement, and errs on the wide side. Where it is positive and the interval widens, the model
lacks a term, and the interval is too narrow.";

    /// Fits `range`. The cubic quantities are left out if the store has verdicts there without
    /// cubic tallies, unless the engine's method is [`Method::Cubic`](crate::Method::Cubic).
    pub fn of(query: &Query, range: Range) -> Result<Self> {
        check_width(range, NARROWEST, "a fit")?;
        Ok(Self::new(&Binned::take(query, range)?))
    }

    /// Like [`Fits::of`], with bins that end at the multiples of `width`, itself a multiple of 10^6.
    pub fn in_equal_bins(query: &Query, range: Range, width: u64) -> Result<Self> {
        Ok(Self::new(&Binned::in_equal_bins(query, range, width)?))
    }

    pub(crate) fn new(sample: &Binned) -> Self {
        let cuttings = binning::ever_wider(&sample.bins);
        let fit = |&quantity: &Quantity| Fit::new(quantity, &sample.bins, &cuttings);
        let fits: Vec<Fit> = Quantity::ALL.iter().filter_map(fit).collect();
        Self {
            start: sample.range.start(),
            stop: sample.range.stop(),
            bins: sample.bins.len(),
            confidence: CONFIDENCE,
            cubic: sample.cubic,
            heuristic: Heuristic::beside(
                fit_of(&fits, Quantity::Eisenstein).and_then(|fit| fit.coefficient),
            ),
            fits,
            published: sample.sources.clone(),
        }
    }

    /// A sentence that names the quantities which a published table could not give, if one was read.
    pub fn left_out(&self) -> Option<String> {
        let sources = (self.published.as_ref()).filter(|sources| !sources.read.is_empty())?;
        let names = Quantity::ALL.map(|quantity| quantity.description().name);
        let is_absent = |name: &&str| self.fits.iter().all(|fit| fit.name != *name);
        let absent = Vec::from_iter(names.into_iter().filter(is_absent)).join("; ");
        Some(format!(
            "{} cannot give these, which are left out: {absent}",
            sources.file
        ))
    }

    /// The ends of every decade that some fit has, ascending.
    pub fn decades(&self) -> Vec<(u64, u64)> {
        let all = self.fits.iter().flat_map(|fit| &fit.decades);
        let mut ends: Vec<_> = all.map(|decade| (decade.start, decade.stop)).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }

    /// The number of bins in each cutting that some fit has, descending.
    pub fn bin_counts(&self) -> Vec<usize> {
        let all = self.fits.iter().flat_map(|fit| &fit.binnings);
        let mut counts: Vec<usize> = all.map(|binning| binning.bins).collect();
        counts.sort_unstable_by(|a, b| b.cmp(a));
        counts.dedup();
        counts
    }

    pub(crate) fn get(&self, quantity: Quantity) -> Option<&Fit> {
        fit_of(&self.fits, quantity)
    }
}

fn fit_of(fits: &[Fit], quantity: Quantity) -> Option<&Fit> {
    let key = quantity.description().key;
    fits.iter().find(|fit| fit.quantity == key)
}

impl Fit {
    /// c from the decade that begins at `start`.
    pub fn in_decade(&self, start: u64) -> Option<Estimate> {
        self.decades
            .iter()
            .find(|decade| decade.start == start)
            .map(|decade| decade.coefficient)
    }

    /// The fit with the range cut into so many `bins`.
    pub fn in_bins(&self, bins: usize) -> Option<Binning> {
        let mut all = self.binnings.iter().copied();
        all.find(|binning| binning.bins == bins)
    }

    /// `cuttings` are those of [`binning::ever_wider`].
    fn new(quantity: Quantity, bins: &[Bin], cuttings: &[Vec<Bin>]) -> Option<Self> {
        let decade = |bins: &[Bin]| {
            Some(Decade {
                start: bins.first()?.from,
                stop: bins.last()?.to,
                coefficient: regression::fit_coefficient(&quantity.increments(bins)?, FIVE_SIXTHS)?,
            })
        };
        let decades = bins.chunk_by(|a, b| a.from.checked_ilog10() == b.from.checked_ilog10());
        let (all, description) = (quantity.increments(bins)?, quantity.description());
        let binnings: Vec<Binning> = cuttings
            .iter()
            .map_while(|bins| Binning::of(quantity, bins))
            .collect();
        let free = regression::fit_power_law(&all);
        let two_terms = free.and(regression::fit_two_terms(&all, [FIVE_SIXTHS, 2.0 / 3.0]));
        Some(Self {
            quantity: description.key,
            name: description.name,
            model: description.model,
            published: description.published,
            coefficient: regression::fit_coefficient(&all, FIVE_SIXTHS),
            free,
            two_terms,
            failed_tests: ModelTest::failed(free, two_terms),
            decades: decades.filter_map(decade).collect(),
            correlation: binnings.first().map(|finest| finest.correlation),
            binnings,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Tally, analysis::model::quantity::Question};

    /// Counts from one toss for each d, which is Eisenstein with chance 1/3 − `shortfall`/d^{1/6}.
    fn tossed(rng: &mut fastrand::Rng, shortfall: f64) -> Vec<Bin> {
        let bin = |i: u64| {
            let (from, to, mut tally) = (i * 10_000, (i + 1) * 10_000, Tally::default());
            for d in (from + 5..to).step_by(10) {
                let chance = 1.0 / 3.0 - shortfall / (d as f64).cbrt().sqrt();
                tally.counts.squarefree += 1;
                tally.counts.eisenstein += u64::from(rng.f64() < chance);
            }
            tally.cubic = None;
            Bin { from, to, tally }
        };
        (0..20).map(bin).collect()
    }

    #[test]
    fn tossed_counts_give_back_their_chance_at_the_stated_rate() {
        let mut rng = fastrand::Rng::with_seed(6);
        let quantity = Quantity::Chance(Question::AnyIsEisenstein);
        let fits = (0..1000).map(|_| Fit::new(quantity, &tossed(&mut rng, 0.2), &[]).unwrap());
        let estimates: Vec<Estimate> = fits.map(|fit| fit.coefficient.unwrap()).collect();
        let mean = estimates.iter().map(|c| c.value).sum::<f64>() / 1000.0;
        let covered = estimates
            .iter()
            .filter(|c| c.low <= 0.2 && 0.2 <= c.high)
            .count();
        assert!((mean - 0.2).abs() < 0.003, "{mean}");
        assert!((928..=972).contains(&covered), "{covered}");
    }

    #[test]
    fn what_was_not_counted_is_not_fitted() {
        let bins = tossed(&mut fastrand::Rng::with_seed(7), 0.2);
        assert!(Fit::new(Quantity::Delta, &bins, &[]).is_none());
        assert!(
            Fit::new(Quantity::Primes, &bins, &[])
                .unwrap()
                .coefficient
                .is_none()
        );
    }
}
