//! `table`.

use anyhow::Result;
use clap::Args;
use eisenstein_engine::analysis::{self, OpenRow, OpenTable, Prediction, TableRow};

use crate::{args::RangeArgs, context::Context, output::columns};

/// Print the paper's Table 1: how many Eisenstein d have a cubic field of discriminant 4d
///
/// Such d are called split, because Cl(Z[√d]) → Cl(Q(√d)) splits for them. There is a row for each
/// order h* of the 3-torsion of Cl(Q(√d)). The paper's heuristic expects a share of 1/h* to be
/// split.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein table 1e8
  eisenstein table 1e11-1e8 1e11 --latex
  eisenstein table 1e8 1e9 --open")]
pub struct TableCommand {
    #[command(flatten)]
    range: RangeArgs,
    /// Print a LaTeX tabular, which needs no package
    #[arg(long)]
    latex: bool,
    /// Tabulate instead all d with no cubic field of discriminant 4d: the share that is Eisenstein,
    /// beside the predicted share
    #[arg(long)]
    open: bool,
}

impl TableCommand {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        if self.latex {
            context.require_text("choose either --latex or --json")?;
        }
        let query = context.query()?;
        if self.open {
            let table = OpenTable::of(&query, range)?;
            let layout = if self.latex { open_latex } else { open_text };
            return context.show(|| layout(&table), || &table);
        }
        let table = analysis::Table::of(&query, range)?;
        let layout = if self.latex { latex } else { text };
        context.show(|| layout(&table), || &table)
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
    let names = ["π_E", "Σ m(d)", "π_c = Σ m(4d)", "Δ = π_E − π_c"];
    let totals = names.into_iter().zip(totals(table));
    plain(
        [table.start, table.stop],
        ["h*", "Eisenstein", "split", "share", "1/h*"],
        table.rows.iter().map(|row| cells(row, "%")).collect(),
        totals.map(|(name, n)| vec![name.into(), n]).collect(),
    )
}

fn latex(table: &analysis::Table) -> String {
    let names = [r"\pi_{\mathcal{E}}", r"\sum m(d)", r"\pi_c", r"\Delta"];
    tabular(
        &format!(r"\mathcal{{E}} \cap [{}, {}]", table.start, table.stop),
        r"$h^*(d)$ & Total & Split & Share & $1/h^*(d)$",
        table.rows.iter().map(|row| cells(row, r"\%")).collect(),
        names.into_iter().zip(totals(table)).collect(),
    )
}

fn open_cells(row: &OpenRow) -> Vec<String> {
    let share = |value: f64| format!("{value:.6}");
    vec![
        row.h3.to_string(),
        row.unsplit.to_string(),
        row.eisenstein.to_string(),
        row.share.map_or("-".into(), share),
        share(row.predicted_share),
    ]
}

fn open_text(table: &OpenTable) -> String {
    let line = |name: &str, value: fn(&Prediction) -> String| {
        vec![name.into(), value(&table.all), value(&table.primes)]
    };
    let totals = vec![
        ["", "all d", "primes"].map(String::from).to_vec(),
        line("Eisenstein", |count| count.eisenstein.to_string()),
        line("predicted", |count| whole(count.predicted)),
        line("Eisenstein − a third of all", |count| {
            whole(count.excess())
        }),
        line("Eisenstein − predicted", |count| remainder(count, "±")),
        line("explained", |count| {
            let percent = count.percent_explained();
            percent.map_or("-".into(), |percent| format!("{percent:.2}%"))
        }),
    ];
    let table = plain(
        [table.start, table.stop],
        ["h*", "m(4d) = 0", "Eisenstein", "share", "(h*−1)/(3h*−1)"],
        table.rows.iter().map(open_cells).collect(),
        totals,
    );
    table + "\n\nEach ± is the 95% interval of independent tosses with the predicted chances."
}

fn open_latex(table: &OpenTable) -> String {
    tabular(
        &format!(r"\mathcal{{D}} \cap [{}, {}]", table.start, table.stop),
        r"$h^*(d)$ & $m(4d) = 0$ & Eisenstein & Share & $(h^*-1)/(3h^*-1)$",
        table.rows.iter().map(open_cells).collect(),
        vec![
            (r"\pi_{\mathcal{E}}", table.all.eisenstein.to_string()),
            (
                r"\pi_{\mathcal{E}} - \pi_{\mathcal{D}}/3",
                whole(table.all.excess()),
            ),
            (
                r"\pi_{\mathcal{E}} - \mathrm{predicted}",
                remainder(&table.all, r"\pm"),
            ),
        ],
    )
}

fn remainder(count: &Prediction, plus_minus: &str) -> String {
    format!(
        "{} {plus_minus} {}",
        whole(count.remainder),
        whole(count.margin)
    )
}

fn whole(value: f64) -> String {
    (value.round() as i64).to_string()
}

fn plain(
    [start, stop]: [u64; 2],
    heading: [&str; 5],
    mut rows: Vec<Vec<String>>,
    totals: Vec<Vec<String>>,
) -> String {
    rows.insert(0, heading.map(String::from).to_vec());
    format!(
        "range [{start}, {stop}]\n\n{}\n\n{}",
        columns(&rows, 0),
        columns(&totals, 1)
    )
}

/// Five columns. The `title` and the `totals` are mathematics.
fn tabular(
    title: &str,
    heading: &str,
    rows: Vec<Vec<String>>,
    totals: Vec<(&str, String)>,
) -> String {
    let mut lines = vec![
        r"\begin{tabular}{rrrrr}".into(),
        r"\hline".into(),
        format!(r"\multicolumn{{5}}{{c}}{{${title}$}} \\"),
        format!(r"{heading} \\"),
        r"\hline".into(),
    ];
    lines.extend(rows.iter().map(|row| row.join(" & ") + r" \\"));
    lines.push(r"\hline".into());
    lines.extend(
        totals
            .iter()
            .map(|(name, n)| format!(r"${name}$ & ${n}$ & & & \\")),
    );
    lines.extend([r"\hline".into(), r"\end{tabular}".into()]);
    lines.join("\n")
}
