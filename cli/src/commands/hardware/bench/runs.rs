//! The whole runs of `bench`, as text and as JSON.

use std::time::Duration;

use eisenstein_engine::{
    Route,
    bench::{GpuTimes, Run},
};
use serde_json::json;

use crate::output::columns;

fn limit(run: &Run) -> &'static str {
    if run.is_limited_by_device() {
        "device"
    } else if run.is_limited_by_store() {
        "store"
    } else {
        "host"
    }
}

fn per_second(run: &Run) -> f64 {
    run.discriminants as f64 / run.time.as_secs_f64()
}

/// One table for each range.
pub fn to_tables(runs: &[Run]) -> impl Iterator<Item = String> {
    runs.chunk_by(|a, b| a.range == b.range).map(|group| {
        let Run { range, discriminants, method, .. } = &group[0];
        let head = ["route", "limit", "seconds", "d per second", "host cores", "GPU busy", "marking", "sifting", "search", "copies", "left to CPU"];
        let rows: Vec<_> = [head.map(String::from).to_vec()].into_iter().chain(group.iter().map(to_row)).collect();
        format!(
            "whole runs of the {discriminants} d in {range}, method {method}; all stored the same\n{}",
            columns(&rows, 2)
        )
    })
}

fn to_row(run: &Run) -> Vec<String> {
    let mut row = vec![
        match run.asked {
            Route::Auto => format!("auto: {}", run.route),
            asked => asked.to_string(),
        },
        limit(run).into(),
        format!("{:.3}", run.time.as_secs_f64()),
        format!("{:.0}", per_second(run)),
        format!("{:.2}", run.host_time.div_duration_f64(run.time)),
    ];
    if let Some(share) = run.busy_share() {
        let seconds = |part: fn(&GpuTimes) -> Duration| {
            format!(
                "{:.3}",
                run.gpus.iter().map(part).sum::<Duration>().as_secs_f64()
            )
        };
        row.extend([
            format!("{:.0}%", 100.0 * share),
            seconds(|gpu| gpu.marking),
            seconds(|gpu| gpu.sifting),
            seconds(|gpu| gpu.searching),
            seconds(|gpu| gpu.copying),
            run.gpus
                .iter()
                .map(|gpu| gpu.declined)
                .sum::<u64>()
                .to_string(),
        ]);
    }
    row
}

pub fn to_json(run: &Run) -> serde_json::Value {
    let gpu = |gpu: &GpuTimes| {
        json!({
            "hardware": gpu.hardware,
            "busy_seconds": gpu.busy.as_secs_f64(),
            "marking_seconds": gpu.marking.as_secs_f64(),
            "sifting_seconds": gpu.sifting.as_secs_f64(),
            "search_seconds": gpu.searching.as_secs_f64(),
            "copy_seconds": gpu.copying.as_secs_f64(),
            "searched": gpu.searched,
            "left_to_cpu": gpu.declined,
        })
    };
    json!({
        "start": run.range.start(),
        "stop": run.range.stop(),
        "squarefree": run.discriminants,
        "asked": run.asked.name(),
        "route": run.route.name(),
        "method": run.method.to_string(),
        "seconds": run.time.as_secs_f64(),
        "d_per_second": per_second(run),
        "host_seconds": run.host_time.as_secs_f64(),
        "store_seconds": run.store_time.as_secs_f64(),
        "limit": limit(run),
        "gpus": run.gpus.iter().map(gpu).collect::<Vec<_>>(),
    })
}
