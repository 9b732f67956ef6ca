//! Drawing a figure.

use std::{collections::HashSet, f64::consts::TAU, fmt, io, ops::RangeInclusive};

use askama::filters::HtmlSafe;
use plotters::{
    coord::Shift,
    element::DashedPathElement,
    prelude::*,
    style::text_anchor::{HPos, Pos, VPos},
};

use super::{
    axis::Axis,
    figure::{Abscissa, Curve, Figure, Ink, Mark},
    markup,
};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// plotters rounds to whole units, so the canvas is three times the size at which it is shown.
const CANVAS: (u32, u32) = (2160, 1380);
const SHOWN: &str = r#"width="720" height="460""#;
const LEFT: u32 = 310;
const LEGEND_LINE: i32 = 75;
const STROKE: u32 = 6;
const MARKER: f64 = 15.0;
/// The distance between the markers of a curve.
const MARKER_SPACING: i32 = 170;
/// The radius of a ring, from crowded classes to few. A dot has half of it.
const RING: RangeInclusive<u32> = 8..=22;
const FONT: &str = "STIX Two Text, Times New Roman, Liberation Serif, serif";

/// A drawing, which a page takes as it is: plotters has escaped its text.
pub(super) struct Svg(String);

impl fmt::Display for Svg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl HtmlSafe for Svg {}

pub(super) fn draw(figure: &Figure) -> io::Result<Svg> {
    let mut svg = String::new();
    let canvas = SVGBackend::with_string(&mut svg, CANVAS).into_drawing_area();
    draw_on(canvas, figure).map_err(io::Error::other)?;
    let size = format!(r#"width="{}" height="{}""#, CANVAS.0, CANVAS.1);
    let shown = format!(
        r#"{SHOWN} role="img" aria-label="{}" stroke-linejoin="round""#,
        markup::escaped(&figure.title)
    );
    Ok(Svg(markup::svg(&svg.replacen(&size, &shown, 1))))
}

fn draw_on(canvas: Area, figure: &Figure) -> Drawn {
    canvas.fill(&WHITE)?;
    let (top, body) = canvas.split_vertically(20 + LEGEND_LINE * figure.legend_rows.max(2) as i32);
    draw_legend(&top, figure)?;

    let (x_axis, x_label) = match &figure.abscissa {
        Abscissa::Logarithmic => (
            Axis::logarithmic(figure.xs.iter().map(|&x| x as f64)),
            format!("${}$", figure.variable),
        ),
        Abscissa::Classes { modulus, label } => (Axis::classes(*modulus), label.clone()),
    };
    let drawn = (figure.curves.iter()).filter(|curve| !matches!(curve.mark, Mark::Hidden));
    let heights = drawn.clone().flat_map(|curve| {
        let margin = |i: usize| curve.margins().map_or(0.0, |margins| margins[i]);
        curve
            .values
            .iter()
            .enumerate()
            .flat_map(move |(i, y)| [y - margin(i), y + margin(i)])
    });
    let y_axis = if figure.logarithmic_y {
        Axis::logarithmic(heights)
    } else {
        Axis::linear(heights)
    };
    let mut chart = ChartBuilder::on(&body)
        .margin(24)
        .margin_right(70)
        .x_label_area_size(150)
        .y_label_area_size(LEFT - 24)
        .build_cartesian_2d(x_axis.clone(), y_axis.clone())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(228, 228, 228).stroke_width(2))
        .axis_style(BLACK.stroke_width(3))
        .set_all_tick_mark_size(15)
        .label_style((FONT, 58))
        .axis_desc_style((FONT, 64))
        .x_desc(x_label)
        .y_desc(figure.y_label)
        .draw()?;

    let room = chart.plotting_area().dim_in_pixel().0 / figure.xs.len().max(1) as u32;
    let ring = (room / 2).clamp(*RING.start(), *RING.end());
    for curve in drawn {
        let points = figure
            .xs
            .iter()
            .zip(&curve.values)
            .map(|(&x, &y)| (x as f64, y));
        let shown = points.clone().filter(|&(_, y)| y_axis.can_show(y));
        let places = Vec::from_iter(shown.clone().map(|point| chart.backend_coord(&point)));
        let (dash, gap) = dashes(curve.ink);
        match &curve.mark {
            Mark::Solid => {
                spaced(&places, 0).try_for_each(|place| canvas.draw(&marker(place, curve)))?;
                chart.draw_series(LineSeries::new(shown, pen(curve)))?
            }
            Mark::Hidden => continue,
            Mark::Beads => {
                let bead = |place| Circle::new(place, *RING.end(), pen(curve).stroke_width(3));
                spaced(&places, MARKER_SPACING / 2)
                    .try_for_each(|place| canvas.draw(&bead(place)))?;
                continue;
            }
            Mark::Dashed => {
                chart.draw_series(DashedLineSeries::new(shown, dash, gap, pen(curve)))?
            }
            Mark::Level => {
                let ends = [x_axis.range().start, x_axis.range().end].map(|x| (x, curve.values[0]));
                chart.draw_series(DashedLineSeries::new(ends, dash, gap, pen(curve)))?
            }
            Mark::Dots => {
                let dots = apart(shown, |point| chart.backend_coord(point));
                let dot = |point| Circle::new(point, ring / 2, pen(curve).filled());
                chart.draw_series(dots.into_iter().map(dot))?
            }
            Mark::Rings { margins } => {
                let thin = pen(curve).stroke_width(3);
                // Bars that have no room between them would hide the dots.
                if room >= *RING.start() {
                    let bar = |((x, y), margin): ((f64, f64), &f64)| {
                        PathElement::new([(x, y - margin), (x, y + margin)], thin)
                    };
                    chart.draw_series(points.zip(margins).map(bar))?;
                }
                let rings = apart(shown, |point| chart.backend_coord(point));
                chart.draw_series(
                    rings
                        .into_iter()
                        .map(|point| Circle::new(point, ring, thin)),
                )?
            }
            Mark::Points { margins } => {
                (places.iter()).try_for_each(|&place| canvas.draw(&marker(place, curve)))?;
                let bars = points
                    .zip(margins)
                    .filter(|((_, y), _)| y_axis.can_show(*y));
                let bar = |((x, y), margin): ((f64, f64), &f64)| {
                    PathElement::new(
                        [(x, y - margin), (x, y + margin)],
                        pen(curve).stroke_width(3),
                    )
                };
                chart.draw_series(bars.map(bar))?
            }
        };
    }
    canvas.present()
}

