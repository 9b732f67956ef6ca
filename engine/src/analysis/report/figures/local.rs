//! The figures of probabilities in separate bins.

use super::Coefficient;
use crate::analysis::{
    model::{FIVE_SIXTHS, Quantity, Question},
    report::figure::{Abscissa, Curve, Figure, Ink, Mark},
    stats::{Bin, Binned, NORMAL_MARGIN},
};

/// The tallies of separate bins, four to a decade.
pub(super) struct Local(Vec<Bin>);

impl Local {
    pub fn new(sample: &Binned) -> Self {
        let quarter = |bin: &Bin| (4.0 * (bin.to as f64).log10() - 0.02).ceil();
        let groups = sample.bins[1..].chunk_by(|a, b| quarter(a) == quarter(b));
        Self(groups.map(Bin::merge).collect())
    }

    /// The paper has no coefficient for composites, so theirs is the `fitted` one.
    pub fn primes(&self, fitted: Option<Coefficient>) -> Option<Figure> {
        let (prime, composite) = (Question::PrimeIsEisenstein, Question::CompositeIsEisenstein);
        let mut curves = vec![
            self.shortfall(prime, "primes", Ink::Vermilion)?,
            self.published(prime, Ink::Vermilion),
            self.shortfall(composite, "composites", Ink::Blue)?,
            self.published(Question::AnyIsEisenstein, Ink::Grey),
            self.shortfall(Question::AnyIsEisenstein, "all $d$", Ink::Grey)?,
        ];
        curves.extend(fitted.map(|c| Curve {
            column: "chance_eisenstein_composite_fit".into(),
            label: format!("{:.3} ({})", c.value, c.source),
            values: vec![c.value; self.0.len()],
            ..self.published(composite, Ink::Blue)
        }));
        Some(self.figure(
            [
                "primes",
                "Primes against composites",
                "(1/3 − share of Eisenstein $d$) · $d$^{1/6}",
            ],
            "How far the share of Eisenstein $d$ in separate bins falls short of 1/3, scaled by \
             $d$^{1/6}. Lower means more often Eisenstein. The bars are binomial 95% intervals.",
            curves,
        ))
    }

    pub fn splitting(&self) -> Option<Figure> {
        let curves = vec![
            self.shortfall(Question::SplitsAt3, "$h$* = 3", Ink::Blue)?,
            self.published(Question::SplitsAt3, Ink::Blue),
            self.shortfall(Question::SplitsAt9, "$h$* = 9", Ink::Vermilion)?,
            self.published(Question::SplitsAt9, Ink::Vermilion),
        ];
        Some(self.figure(
            [
                "splitting",
                "How often the sequence splits",
                "(1/$h$* − share that splits) · $d$^{1/6}",
            ],
            "How far the share of Eisenstein $d$ with $m$(4$d$) > 0 in separate bins falls short \
             of the predicted 1/$h$*, scaled by $d$^{1/6}. The bars are binomial 95% intervals.",
            curves,
        ))
    }

    fn shortfall(&self, trial: Question, label: &str, ink: Ink) -> Option<Curve> {
        /// With fewer expected successes a normal error bar misleads, and fills the figure.
        const FEWEST: f64 = 10.0;
        let quantity = Quantity::Chance(trial);
        let point = |bin: &Bin| {
            let (increment, (_, trials)) = (quantity.increment(bin)?, trial.outcomes(&bin.tally)?);
            let expected = trials * trial.limit();
            let unit = if expected < FEWEST {
                f64::NAN
            } else {
                increment.growth(FIVE_SIXTHS)
            };
            let deviation = (expected * (1.0 - trial.limit())).sqrt();
            Some((
                increment.excess / unit,
                NORMAL_MARGIN * deviation / unit.abs(),
            ))
        };
        let (values, margins) = self.0.iter().map(point).collect::<Option<_>>()?;
        let column = quantity.description().key.into();
        Some(Curve {
            column,
            label: label.into(),
            ink,
            mark: Mark::Points { margins },
            values,
        })
    }

    fn published(&self, trial: Question, ink: Ink) -> Curve {
        let quantity = Quantity::Chance(trial);
        let Coefficient { value, source } = Coefficient::published(quantity);
        Curve {
            column: format!("{}_{source}", quantity.description().key),
            label: format!("{value} ({source})"),
            ink,
            mark: Mark::Dashed,
            values: vec![value; self.0.len()],
        }
    }

    fn figure(
        &self,
        [name, title, y_label]: [&'static str; 3],
        caption: &'static str,
        curves: Vec<Curve>,
    ) -> Figure {
        let xs = self.0.iter().map(|bin| bin.from.midpoint(bin.to)).collect();
        Figure {
            name: name.into(),
            title: title.into(),
            caption,
            variable: "d",
            abscissa: Abscissa::Logarithmic,
            y_label,
            logarithmic_y: false,
            legend_rows: Figure::legend_rows_for(&curves),
            xs,
            curves,
        }
    }
}
