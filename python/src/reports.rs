//! Work on a store itself. Its results reach Python as JSON, in the engine's own form.

use std::io;

use eisenstein_engine::{
    Range, Result,
    store::Store,
    upkeep::{self, Checks, Sample},
};
use pyo3::FromPyObject;
use serde::Serialize;

use crate::session::Session;

/// The start and the stop of a range.
pub type Ends = (u64, u64);

/// The keywords of `verify`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ChecksWanted {
    ends: Option<Ends>,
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
    to_json(&counts.serialised(range))
}

pub fn info(session: &Session, ends: Option<Ends>) -> Result<String> {
    let (start, stop) = ends.unwrap_or((0, Range::LIMIT));
    let store = Store::open(session.folder_for_upkeep()?)?;
    to_json(&store.inventory(Range::new(start, stop)?)?)
}

pub fn verify(session: &Session, wanted: &ChecksWanted) -> Result<String> {
    let (engine, folder) = (session.engine()?, session.folder_for_upkeep()?);
    let mut checks = Checks::default();
    checks.seed = wanted.seed;
    checks.range = (wanted.ends.map(|(start, stop)| Range::new(start, stop))).transpose()?;
    checks.sample = match wanted.sample {
        _ if wanted.full => Sample::Full,
        size => size.map_or(checks.sample, Sample::Size),
    };
    if wanted.repair {
        to_json(&upkeep::repair(&engine, folder, checks)?)
    } else {
        to_json(&upkeep::verify(&engine, folder, checks)?)
    }
}
