//! The items of `analysis`.

use eisenstein_engine::analysis::*;

use super::*;

fn _constants() {
    fields!(Constants {
        density: f64,
        c: f64,
        c_star: f64,
        lower_bound: f64,
        upper_bound_density: f64,
        upper_bound: f64
    });
    let _: fn() -> Constants = Constants::compute;
    implements!(Constants: Clone, Copy, Debug, Serialize, Shareable, Unwinding);
}

fn _estimate() {
    fields!(Estimate {
        value: f64,
        low: f64,
        high: f64
    });
    let _: fn(&Estimate) -> f64 = Estimate::margin;
    implements!(Estimate: Clone, Copy, Debug, Serialize, Display, Shareable, Unwinding);
}

fn _power_law() {
    fields!(PowerLaw {
        coefficient: Estimate,
        exponent: Estimate
    });
    implements!(PowerLaw: Clone, Copy, Debug, Serialize, Shareable, Unwinding);
}

fn _two_terms() {
    fields!(TwoTerms {
        coefficient: Estimate,
        further: Estimate
    });
    implements!(TwoTerms: Clone, Copy, Debug, Serialize, Shareable, Unwinding);
}

fn _decade() {
    fields!(Decade {
        start: u64,
        stop: u64,
        coefficient: Estimate
    });
    implements!(Decade: Clone, Copy, Debug, Serialize, Shareable, Unwinding);
}

fn _fit() {
    fields!(Fit {
        quantity: &'static str, name: &'static str, model: &'static str, published: Option<f64>,
        coefficient: Option<Estimate>, free: Option<PowerLaw>, two_terms: Option<TwoTerms>,
        decades: Vec<Decade>
    });
    let _: fn(&Fit, u64) -> Option<Estimate> = Fit::in_decade;
    implements!(Fit: Clone, Debug, Serialize, Shareable, Unwinding);
}

fn _fits() {
    fields!(Fits {
        start: u64, stop: u64, bins: usize, confidence: f64, cubic: bool, fits: Vec<Fit>
    });
    const _: &str = Fits::ASSUMPTIONS;
    let _: fn(&query::Query, Range) -> Result<Fits> = Fits::of;
    let _: fn(&Fits) -> Vec<(u64, u64)> = Fits::decades;
    implements!(Fits: Clone, Debug, Serialize, Shareable, Unwinding);
}

fn _report() {
    let _: fn(&query::Query, u64) -> Result<Report> = Report::of;
    let _: fn(&Report) -> bool = Report::has_cubic;
    let _: fn(&Report, &Path) -> Result<PathBuf> = Report::write;
    implements!(Report: Clone, Debug, Shareable, Unwinding);
}

fn _table() {
    fields!(Table {
        start: u64, stop: u64, rows: Vec<TableRow>, cubic_fields_d: u64, cubic_fields_4d: u64,
        delta: i64
    });
    let _: fn(&query::Query, Range) -> Result<Table> = Table::of;
    implements!(Table: Clone, Debug, Serialize, Shareable, Unwinding);
}

fn _table_row() {
    fields!(TableRow {
        h3: u64,
        eisenstein: u64,
        split: u64
    });
    let _: fn(&TableRow) -> Option<f64> = TableRow::percent_split;
    let _: fn(&TableRow) -> f64 = TableRow::percent_predicted;
    implements!(TableRow: Clone, Copy, Debug, Serialize, Shareable, Unwinding);
}

fn _analysis_error() {
    variant!(AnalysisError, TooShort { range: Range, task: &'static str, least: u64 });
    implements!(AnalysisError: Debug, std::error::Error, Display, Shareable, Unwinding);
}
