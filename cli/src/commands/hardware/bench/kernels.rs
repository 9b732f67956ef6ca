//! The variants that `bench` compared, as text and as JSON.

use eisenstein_engine::bench::{Comparison, Measurement};
use serde_json::json;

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
    let mut lines = vec![format!(
        "{discriminants} d in {range}; every run agreed on each of them"
    )];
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
                &format!("{rate:.0}"),
                &format!("{:.2}", 1e9 / rate),
                &comparison
                    .ratio_to_paper(measurement)
                    .map_or("-".into(), |ratio| format!("{ratio:.2}")),
                &measurement
                    .block_size
                    .map_or("-".into(), |_| measurement.declined.to_string()),
            ]));
        }
    }
    lines.join("\n")
}

pub fn to_json(comparison: &Comparison) -> serde_json::Value {
    let row = |measurement: &Measurement| {
        json!({
            "hardware": measurement.hardware,
            "kernel": measurement.kernel.name(),
            "block_size": measurement.block_size,
            "seconds": measurement.time.as_secs_f64(),
            "d_per_second": comparison.per_second(measurement),
            "ratio_to_paper": comparison.ratio_to_paper(measurement),
            "left_to_cpu": measurement.declined,
        })
    };
    json!({
        "start": comparison.range.start(),
        "stop": comparison.range.stop(),
        "squarefree": comparison.discriminants,
        "rows": comparison.measurements.iter().map(row).collect::<Vec<_>>(),
    })
}
