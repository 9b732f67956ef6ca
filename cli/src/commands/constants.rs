//! `constants`.

use anyhow::Result;
use clap::Args;
use eisenstein_engine::analysis;

use crate::context::Context;

/// Compute the proved coefficients of x^(5/6) in the counts of cubic fields
///
/// They are the Euler products of the paper's Theorems 2.2 and 2.3, which apply Theorem 1.3 of
/// Bhargava, Taniguchi and Thorne (arXiv:2107.12819).
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein constants
  eisenstein constants --json")]
pub struct Constants {}

impl Constants {
    pub fn execute(self, context: &Context) -> Result<()> {
        let all = analysis::Constants::compute();
        context.show(|| text(&all), || all)
    }
}

fn text(all: &analysis::Constants) -> String {
    let theorems = [
        ("C_{5/6}", all.c, "π_c(x) = x/(3π²) + C x^(5/6)"),
        ("C*_{5/6}", all.c_star, "Σ m(d) = x/(6π²) + C* x^(5/6)"),
        ("C − 2C*", all.lower_bound, "π_E(x) ≥ (C − 2C*) x^(5/6)"),
        (
            "C + C*",
            all.upper_bound,
            "π_E(x) ≤ x/(2π²) + (C + C*) x^(5/6)",
        ),
    ];
    let densities = [
        ("1/(3π²)", all.density),
        ("1/(2π²)", all.upper_bound_density),
    ];
    let line = |name: &str, value: f64| format!("{name:<9}{value:>16.12}");
    let theorems = theorems
        .map(|(name, value, role)| format!("{}   {role} + O(x^(2/3+ε))", line(name, value)));
    let densities = densities.map(|(name, value)| line(name, value));
    [theorems.join("\n"), densities.join("\n")].join("\n")
}
