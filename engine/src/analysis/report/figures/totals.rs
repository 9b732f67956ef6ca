//! The figures of cumulative counts.

use super::Coefficient;
use crate::analysis::{
    Constants,
    model::{DENSITY, FIVE_SIXTHS, Quantity},
    report::{
        figure::{Abscissa, Curve, Figure, Ink, Mark},
        markup::decimal,
    },
    stats::Bin,
};

/// The three counts with an x^{5/6} term: the CSV heading, symbol and colour of each.
const COUNTS: [(Quantity, &str, &str, Ink); 3] = [
    (
        Quantity::Eisenstein,
        "eisenstein",
        "π_{$E$}($x$)",
        Ink::Blue,
    ),
    (
        Quantity::CubicFields4d,
        "cubic_fields_4d",
        "π_{$c$}($x$)",
        Ink::Vermilion,
    ),
    (
        Quantity::CubicFieldsD,
        "cubic_fields_d",
        "Σ $m$($d$)",
        Ink::Green,
    ),
];

/// The tallies from the start of the range to x, for ascending x.
pub(super) struct Totals(pub Vec<Bin>);

impl Totals {
    pub fn share(&self, c: Coefficient) -> Figure {
        let share = |bin: &Bin| {
            Some(bin.tally.counts.eisenstein as f64 / bin.tally.counts.squarefree as f64)
        };
        let shortfall = -c.value / (3.0 * DENSITY);
        let label = format!("1/3 − {}/$x$^{{1/6}} ({})", decimal(shortfall, 4), c.source);
        let curves = [
            self.counted("share", "π_{$E$}($x$) / π_{$D$}($x$)", Ink::Blue, share),
            self.formula("model", &label, Ink::Vermilion, |x| {
                1.0 / 3.0 - shortfall * self.slope(x)
            }),
            self.formula("limit", "1/3", Ink::Grey, |_| 1.0 / 3.0),
        ];
        self.figure(
            [
                "share",
                "The Eisenstein share",
                "share of Eisenstein $d$ ≤ $x$",
            ],
            "The share of the squarefree $d$ ≡ 5 (mod 8) up to $x$ that are Eisenstein, against \
             the limit of 1/3 that Stevenhagen conjectured. The formula's coefficient is −3π^{2}$c$, for \
             the $c$ of Figure 2. It averages over all $d$ ≤ $x$, and so is 6/5 of the coefficient for the \
             $d$ of one size, which the paper gives as 0.201.",
            curves,
        )
    }

    pub fn secondary_terms(&self, c: Coefficient, constants: &Constants) -> Figure {
        let levels = [
            (
                c.value,
                format!("$c$ = {} ({})", decimal(c.value, 5), c.source),
            ),
            (
                constants.c,
                format!("$C$_{{5/6}} = {}", decimal(constants.c, 5)),
            ),
            (
                constants.c_star,
                format!("$C$*_{{5/6}} = {}", decimal(constants.c_star, 5)),
            ),
        ];
        let curves = COUNTS.into_iter().zip(levels).flat_map(
            |((quantity, column, symbol, ink), (level, label))| {
                let counted = self.scaled(quantity, column, symbol, ink);
                let limit = counted.as_ref().and(self.formula(
                    &format!("{column}_limit"),
                    &label,
                    ink,
                    |_| level,
                ));
                [counted, limit]
            },
        );
        self.figure(
            [
                "secondary-terms",
                "The secondary terms",
                "(count − main term) / $x$^{5/6}",
            ],
            "Each count less its main term, which is $x$/(3π^{2}), or $x$/(6π^{2}) for Σ $m$($d$), \
             over $x$^{5/6}. The curves of the cubic fields are proved to tend to $C$_{5/6} and \
             $C$*_{5/6}. For the Eisenstein $d$ nothing of the kind is proved, and $c$ only describes \
             the range to which it was fitted.",
            curves,
        )
    }

    pub fn residuals(&self, c: Coefficient, constants: &Constants) -> Figure {
        let levels = [c.value, constants.c, constants.c_star];
        let curves =
            COUNTS
                .into_iter()
                .zip(levels)
                .map(|((quantity, column, symbol, ink), level)| {
                    self.counted(column, symbol, ink, |bin| {
                        let all = quantity.increment(bin)?;
                        Some((all.excess - level * all.growth(FIVE_SIXTHS)) / all.to.sqrt())
                    })
                });
        self.figure(
            [
                "residuals",
                "What the two terms leave",
                "(count − both terms) / $x$^{1/2}",
            ],
            "Each count less its main and secondary terms, over the square root of $x$, with the \
             coefficients of Figure 2.",
            curves,
        )
    }

