//! A figure as data: curves over shared x.

/// The colours of Okabe and Ito, which readers with colour blindness can tell apart. For print, each
/// also has its own marker and its own dashes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ink {
    Blue,
    Vermilion,
    Green,
    Orange,
    Black,
    Grey,
}

#[derive(Clone)]
pub(super) enum Mark {
    /// What was counted.
    Solid,
    /// A formula.
    Dashed,
    /// What was counted in separate bins, each with the half-width of its error bar.
    Points { margins: Vec<f64> },
    /// What was counted in each residue class.
    Dots,
    /// What was predicted for each residue class, with the half-width of its error bar. A dot that
    /// agrees shows inside its ring.
    Rings { margins: Vec<f64> },
    /// What was predicted for a solid curve: rings at a few x, through which that curve shows.
    Beads,
    /// A column of the CSV that another figure draws.
    Hidden,
    /// A constant, drawn across the whole figure. Its curve has that value first.
    Level,
}

/// What the x of a figure are.
pub(super) enum Abscissa {
    /// Sizes of d.
    Logarithmic,
    /// The classes from 0 to `modulus` − 1.
    Classes { modulus: u64, label: String },
}

pub(super) struct Curve {
    /// The heading in the CSV.
    pub column: String,
    /// Empty for a curve that shares another's entry in the legend.
    pub label: String,
    pub ink: Ink,
    pub mark: Mark,
    /// One for each x; NaN where there is none.
    pub values: Vec<f64>,
}

pub(super) struct Figure {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    pub caption: &'static str,
    /// `x` for a cumulative count, `d` for a local one.
    pub variable: &'static str,
    pub abscissa: Abscissa,
    pub y_label: &'static str,
    pub logarithmic_y: bool,
    /// How many curves share a column of the legend.
    pub legend_rows: usize,
    pub xs: Vec<u64>,
    pub curves: Vec<Curve>,
}

impl Curve {
    pub fn margins(&self) -> Option<&[f64]> {
        match &self.mark {
            Mark::Points { margins } | Mark::Rings { margins } => Some(margins),
            _ => None,
        }
    }
}

impl Figure {
    /// One row of legend for a few curves, and otherwise pairs of a count and its formula.
    pub fn legend_rows_for(curves: &[Curve]) -> usize {
        if curves.len() > 3 { 2 } else { 1 }
    }

    pub fn csv(&self) -> String {
        let mut columns: Vec<(String, &[f64])> = Vec::new();
        for curve in &self.curves {
            columns.push((curve.column.clone(), &curve.values));
            columns.extend(
                curve
                    .margins()
                    .map(|margins| (format!("{}_margin", curve.column), margins)),
            );
        }
        let mut text = self.variable.to_owned();
        text.extend(columns.iter().map(|(heading, _)| format!(",{heading}")));
        for (row, x) in self.xs.iter().enumerate() {
            text += &format!("\n{x}");
            let cell = |value: f64| {
                if value.is_finite() {
                    format!(",{value}")
                } else {
                    ",".into()
                }
            };
            text.extend(columns.iter().map(|(_, values)| cell(values[row])));
        }
        text + "\n"
    }
}
