//! The figure of the Eisenstein share in each residue class.

use crate::analysis::{
    ClassRow, Classes,
    report::figure::{Abscissa, Curve, Figure, Ink, Mark},
};

pub(in crate::analysis::report) fn figure(classes: &Classes) -> Figure {
    let shares = |count: fn(&ClassRow) -> Option<f64>| -> Vec<f64> {
        let share = |row| count(row).unwrap_or(f64::NAN) / row.counts.squarefree as f64;
        classes.rows.iter().map(share).collect()
    };
    let curve = |label: &str, ink, mark, values| Curve {
        column: String::new(),
        label: label.into(),
        ink,
        mark,
        values,
    };
    let counted = shares(|row| Some(row.counts.eisenstein as f64));
    let mut curves = vec![
        curve("1/3", Ink::Grey, Mark::Level, vec![1.0 / 3.0]),
        curve("counted", Ink::Blue, Mark::Dots, counted),
    ];
    if classes.is_predicted {
        let margins = shares(|row| Some(row.prediction?.margin));
        let predicted = shares(|row| Some(row.prediction?.predicted));
        let (label, rings) = ("predicted by cubic fields", Mark::Rings { margins });
        curves.push(curve(label, Ink::Vermilion, rings, predicted));
    }
    let (range, modulus) = (classes.range, classes.modulus.get());
    let [start, stop] = [range.start(), range.stop()].map(typeset);
    Figure {
        name: "classes",
        title: "The Eisenstein share of each residue class",
        caption: "",
        variable: "d",
        abscissa: Abscissa::Classes {
            modulus,
            label: format!("$d$ mod {modulus}, for {start} ≤ $d$ ≤ {stop}"),
        },
        y_label: "Eisenstein share of the class",
        logarithmic_y: false,
        legend_rows: Figure::legend_rows_for(&curves),
        xs: classes.rows.iter().map(|row| row.class).collect(),
        curves,
    }
}

/// All the digits of `end`, with a power of ten in the place of many zeros.
fn typeset(end: u64) -> String {
    let scientific = format!("{end:e}");
    match scientific.split_once('e') {
        _ if end == 0 || !end.is_multiple_of(10_000) => end.to_string(),
        Some(("1", power)) => format!("10^{{{power}}}"),
        Some((digits, power)) => format!("{digits}·10^{{{power}}}"),
        None => scientific,
    }
}
