//! Work on a store itself. Its results reach Python as JSON, with the keys of the command's `--json`.

use std::io;

use eisenstein_engine::{
    Range, Result,
    store::{FORMAT, Store},
    upkeep::{self, Audit, Checks, Sample},
};
use pyo3::FromPyObject;
use serde::Serialize;
use serde_json::{Value, json};

use crate::session::Session;

/// The keywords of `verify`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ChecksWanted {
    sample: Option<u64>,
    full: bool,
    seed: u64,
    repair: bool,
}

pub fn to_json(result: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(result).map_err(io::Error::from)?)
}

pub fn run(session: &Session, range: Range) -> Result<String> {
    upkeep::run(&session.engine()?, session.folder_for_upkeep()?, range)?;
    let counts = session.ask_quickly(|query| query.count(range))?;
    let mut report = json!({
        "start": range.start(),
        "stop": range.stop(),
        "squarefree": counts.squarefree,
        "eisenstein": counts.eisenstein,
        "primes": counts.primes,
        "eisenstein_primes": counts.eisenstein_primes,
    });
    if let Some(residues) = counts.residues {
        report["residues"] = json!(residues);
    }
    to_json(&report)
}

pub fn info(session: &Session) -> Result<String> {
    let store = Store::open(session.folder_for_upkeep()?)?;
    let inventory = store.inventory(Range::new(0, Range::LIMIT)?)?;
    let provenance = inventory.origins.iter().map(|(origin, blocks)| {
        json!({
            "blocks": blocks,
            "method": origin.method,
            "kernel": origin.kernel,
            "backend": origin.backend,
            "version": origin.version,
        })
    });
    to_json(&json!({
        "store": store.path().to_string_lossy(),
        "format": FORMAT,
        "bytes": store.size(),
        "blocks": inventory.blocks,
        "coverage": pairs(&inventory.verdicts),
        "gaps": pairs(&inventory.gaps),
        "cubic": pairs(&inventory.cubic),
        "residues": pairs(&inventory.residues),
        "squarefree": inventory.tally.counts.squarefree,
        "eisenstein": inventory.tally.counts.eisenstein,
        "provenance": provenance.collect::<Value>(),
        "digest": inventory.digest.to_string(),
    }))
}

pub fn verify(session: &Session, wanted: &ChecksWanted) -> Result<String> {
    let (engine, folder) = (session.engine()?, session.folder_for_upkeep()?);
    let mut checks = Checks::default();
    checks.seed = wanted.seed;
    checks.sample = match wanted.sample {
        _ if wanted.full => Sample::Full,
        size => size.map_or(checks.sample, Sample::Size),
    };
    if !wanted.repair {
        return to_json(&audit(&upkeep::verify(&engine, folder, checks)?, checks));
    }
    let repair = upkeep::repair(&engine, folder, checks)?;
    let mut report = audit(repair.after.as_ref().unwrap_or(&repair.before), checks);
    report["repaired"] = findings(&repair.before);
    report["recomputed"] = pairs(&repair.recomputed);
    to_json(&report)
}

fn audit(audit: &Audit, checks: Checks) -> Value {
    json!({
        "sound": audit.is_sound(),
        "blocks": audit.blocks,
        "mobius_sums": audit.mobius_sums,
        "published": audit.published,
        "sample": audit.recomputed,
        "seed": checks.seed,
        "kernels": audit.kernels.iter().map(|kernel| kernel.name()).collect::<Value>(),
        "damaged": findings(audit),
    "gaps": pairs(&audit.gaps),
    "resumed": audit.resumed,
    })
}

fn findings(audit: &Audit) -> Value {
    let findings = audit.findings.iter();
    findings
        .map(|finding| json!({ "range": finding.range.map(pair), "reason": finding.reason }))
        .collect()
}

fn pairs(ranges: &[Range]) -> Value {
    ranges.iter().copied().map(pair).collect()
}

fn pair(range: Range) -> Value {
    json!([range.start(), range.stop()])
}
