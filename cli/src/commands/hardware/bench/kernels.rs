//! The variants that `bench` compared, as text and as JSON.

use eisenstein_engine::bench::{Comparison, Measurement, Ratio, Sample};
use serde_json::json;

use crate::output::columns;

pub fn to_table(comparison: &Comparison) -> String {
    let Comparison {
        range,
        discriminants,
        measurements,
        ..
    } = comparison;
    let line = |[kernel, block, rate, nanoseconds, ratio, declined]: [&str; 6]| {
        format!("{kernel:<18} {block:>5} {rate:>14} {nanoseconds:>12} {ratio:>9} {declined:>11}")
    };
    let is_first_again = |row: &Measurement| {
        (row.kernel, &row.hardware) == (measurements[0].kernel, &measurements[0].hardware)
    };
    let agreement = match (measurements.iter().all(is_first_again), comparison.open) {
        (true, _) => "no second kernel checked the answers",
        (false, None) => "every run agreed on each of them",
        (false, Some(_)) => "every run agreed on each of them that it searched",
    };
    let mut lines = vec![format!("{discriminants} d in {range}; {agreement}")];
    for group in measurements.chunk_by(|a, b| a.hardware == b.hardware) {
        lines.push(format!("\n{}", group[0].hardware));
        lines.push(line([
            "kernel",
            "block",
            "d per second",
            "ns per d",
            "× paper",
            "left to CPU",
        ]));
        for measurement in group {
            let rate = comparison.per_second(measurement);
            lines.push(line([
                measurement.kernel.name(),
                &measurement
                    .block_size
                    .map_or("-".into(), |size| size.to_string()),
                &rounded(rate),
                &rounded(1e9 / rate),
                &comparison
                    .ratio_to_paper(measurement)
                    .map_or("-".into(), rounded),
                &measurement
                    .block_size
                    .map_or("-".into(), |_| measurement.declined.to_string()),
            ]));
        }
    }
    lines.extend(to_ratios(comparison));
    lines.extend(comparison.notes.iter().cloned());
    lines.join("\n")
}

/// To three digits, which is more than a timing has.
fn rounded(value: f64) -> String {
    let places = 2 - value.log10().floor() as i32;
    let scale = 10_f64.powi(-places);
    format!(
        "{:.*}",
        places.max(0) as usize,
        (value / scale).round() * scale
    )
}

fn verdict(ratio: Ratio) -> &'static str {
    match ratio.interval {
        None => "too few rounds to tell",
        Some([low, _]) if low > 1.0 => "faster",
        Some([_, high]) if high < 1.0 => "slower",
        Some(_) => "cannot be told apart",
    }
}

/// What was timed, and each row beside its baseline.
fn to_ratios(comparison: &Comparison) -> Option<String> {
    let rows = &comparison.measurements;
    let first = rows.first()?;
    let name = |row: &Measurement| {
        let block = row.block_size.map(|size| format!("/{size}"));
        format!("{}{}", row.kernel, block.unwrap_or_default())
    };
    let head = [
        "kernel",
        "baseline",
        "verdict",
        "speed ratio",
        "95% interval",
        "spread",
        "d per thread",
    ];
    let line = |row: &Measurement| {
        let ends = |[low, high]: [f64; 2]| format!("{} to {}", rounded(low), rounded(high));
        let compared = row.ratio.map(|ratio| {
            let interval = ratio.interval.map_or("-".into(), ends);
            let baseline = &rows[ratio.baseline];
            let place = if baseline.hardware == row.hardware {
                ""
            } else {
                " above"
            };
            [
                name(baseline) + place,
                verdict(ratio).into(),
                rounded(ratio.value),
                interval,
            ]
        });
        let rest = [
            format!("±{:.1}%", 100.0 * row.spread),
            format!("{:.0}", row.per_thread),
        ];
        [
            &[name(row)][..],
            &compared.unwrap_or(["-"; 4].map(String::from)),
            &rest,
        ]
        .concat()
    };
    let searched = comparison.open.map_or("every d".into(), |open| {
        format!("the {open} d that the cubic sieve leaves open, as in a run")
    });
    let clock = first
        .block_size
        .map_or("processor time on one thread", |_| "the GPU's clock");
    let mut text = format!(
        "\nTimed: the search of {searched}. Rounds: {}, by {clock}.\n\
         The rates above count every d of the range.",
        first.samples.len()
    );
    for group in rows.chunk_by(|a, b| a.hardware == b.hardware) {
        let table = [head.map(String::from).to_vec()]
            .into_iter()
            .chain(group.iter().map(line));
        text += &format!(
            "\n\n{}\n{}",
            group[0].hardware,
            columns(&Vec::from_iter(table), 3)
        );
    }
    Some(text)
}

pub fn to_json(comparison: &Comparison) -> serde_json::Value {
    let sample = |sample: &Sample| json!({ "searched": sample.searched, "seconds": sample.time.as_secs_f64() });
    let ratio = |ratio: Ratio| json!({ "baseline_row": ratio.baseline, "value": ratio.value, "interval": ratio.interval, "verdict": verdict(ratio) });
    let row = |measurement: &Measurement| {
        json!({
            "hardware": measurement.hardware,
            "kernel": measurement.kernel.name(),
            "block_size": measurement.block_size,
            "seconds": measurement.time.as_secs_f64(),
            "d_per_second": comparison.per_second(measurement),
            "ratio_to_paper": comparison.ratio_to_paper(measurement),
            "left_to_cpu": measurement.declined,
            "d_per_thread": measurement.per_thread,
            "spread": measurement.spread,
            "ratio": measurement.ratio.map(ratio),
            "samples": measurement.samples.iter().map(sample).collect::<Vec<_>>(),
        })
    };
    json!({
        "start": comparison.range.start(),
        "stop": comparison.range.stop(),
        "squarefree": comparison.discriminants,
        "open": comparison.open,
        "notes": comparison.notes,
        "rows": comparison.measurements.iter().map(row).collect::<Vec<_>>(),
    })
}
