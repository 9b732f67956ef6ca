//! `selftest`: known answers from every kernel.

use anyhow::Result;
use eisenstein_engine::bench::{self, Passed};
use serde_json::json;

use crate::context::Context;

pub fn execute(context: &Context) -> Result<()> {
    let passed = bench::self_test(&context.options(), |event| {
        context.reporter().observe(event)
    })?;
    if context.json() {
        let row = |passed: &Passed| json!({ "hardware": passed.hardware, "kernel": passed.kernel.name(), "discriminants": passed.discriminants });
        return context
            .print_json(&json!({ "passed": passed.iter().map(row).collect::<Vec<_>>() }));
    }
    passed.iter().try_for_each(
        |Passed {
             hardware,
             kernel,
             discriminants,
             ..
         }| {
            context.print(format_args!(
                "{hardware}: {kernel} passed on {discriminants} d"
            ))
        },
    )
}
