//! The figure of what cubic fields predict.

use super::totals::Totals;
use crate::analysis::{
    Heuristic,
    model::Quantity,
    report::{
        figure::{Curve, Figure, Ink, Mark},
        markup::decimal,
    },
};

pub(super) fn figure(totals: &Totals) -> Option<Figure> {
    let solid = |quantity: Quantity, label: &str, ink: Ink| {
        totals.scaled(quantity, quantity.description().key, label, ink)
    };
    let predicted = |quantity: Quantity, label: &str| {
        Some(Curve {
            mark: Mark::Dashed,
            ..solid(quantity, label, Ink::Black)?
        })
    };
    let heuristic = Heuristic::beside(None).coefficient;
    let label = format!("heuristic (2/3)·$C$_{{5/6}} = {}", decimal(heuristic, 5));
    let curves = [
        solid(Quantity::Eisenstein, "Eisenstein $d$", Ink::Blue)?,
        solid(Quantity::Primes, "Eisenstein primes", Ink::Green)?,
        predicted(Quantity::Predicted, "predicted by cubic fields")?,
        predicted(Quantity::PredictedPrimes, "")?,
        solid(Quantity::Remainder, "Eisenstein $d$ − predicted", Ink::Grey)?,
        solid(
            Quantity::RemainderPrimes,
            "Eisenstein primes − predicted",
            Ink::Vermilion,
        )?,
        totals.formula("heuristic", &label, Ink::Orange, |_| heuristic)?,
    ];
    let figure = totals.figure(
        [
            "prediction",
            "Cubic fields predict the secondary term",
            "coefficient of the secondary term",
        ],
        "The Eisenstein $d$ ≤ $x$ less $x$/(3π^{2}), over $x$^{5/6}; and the Eisenstein primes less \
         a third of the primes in $D$, over ∫d$t$/($t$^{1/6} log $t$). The predictions count 1 for \
         each $d$ with $m$(4$d$) > 0 and ($h$* − 1)/(3$h$* − 1) for each other, so they compute no \
         unit and fit no constant. The level line is a heuristic for the limit, which it misses.",
        curves.map(Some),
    );
    Some(Figure {
        legend_rows: 3,
        ..figure
    })
}
