//! `table`.

use anyhow::{Result, ensure};
use clap::Args;
use eisenstein_engine::analysis::{self, TableRow};

use crate::{args::RangeArgs, context::Context, exit::Usage, output::columns};

/// Print the paper's Table 1 for a range: how often its sequence (1) splits, by h*
///
/// h* is the size of the 3-torsion of the class group. The sequence splits for an Eisenstein d
/// when there is a cubic field of discriminant 4d, which is predicted to have probability 1/h*.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein table 1e8
  eisenstein table 1e11-1e8 1e11 --latex")]
pub struct Table {
    #[command(flatten)]
    range: RangeArgs,
    /// Print a LaTeX tabular, which needs no package
    #[arg(long)]
    latex: bool,
}

impl Table {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        ensure!(
            !(self.latex && context.json()),
            Usage("choose either --latex or --json".into())
        );
        let table = analysis::Table::of(&context.query()?, range)?;
        match (context.json(), self.latex) {
            (true, _) => context.print_json(&table),
            (_, true) => context.print(latex(&table)),
            _ => context.print(text(&table)),
        }
    }
}

fn cells(row: &TableRow, percent_sign: &str) -> Vec<String> {
    let percent = |value: f64| format!("{value:.2}{percent_sign}");
    vec![
        row.h3.to_string(),
        row.eisenstein.to_string(),
        row.split.to_string(),
        row.percent_split().map_or("-".into(), percent),
        percent(row.percent_predicted()),
    ]
}

/// π_E, Σ m(d), π_c and Δ.
fn totals(table: &analysis::Table) -> [String; 4] {
    let eisenstein: u64 = table.rows.iter().map(|row| row.eisenstein).sum();
    let [eisenstein, d, four_d] =
        [eisenstein, table.cubic_fields_d, table.cubic_fields_4d].map(|n| n.to_string());
    [eisenstein, d, four_d, table.delta.to_string()]
}

fn text(table: &analysis::Table) -> String {
    let mut rows = vec![
        ["h*", "Eisenstein", "split", "share", "1/h*"]
            .map(String::from)
            .to_vec(),
    ];
    rows.extend(table.rows.iter().map(|row| cells(row, "%")));
    let names = ["π_E", "Σ m(d)", "π_c = Σ m(4d)", "Δ = π_E − π_c"];
    let totals: Vec<_> = names
        .into_iter()
        .zip(totals(table))
        .map(|(name, n)| vec![name.into(), n])
        .collect();
    format!(
        "range [{}, {}]\n\n{}\n\n{}",
        table.start,
        table.stop,
        columns(&rows, 0),
        columns(&totals, 1)
    )
}

fn latex(table: &analysis::Table) -> String {
    let mut lines = vec![
        r"\begin{tabular}{rrrrr}".into(),
        r"\hline".into(),
        format!(
            r"\multicolumn{{5}}{{c}}{{$\mathcal{{E}} \cap [{}, {}]$}} \\",
            table.start, table.stop
        ),
        r"$h^*(d)$ & Total & Split & Share & $1/h^*(d)$ \\".into(),
        r"\hline".into(),
    ];
    lines.extend(
        table
            .rows
            .iter()
            .map(|row| cells(row, r"\%").join(" & ") + r" \\"),
    );
    lines.push(r"\hline".into());
    let names = [r"\pi_{\mathcal{E}}", r"\sum m(d)", r"\pi_c", r"\Delta"];
    lines.extend(
        names
            .iter()
            .zip(totals(table))
            .map(|(name, n)| format!(r"${name}$ & ${n}$ & & & \\")),
    );
    lines.extend([r"\hline".into(), r"\end{tabular}".into()]);
    lines.join("\n")
}
