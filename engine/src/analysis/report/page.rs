//! What the templates in `engine/templates/` are filled with. They escape whatever is not a
//! [`Math`] or an [`Svg`].

use askama::Template;

use super::{
    figure::Figure,
    markup::{Math, decimal, grouped, height, interval},
    svg::Svg,
    tables::{self, HtmlTable},
};
use crate::analysis::{ClassFits, Fits, Heuristic, ModelTest, model::NARROWEST, stats::Binned};
use crate::{query::Sources, store::Inventory};

#[derive(Template)]
#[template(path = "report.html")]
pub(super) struct Page<'a> {
    start: u64,
    stop: u64,
    range: Math,
    totals: HtmlTable,
    figures: Vec<CaptionedFigure<'a>>,
    cubic: Option<CubicSections>,
    fits: Option<FitSections>,
    classes: Vec<HtmlTable>,
    /// The least range that has fits.
    narrowest: Math,
    version: &'static str,
    provenance: Option<StoreSection>,
    published: Option<&'a Sources>,
    left_out: Option<String>,
}

struct CaptionedFigure<'a> {
    name: &'a str,
    title: Math,
    caption: Math,
    drawing: &'a Svg,
}

/// The tables that need cubic tallies.
struct CubicSections {
    splitting: HtmlTable,
    open: HtmlTable,
    all_by_decade: HtmlTable,
    primes_by_decade: HtmlTable,
}

struct FitSections {
    coefficients: HtmlTable,
    /// The fitted c of π_E, if its model is rejected.
    rejected: Option<String>,
    rejection: &'static str,
    heuristic: String,
    /// By how many percent the heuristic misses on this range.
    heuristic_off: Option<String>,
    caveat: Math,
    assumptions: &'static str,
    model_tests: HtmlTable,
    dependence: &'static str,
    margins: HtmlTable,
    correlations: HtmlTable,
    decades: Vec<HtmlTable>,
}

/// What a store says of itself. Anyone may have written its names.
struct StoreSection {
    ranges: Math,
    digest: String,
    /// Each origin, with its number of blocks.
    origins: Vec<(String, String)>,
}

impl<'a> Page<'a> {
    pub fn new(
        sample: &'a Binned,
        figures: Vec<(&'a Figure, &'a Svg)>,
        fits: Option<&Fits>,
        classes: &[ClassFits],
        inventory: Option<&Inventory>,
    ) -> Self {
        let captioned = |(figure, drawing): (&'a Figure, &'a Svg)| CaptionedFigure {
            name: &figure.name,
            title: figure.title.as_str().into(),
            caption: figure.caption.into(),
            drawing,
        };
        Self {
            start: sample.range.start(),
            stop: sample.range.stop(),
            range: interval(sample.range.start(), sample.range.stop()).into(),
            totals: tables::totals(sample),
            figures: figures.into_iter().map(captioned).collect(),
            cubic: sample.cubic.then(|| CubicSections::new(sample)),
            fits: fits.map(FitSections::new),
            classes: classes.iter().map(tables::classes).collect(),
            narrowest: height(NARROWEST).into(),
            version: env!("CARGO_PKG_VERSION"),
            provenance: inventory
                .filter(|inventory| inventory.blocks > 0)
                .map(StoreSection::new),
            published: (sample.sources.as_ref()).filter(|sources| !sources.read.is_empty()),
            left_out: fits.and_then(Fits::left_out),
        }
    }
}

impl CubicSections {
    fn new(sample: &Binned) -> Self {
        Self {
            splitting: tables::splitting(sample),
            open: tables::open(sample),
            all_by_decade: tables::prediction(sample, "all $d$", |table| table.all),
            primes_by_decade: tables::prediction(sample, "primes", |table| table.primes),
        }
    }
}

impl FitSections {
    fn new(fits: &Fits) -> Self {
        let (off, all) = (fits.heuristic.percent_off, fits.columns());
        let ([exponent, _], [c, e]) = (all.free_exponent, all.two_terms);
        let tested = ["free exponent", "$c$ beside $e$", "$e$"];
        let [model, fitted, published] = all.fixed_exponent;
        let rejected = Some(&fits.fits[0]).filter(|fit| !fit.failed_tests.is_empty());
        Self {
            rejected: rejected.and_then(|fit| Some(fit.coefficient?.to_string().replace('-', "−"))),
            rejection: ModelTest::CAVEAT,
            coefficients: tables::by_quantity(
                fits,
                &["model", "$c$"],
                &[model, fitted, all.verdicts, published],
            ),
            heuristic: decimal(fits.heuristic.coefficient, 6),
            heuristic_off: off.map(|percent| decimal(percent.abs(), 1)),
            caveat: tables::typeset(Heuristic::CAVEAT).into(),
            assumptions: Fits::ASSUMPTIONS,
            model_tests: tables::by_quantity(fits, &tested, &[exponent, c, e]),
            dependence: Fits::DEPENDENCE,
            margins: tables::by_quantity(fits, &[], &all.margins),
            correlations: tables::by_quantity(fits, &[], &all.correlations),
            decades: tables::decades(fits, &all.decades),
        }
    }
}

impl StoreSection {
    fn new(inventory: &Inventory) -> Self {
        let ranges = inventory.verdicts.iter();
        let ranges: Vec<String> = ranges
            .map(|range| interval(range.start(), range.stop()))
            .collect();
        let origins = inventory.origins.iter();
        Self {
            ranges: ranges.join(", ").into(),
            digest: inventory.digest.to_string(),
            origins: origins
                .map(|(origin, blocks)| (origin.to_string(), grouped(*blocks)))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Range, Tally, analysis::stats::Bin};

    #[test]
    fn names_from_a_store_are_shown_as_text() {
        let (from, to, tally) = (0, 10_000, Tally::default());
        let sample = Binned {
            range: Range::new(from, to).unwrap(),
            bins: vec![Bin { from, to, tally }],
            cubic: true,
            sources: None,
        };
        let mut page = Page::new(&sample, Vec::new(), None, &[], None);
        page.provenance = Some(StoreSection {
            ranges: "<img src=x>".into(),
            digest: "</code>".into(),
            origins: vec![(r#"<script>"A&B" $5 or $6</script>"#.into(), "1".into())],
        });
        let html = page.render().unwrap();
        assert!(!html.contains("<script") && !html.contains("<img"));
        assert!(html.contains("&#60;script&#62;&#34;A&#38;B&#34; $5 or $6&#60;/script&#62;"));
        assert!(html.contains("<code>&#60;/code&#62;</code>"));
    }
}
