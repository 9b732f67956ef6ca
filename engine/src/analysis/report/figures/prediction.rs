//! The figures of what cubic fields predict.

use super::totals::Totals;
use crate::analysis::{
    Heuristic,
    model::Quantity,
    report::{
        figure::{Curve, Figure, Ink, Mark},
        markup::decimal,
    },
};

const Y_LABEL: &str = "coefficient of the secondary term";

pub(super) fn figure(totals: &Totals) -> Option<Figure> {
    let curve = |quantity: Quantity, label: &str, ink, mark| {
        let curve = totals.scaled(quantity, quantity.description().key, label, ink)?;
        Some(Curve { mark, ..curve })
    };
    let heuristic = Heuristic::beside(None).coefficient;
    let label = format!("(2/3)·$C$_{{5/6}} = {}", decimal(heuristic, 5));
    let curves = [
        curve(
            Quantity::Eisenstein,
            "Eisenstein $d$",
            Ink::Blue,
            Mark::Solid,
        )?,
        curve(
            Quantity::Primes,
            "Eisenstein primes",
            Ink::Green,
            Mark::Solid,
        )?,
        curve(
            Quantity::Predicted,
            "predicted by cubic fields",
            Ink::Black,
            Mark::Beads,
        )?,
        curve(Quantity::PredictedPrimes, "", Ink::Black, Mark::Beads)?,
        curve(Quantity::Remainder, "", Ink::Blue, Mark::Hidden)?,
        curve(Quantity::RemainderPrimes, "", Ink::Green, Mark::Hidden)?,
        totals.formula("heuristic", &label, Ink::Orange, |_| heuristic)?,
    ];
    Some(totals.figure(
        ["prediction", "Cubic fields predict the secondary term", Y_LABEL],
        "The Eisenstein $d$ ≤ $x$ less $x$/(3π^{2}), over $x$^{5/6}; and the Eisenstein primes less \
         a third of the primes in $D$, over ∫d$t$/($t$^{1/6} log $t$). The rings count 1 for \
         each $d$ with $m$(4$d$) > 0 and ($h$* − 1)/(3$h$* − 1) for each other, so they compute no \
         unit and fit no constant. The dotted line is a heuristic value of $c$. Counted from 0, the \
         Eisenstein $d$ cross it between 10^{8} and 10^{9}, and then drift on above it.",
        curves.map(Some),
    ))
}

pub(super) fn remainder(totals: &Totals) -> Option<Figure> {
    let curve = |quantity: Quantity, label, ink| {
        totals.scaled(quantity, quantity.description().key, label, ink)
    };
    let curves = [
        curve(Quantity::Remainder, "Eisenstein $d$", Ink::Blue)?,
        curve(Quantity::RemainderPrimes, "Eisenstein primes", Ink::Green)?,
    ];
    Some(totals.figure(
        ["remainder", "What the prediction leaves", Y_LABEL],
        "Each curve of the last figure less its prediction.",
        curves.map(Some),
    ))
}