/// The first of `places` beyond each multiple of the spacing, less `shift`.
fn spaced(places: &[(i32, i32)], shift: i32) -> impl Iterator<Item = (i32, i32)> {
    let stretch = move |place: &(i32, i32)| (place.0 + shift) / MARKER_SPACING;
    (places.chunk_by(move |a, b| stretch(a) == stretch(b))).map(|stretch| stretch[0])
}

fn marker((x, y): (i32, i32), curve: &Curve) -> Polygon<(i32, i32)> {
    // How many corners it has, and how far round from the top the first one lies.
    let (corners, turn) = match curve.ink {
        Ink::Blue | Ink::Black => (12, 0.0),
        Ink::Vermilion => (3, 0.0),
        Ink::Green => (4, 0.125),
        Ink::Grey => (4, 0.0),
        Ink::Orange => (3, 0.5),
    };
    let radius = MARKER * (0.6 + 2.4 / f64::from(corners));
    let corner = |i| {
        let (sin, cos) = (TAU * (turn + f64::from(i) / f64::from(corners))).sin_cos();
        (
            x + (radius * sin).round() as i32,
            y - (radius * cos).round() as i32,
        )
    };
    Polygon::new(
        Vec::from_iter((0..corners).map(corner)),
        pen(curve).filled(),
    )
}

/// The lengths of a dash and of a gap.
fn dashes(ink: Ink) -> (u32, u32) {
    match ink {
        Ink::Blue | Ink::Black => (20, 15),
        Ink::Vermilion => (56, 14),
        Ink::Green | Ink::Orange => (7, 11),
        Ink::Grey => (14, 30),
    }
}

/// The `points`, less those that an earlier one all but covers. So the file for a million classes is no
/// larger than its picture needs.
fn apart(
    points: impl Iterator<Item = (f64, f64)>,
    place: impl Fn(&(f64, f64)) -> (i32, i32),
) -> Vec<(f64, f64)> {
    let (mut taken, cell) = (HashSet::new(), *RING.start() as i32);
    let is_first_in_its_cell = |point: &(f64, f64)| {
        let (x, y) = place(point);
        taken.insert((x / cell, y / cell))
    };
    points.filter(is_first_in_its_cell).collect()
}

/// Just above the axes, where it can hide no data, and filled column by column.
fn draw_legend(area: &Area, figure: &Figure) -> Drawn {
    /// Enough for a character of the widest serif font that a viewer is likely to fall back on.
    const CHARACTER: usize = 25;
    let rows = figure.legend_rows;
    let top = area.dim_in_pixel().1 as i32 + 30 - LEGEND_LINE * rows as i32;
    let text = TextStyle::from((FONT, 58)).pos(Pos::new(HPos::Left, VPos::Center));
    let mut x = LEFT as i32;
    let curves = figure.curves.iter();
    let mut labelled: Vec<&Curve> = curves.filter(|curve| !curve.label.is_empty()).collect();
    // Each count stands before the formula of its colour.
    labelled.sort_by_key(|curve| {
        let first = (figure.curves.iter()).position(|first| first.ink == curve.ink);
        (first, matches!(curve.mark, Mark::Dashed))
    });
    for column in labelled.chunks(rows) {
        for (curve, y) in column.iter().zip((top..).step_by(LEGEND_LINE as usize)) {
            let line = [(x, y), (x + 90, y)];
            let ((dash, gap), middle) = (dashes(curve.ink), (x + 45, y));
            match curve.mark {
                Mark::Hidden => {}
                Mark::Solid => {
                    area.draw(&PathElement::new(line, pen(curve)))?;
                    area.draw(&marker(middle, curve))?
                }
                Mark::Dashed | Mark::Level => {
                    area.draw(&DashedPathElement::new(line, dash, gap, pen(curve)))?
                }
                Mark::Rings { .. } | Mark::Beads => {
                    area.draw(&Circle::new(middle, 18, pen(curve).stroke_width(3)))?
                }
                Mark::Points { .. } => area.draw(&marker(middle, curve))?,
                Mark::Dots => area.draw(&Circle::new(middle, 9, pen(curve).filled()))?,
            }
            area.draw_text(&curve.label, &text, (x + 110, y))?;
        }
        let longest = column
            .iter()
            .map(|curve| markup::length(&curve.label))
            .max();
        x += 180 + (CHARACTER * longest.unwrap_or(0)) as i32;
    }
    Ok(())
}

fn pen(curve: &Curve) -> ShapeStyle {
    let colour = match curve.ink {
        Ink::Blue => RGBColor(0, 114, 178),
        Ink::Vermilion => RGBColor(213, 94, 0),
        Ink::Green => RGBColor(0, 158, 115),
        Ink::Orange => RGBColor(230, 159, 0),
        Ink::Black => BLACK,
        Ink::Grey => RGBColor(90, 90, 90),
    };
    colour.stroke_width(if matches!(curve.mark, Mark::Dashed | Mark::Level) {
        STROKE - 1
    } else {
        STROKE
    })
}
