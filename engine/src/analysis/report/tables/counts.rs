//! The tables of what was counted.

use super::{DASH, HtmlTable};
use crate::analysis::{
    OpenTable, Prediction, Table,
    report::markup::{decimal, grouped, interval},
    stats::{Bin, Binned, NORMAL_MARGIN, sample},
};
use crate::base::BLOCK_WIDTH;
use crate::{CubicTally, Range};

pub fn totals(sample: &Binned) -> HtmlTable {
    let tally = Bin::merge(&sample.bins).tally;
    let mut rows = vec![
        ("π_{$D$}: squarefree $d$", grouped(tally.counts.squarefree)),
        ("π_{$E$}: Eisenstein $d$", grouped(tally.counts.eisenstein)),
        ("primes in $D$", grouped(tally.counts.primes)),
        ("primes in $E$", grouped(tally.counts.eisenstein_primes)),
    ];
    if let [Some(of_d), Some(of_4d), ..] = tally.cubic_sums() {
        let delta = tally.counts.eisenstein as i64 - of_4d as i64;
        rows.extend([
            ("π_{$c$} = Σ $m$(4$d$)", grouped(of_4d as u64)),
            ("Σ $m$($d$)", grouped(of_d as u64)),
            ("Δ = π_{$E$} − π_{$c$}", grouped(delta)),
        ]);
    }
    HtmlTable::new(
        [
            "count".into(),
            interval(sample.range.start(), sample.range.stop()),
        ],
        rows.into_iter().map(|(name, count)| [name.into(), count]),
    )
}

/// The paper's Table 1, for each of its ranges that the sample covers and for the whole.
pub fn splitting(sample: &Binned) -> HtmlTable {
    let percent = |value: f64| format!("{value:.2}%");
    let parts = sample::table_ranges(sample.range.stop());
    let rows = tallies(sample, parts).flat_map(|(range, tally)| {
        let mut name = interval(range.start(), range.stop());
        Table::new(range, &tally).rows.into_iter().map(move |row| {
            [
                std::mem::take(&mut name),
                row.h3.to_string(),
                grouped(row.eisenstein),
                grouped(row.split),
                row.percent_split().map_or(DASH.into(), percent),
                percent(row.percent_predicted())
                    + &margin(1.0 / row.h3 as f64, row.eisenstein, |m| percent(100.0 * m)),
            ]
        })
    });
    HtmlTable::new(
        ["range", "$h$*", "Eisenstein", "split", "share", "1/$h$*"],
        rows,
    )
}

/// The d with m(4d) = 0 in the whole sample.
pub fn open(sample: &Binned) -> HtmlTable {
    let rows = tallies(sample, []).flat_map(|(range, tally)| OpenTable::new(range, &tally).rows);
    HtmlTable::new(
        [
            "$h$*",
            "$m$(4$d$) = 0",
            "Eisenstein",
            "share",
            "($h$* − 1)/(3$h$* − 1)",
        ],
        rows.map(|row| {
            [
                row.h3.to_string(),
                grouped(row.unsplit),
                grouped(row.eisenstein),
                row.share.map_or(DASH.into(), |share| decimal(share, 6)),
                decimal(row.predicted_share, 6)
                    + &margin(row.predicted_share, row.unsplit, |m| decimal(m, 6)),
            ]
        }),
    )
}

/// The `chosen` prediction for each decade from 10^6, and for the whole.
pub fn prediction(sample: &Binned, name: &str, chosen: fn(OpenTable) -> Prediction) -> HtmlTable {
    let stop = sample.range.stop();
    let starts = (BLOCK_WIDTH.ilog10()..).map(|k| 10_u64.pow(k));
    let decades = starts
        .take_while(|&start| start < stop)
        .flat_map(|start| Range::new(start.max(sample.range.start()), stop.min(10 * start)));
    let whole = |value: f64| grouped(value.round() as i64);
    let rows = tallies(sample, decades).map(|(range, tally)| {
        let prediction = chosen(OpenTable::new(range, &tally));
        let explained = prediction.percent_explained();
        [
            interval(range.start(), range.stop()),
            grouped(prediction.eisenstein),
            whole(prediction.excess()),
            format!(
                "{} ± {}",
                whole(prediction.remainder),
                whole(prediction.margin)
            ),
            explained.map_or(DASH.into(), |percent| decimal(percent, 2) + "%"),
        ]
    });
    HtmlTable::new(
        [
            name,
            "Eisenstein",
            "less a third of all",
            "less the prediction",
            "explained",
        ],
        rows,
    )
}

/// How far the share in so many independent `trials` stays from their `chance` 95% of the time.
fn margin(chance: f64, trials: u64, shown: impl Fn(f64) -> String) -> String {
    let margin = NORMAL_MARGIN * (chance * (1.0 - chance) / trials as f64).sqrt();
    if margin.is_normal() {
        format!(" ± {}", shown(margin))
    } else {
        String::new()
    }
}

/// The cubic tallies of those `parts` that the sample holds, and then of the whole sample. They must end
/// where bins do.
fn tallies(
    sample: &Binned,
    parts: impl IntoIterator<Item = Range>,
) -> impl Iterator<Item = (Range, CubicTally)> {
    let is_held =
        |range: Range| range.start() >= sample.range.start() && !sample.within(range).is_empty();
    let parts = (parts.into_iter()).filter(move |&range| range != sample.range && is_held(range));
    parts
        .chain([sample.range])
        .filter_map(|range| Some((range, Bin::merge(sample.within(range)).tally.cubic?)))
}
