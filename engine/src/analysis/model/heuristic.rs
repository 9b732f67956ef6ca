//! A guess at the coefficient of x^{5/6} in π_E.

use serde::Serialize;

use crate::analysis::{Constants, Estimate};

/// (2/3)·C_{5/6}: what c would be for π_E if the cubic fields of one d went missing independently,
/// each as often as their proved secondary term says. It is a heuristic, and it misses.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Heuristic {
    /// (2/3)·C_{5/6}.
    pub coefficient: f64,
    /// By how many percent its size exceeds that of the c fitted on this range.
    pub percent_off: Option<f64>,
}

impl Heuristic {
    /// What is to be said wherever the value is shown. A short range cannot show the miss.
    pub const CAVEAT: &str =
        "a heuristic and no theorem, which misses the c measured on [10^10, 10^12] by 2.6%";

    pub(crate) fn beside(measured: Option<Estimate>) -> Self {
        let coefficient = 2.0 / 3.0 * Constants::compute().c;
        Self {
            coefficient,
            percent_off: measured.map(|c| 100.0 * (coefficient / c.value - 1.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Tally,
        analysis::{Binning, model::quantity::Quantity, stats::Bin},
    };

    #[test]
    fn the_caveat_is_what_the_published_counts_give() {
        let rows = include_str!("../../../../docs/data/counts.csv").lines();
        let rows = rows.skip(100).step_by(100).map(|row| {
            let cells: Vec<u64> = row.split(',').map(|n| n.parse().unwrap()).collect();
            (cells[0], cells[2])
        });
        let bins: Vec<Bin> = rows
            .clone()
            .zip(rows.skip(1))
            .map(|((from, before), (to, after))| {
                let mut tally = Tally::default();
                tally.counts.eisenstein = after - before;
                Bin { from, to, tally }
            })
            .collect();
        let c = Binning::of(Quantity::Eisenstein, &bins).map(|fit| fit.coefficient);
        let (from, to) = (bins[0].from.ilog10(), bins[bins.len() - 1].to.ilog10());
        let off = Heuristic::beside(c).percent_off.unwrap();
        assert!(Heuristic::CAVEAT.ends_with(&format!("[10^{from}, 10^{to}] by {off:.1}%")));
    }
}
