//! The figure of what cubic fields predict.

use super::totals::Totals;
use crate::analysis::{
    Heuristic,
    quantity::Quantity,
    report::{
        figure::{Curve, Figure, Ink, Mark},
        markup::decimal,
    },
};

/// Below this x the scatter is as large as the terms, and would set the scale of the figure.
const QUIET_FROM: u64 = 100_000;

pub(super) fn figure(totals: &Totals) -> Option<Figure> {
    let first = QUIET_FROM.min(totals.0.last()?.to / 100);
    let totals = Totals(totals.0[totals.0.partition_point(|bin| bin.to < first)..].to_vec());
    let solid = |quantity: Quantity, label: &str, ink: Ink| {
        totals.scaled(quantity, quantity.description().key, label, ink)
    };
    let dashed = |quantity: Quantity, label: &str, ink: Ink| {
        Some(Curve {
            mark: Mark::Dashed,
            ..solid(quantity, label, ink)?
        })
    };
    let heuristic = Heuristic::beside(None).coefficient;
    let label = format!("heuristic {}", decimal(heuristic, 5));
    let curves = [
        solid(Quantity::Eisenstein, "all $d$: counted", Ink::Blue)?,
        dashed(Quantity::Predicted, "predicted", Ink::Orange)?,
        solid(Quantity::Remainder, "difference", Ink::Black)?,
        solid(Quantity::Primes, "primes: counted", Ink::Green)?,
        dashed(Quantity::PredictedPrimes, "predicted", Ink::Black)?,
        solid(Quantity::RemainderPrimes, "difference", Ink::Vermilion)?,
        totals.formula("heuristic", &label, Ink::Grey, |_| heuristic)?,
    ];
    let figure = totals.figure(
        [
            "prediction",
            "Cubic fields predict the secondary term",
            "coefficient of the secondary term",
        ],
        "The Eisenstein $d$ ≤ $x$ less $x$/(3π^{2}), over $x$^{5/6}; and the Eisenstein primes less \
         a third of the primes in $D$, over ∫ d$t$/($t$^{1/6} log $t$). The predictions count 1 for \
         each $d$ with $m$(4$d$) > 0 and ($h$* − 1)/(3$h$* − 1) for each other, so they compute no \
         unit and fit no constant. The level line is the heuristic (2/3)·$C$_{5/6} for all $d$.",
        curves.map(Some),
    );
    Some(Figure {
        legend_rows: 3,
        ..figure
    })
}
