//! The figures of residue classes.

use crate::analysis::{
    ClassFit, ClassFits, ClassRow, Classes, Estimate,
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
        name: "classes".into(),
        title: "The Eisenstein share of each residue class".into(),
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

pub(super) fn coefficients(fits: &ClassFits) -> Figure {
    let column = |name: &str,
                  label: &str,
                  ink,
                  of: fn(&ClassFit) -> Option<Estimate>,
                  mark: fn(Vec<f64>) -> Mark| {
        let parts = |fit| of(fit).map_or((f64::NAN, f64::NAN), |c| (c.value, c.margin()));
        let (values, margins) = fits.classes.iter().map(parts).collect();
        Curve {
            column: name.into(),
            label: label.into(),
            ink,
            mark: mark(margins),
            values,
        }
    };
    let modulus = fits.modulus;
    Figure {
        name: format!("classes-mod-{modulus}"),
        title: format!("The secondary term in each class mod {modulus}"),
        caption: "The coefficient of $x$^{5/6} in π_{$E$} − π_{$D$}/3 within each class, and the same fit of \
                  what cubic fields predict. The bars are 95% intervals, and may be shorter than their \
                  marks. The section on residue classes has the values, and says which fits are rejected.",
        variable: "class",
        abscissa: Abscissa::Classes {
            modulus,
            label: format!("$d$ mod {modulus}"),
        },
        y_label: "coefficient of $x$^{5/6}",
        logarithmic_y: false,
        legend_rows: 1,
        xs: fits.classes.iter().map(|fit| fit.class).collect(),
        curves: vec![
            column(
                "coefficient",
                "counted",
                Ink::Blue,
                |fit| fit.coefficient,
                |margins| Mark::Points { margins },
            ),
            column(
                "predicted",
                "predicted by cubic fields",
                Ink::Vermilion,
                |fit| fit.predicted,
                |margins| Mark::Rings { margins },
            ),
        ],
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