    pub fn delta(&self, c: Coefficient) -> Option<Figure> {
        let delta = |bin: &Bin| Some(Quantity::Delta.increment(bin)?.excess);
        let label = format!("{} $x$^{{5/6}} ({})", decimal(c.value, 5), c.source);
        let curves = [
            Some(self.counted("delta", "Δ($x$)", Ink::Blue, delta)?),
            self.formula("model", &label, Ink::Vermilion, |x| {
                c.value * self.slope(x) * (x - self.start())
            }),
            self.formula("square_root", "$x$^{1/2}", Ink::Grey, |x| {
                (x - self.start()).sqrt()
            }),
        ];
        let figure = self.figure(
            [
                "delta",
                "Eisenstein discriminants against cubic fields",
                "Δ($x$) = π_{$E$}($x$) − π_{$c$}($x$)",
            ],
            "If the sequence split with probability 1/$h$*, then Δ would be a random walk and \
             grow like the square root of $x$.",
            curves,
        );
        Some(Figure {
            logarithmic_y: true,
            ..figure
        })
    }

    pub fn bounds(&self, constants: &Constants) -> Figure {
        let density =
            |bin: &Bin| Some(bin.tally.counts.eisenstein as f64 / (bin.to - bin.from) as f64);
        let upper = |x: f64| constants.upper_bound_density + constants.upper_bound * self.slope(x);
        let curves = [
            self.counted("density", "π_{$E$}($x$) / $x$", Ink::Blue, density),
            self.formula("limit", "1/(3π^{2})", Ink::Grey, |_| DENSITY),
            self.formula("upper_bound", "upper bound", Ink::Vermilion, upper),
            self.formula("lower_bound", "lower bound", Ink::Green, |x| {
                constants.lower_bound * self.slope(x)
            }),
        ];
        self.figure(
            ["bounds", "Between the unconditional bounds", "count / $x$"],
            "The upper bound is $x$/(2π^{2}) + ($C$_{5/6} + $C$*_{5/6})$x$^{5/6} and the lower \
             bound ($C$_{5/6} − 2$C$*_{5/6})$x$^{5/6}, each drawn without its error term \
             $O$($x$^{2/3+ε}).",
            curves,
        )
    }

    fn start(&self) -> f64 {
        self.0[0].from as f64
    }

    /// What x^{5/6} has gained since the start, over what x has. From 0, that is x^{−1/6}.
    fn slope(&self, x: f64) -> f64 {
        (x.powf(FIVE_SIXTHS) - self.start().powf(FIVE_SIXTHS)) / (x - self.start())
    }

    /// The `quantity` less its main term, over the growth of its secondary term.
    pub(super) fn scaled(
        &self,
        quantity: Quantity,
        column: &str,
        label: &str,
        ink: Ink,
    ) -> Option<Curve> {
        self.counted(column, label, ink, |bin| {
            let all = quantity.increment(bin)?;
            Some(all.excess / all.growth(FIVE_SIXTHS))
        })
    }

    pub(super) fn counted(
        &self,
        column: &str,
        label: &str,
        ink: Ink,
        value: impl Fn(&Bin) -> Option<f64>,
    ) -> Option<Curve> {
        let values = self.0.iter().map(value).collect::<Option<_>>()?;
        Some(Curve {
            column: column.into(),
            label: label.into(),
            ink,
            mark: Mark::Solid,
            values,
        })
    }

    pub(super) fn formula(
        &self,
        column: &str,
        label: &str,
        ink: Ink,
        value: impl Fn(f64) -> f64,
    ) -> Option<Curve> {
        let curve = self.counted(column, label, ink, |bin| Some(value(bin.to as f64)))?;
        Some(Curve {
            mark: Mark::Dashed,
            ..curve
        })
    }

    pub(super) fn figure(
        &self,
        [name, title, y_label]: [&'static str; 3],
        caption: &'static str,
        curves: impl IntoIterator<Item = Option<Curve>>,
    ) -> Figure {
        let (xs, curves): (Vec<u64>, Vec<Curve>) = (
            self.0.iter().map(|bin| bin.to).collect(),
            curves.into_iter().flatten().collect(),
        );
        Figure {
            name: name.into(),
            title: title.into(),
            caption,
            variable: "x",
            abscissa: Abscissa::Logarithmic,
            y_label,
            logarithmic_y: false,
            legend_rows: Figure::legend_rows_for(&curves),
            xs,
            curves,
        }
    }
}
