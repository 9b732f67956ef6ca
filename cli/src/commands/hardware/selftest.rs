//! `selftest`: known answers from every kernel.

use anyhow::Result;
use eisenstein_engine::bench::{self, Passed, SievesPassed};
use serde_json::json;

use crate::context::Context;

pub fn execute(context: &Context) -> Result<()> {
    let (searches, sieves) = bench::self_test_all(&context.options(), |event| {
        context.reporter().observe(event)
    })?;
    let text = || {
        let search = |row: &Passed| {
            format!(
                "{}: {} passed on {} d",
                row.hardware, row.kernel, row.discriminants
            )
        };
        let sieve = |row: &SievesPassed| {
            let SievesPassed {
                hardware,
                discriminants,
                marks,
                ..
            } = row;
            format!(
                "{hardware}: the sieves passed on {discriminants} d, and on {marks} marks up to 10^15"
            )
        };
        let lines = searches.iter().map(search).chain(sieves.iter().map(sieve));
        lines.collect::<Vec<_>>().join("\n")
    };
    let json = || {
        let search = |row: &Passed| json!({ "hardware": row.hardware, "kernel": row.kernel.name(), "discriminants": row.discriminants });
        let sieve = |row: &SievesPassed| json!({ "hardware": row.hardware, "discriminants": row.discriminants, "marks": row.marks });
        json!({
            "passed": searches.iter().map(search).collect::<Vec<_>>(),
            "sieves": sieves.iter().map(sieve).collect::<Vec<_>>(),
        })
    };
    context.show(text, json)
}
