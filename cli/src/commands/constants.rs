//! `constants`.

use anyhow::Result;
use clap::Args;
use eisenstein_engine::analysis;

use crate::context::Context;

/// Compute the proved coefficients of x^(5/6) from their Euler products
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein constants
  eisenstein constants --json")]
pub struct Constants {}

impl Constants {
    pub fn execute(self, context: &Context) -> Result<()> {
        let all = analysis::Constants::compute();
        if context.json() {
            return context.print_json(&all);
        }
        for (name, value, role) in [
            ("C_{5/6}", all.c, "π_c(x) = x/(3π²) + C x^(5/6)"),
            ("C*_{5/6}", all.c_star, "Σ m(d) = x/(6π²) + C* x^(5/6)"),
            ("C − 2C*", all.lower_bound, "π_E(x) ≥ (C − 2C*) x^(5/6)"),
            (
                "C + C*",
                all.upper_bound,
                "π_E(x) ≤ x/(2π²) + (C + C*) x^(5/6)",
            ),
        ] {
            context.print(format_args!(
                "{name:<9}{value:>16.12}   {role} + O(x^(2/3+ε))"
            ))?;
        }
        context.print(format_args!("{:<9}{:>16.12}", "1/(3π²)", all.density))?;
        context.print(format_args!(
            "{:<9}{:>16.12}",
            "1/(2π²)", all.upper_bound_density
        ))
    }
}
