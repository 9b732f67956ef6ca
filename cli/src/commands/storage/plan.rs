//! `run --plan`.

use anyhow::Result;
use eisenstein_engine::{
    Engine, Range,
    upkeep::{self, Plan},
};
use serde_json::json;

use super::{lines, size};
use crate::context::Context;

pub fn show(context: &Context, engine: &Engine, range: Range) -> Result<()> {
    // Under --no-store, the plan is that for a new store.
    let store = context.store_path().ok();
    let plan = upkeep::plan(engine, store.as_deref(), range)?;
    context.show(
        || as_text(range, &plan, engine.options().counts_only),
        || {
            json!({
                "start": range.start(),
                "stop": range.stop(),
                "blocks": plan.additions.added,
                "stored_blocks": plan.additions.skipped,
                "core_seconds": plan.core_seconds,
                "seconds": plan.seconds,
                "memory_bytes": plan.memory_bytes,
                "store_bytes": plan.store_bytes,
                "cores_per_gpu": plan.cores_per_gpu,
                "verify_core_seconds": plan.verify_core_seconds,
                "merge_core_seconds": plan.merge_core_seconds,
            })
        },
    )
}

fn as_text(range: Range, plan: &Plan, counts_only: bool) -> String {
    let (added, skipped) = (plan.additions.added, plan.additions.skipped);
    let mut rows = vec![
        ("range", range.to_string()),
        (
            "blocks",
            format!("{added} to compute, {skipped} already stored"),
        ),
        (
            "processor time",
            format!("about {}", duration(plan.core_seconds)),
        ),
        (
            "elapsed time",
            format!("about {} with these options", duration(plan.seconds)),
        ),
        ("memory", format!("about {}", size(plan.memory_bytes))),
        ("disk", format!("about {} more", size(plan.store_bytes))),
    ];
    rows.extend((plan.cores_per_gpu).map(|cores| ("cores", format!("{cores} for each GPU"))));
    for (name, seconds) in [
        ("then verify", plan.verify_core_seconds),
        ("then merge", plan.merge_core_seconds),
    ] {
        rows.push((
            name,
            format!("about {} of processor time", duration(seconds)),
        ));
    }
    if counts_only {
        let loss = "without bits, counts by residue class would repeat the whole run";
        rows.push(("classes", loss.into()));
    }
    lines(&rows)
}

/// No unit is larger than the hour, in which clusters count their allocations.
fn duration(seconds: f64) -> String {
    let (amount, unit) = match seconds {
        ..120.0 => (seconds, "seconds"),
        ..7200.0 => (seconds / 60.0, "minutes"),
        _ => (seconds / 3600.0, "hours"),
    };
    format!("{amount:.*} {unit}", usize::from(amount < 10.0))
}
