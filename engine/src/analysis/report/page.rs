//! The HTML page.

use std::fmt::{self, Display, Formatter};

use super::{
    figure::Figure,
    markup::{self, escape, grouped, height},
};
use crate::{
    analysis::{Estimate, Fit, Fits, Table, fit::NARROWEST, sample::Bin},
    store::Inventory,
};

pub(super) struct Page<'a> {
    pub total: &'a Bin,
    pub figures: Vec<(&'a Figure, &'a String)>,
    pub tables: Vec<Table>,
    pub fits: Option<&'a Fits>,
    pub inventory: Option<Inventory>,
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let stop = self.total.to;
        writeln!(
            f,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>Eisenstein discriminants up to {stop}</title>\n<style>\n{}</style>\n</head>\n<body>",
            include_str!("page.css")
        )?;
        element(
            f,
            "h1",
            &format!("Eisenstein discriminants up to {}", height(stop)),
        )?;
        self.totals(f)?;
        for (number, (figure, drawing)) in (1..).zip(&self.figures) {
            let (name, caption) = (figure.name, markup::html(figure.caption));
            element(f, "h2", figure.title)?;
            writeln!(
                f,
                "<figure>\n{drawing}<figcaption><b>Figure {number}.</b> {caption} \
                 (<a href=\"{name}.svg\">SVG</a>, <a href=\"{name}.csv\">CSV</a>)</figcaption>\n</figure>"
            )?;
        }
        self.splitting(f)?;
        self.fits(f)?;
        self.provenance(f)?;
        writeln!(f, "</body>\n</html>")
    }
}

impl Page<'_> {
    fn totals(&self, f: &mut Formatter<'_>) -> fmt::Result {
        element(
            f,
            "p",
            "$D$ is the set of squarefree $d$ ≡ 5 (mod 8), and $E$ holds those for which the \
             fundamental unit of <b>Q</b>(√$d$) is 1 mod 2. $m$($n$) counts the real cubic fields of \
             discriminant $n$, and $h$* = 2$m$($d$) + 1. “The sequence” is \
             1 → <b>Z</b>/3 → Cl(<b>Z</b>[√$d$]) → Cl(<b>Q</b>(√$d$)) → 1 for $d$ in $E$; it splits when \
             $m$(4$d$) &gt; 0. “The paper” is F. Breuer and J. Punch, \
             <cite>Quadratic units and cubic fields</cite>, arXiv:2507.06579.",
        )?;
        let (counts, cubic) = (self.total.tally.counts, self.total.tally.cubic);
        let mut rows = vec![
            ("π_{$D$}: squarefree $d$", grouped(counts.squarefree)),
            ("π_{$E$}: Eisenstein $d$", grouped(counts.eisenstein)),
            ("primes in $D$", grouped(counts.primes)),
            ("primes in $E$", grouped(counts.eisenstein_primes)),
        ];
        rows.extend(cubic.iter().flat_map(|cubic| {
            [
                ("π_{$c$} = Σ $m$(4$d$)", grouped(cubic.cubic_fields_4d())),
                ("Σ $m$($d$)", grouped(cubic.cubic_fields_d())),
                ("Δ = π_{$E$} − π_{$c$}", grouped(cubic.delta())),
            ]
        }));
        let heading = ["count".into(), format!("up to {}", height(self.total.to))];
        table(
            f,
            &heading,
            rows.into_iter()
                .map(|(name, count)| vec![name.into(), count]),
        )?;
        if cubic.is_none() {
            writeln!(
                f,
                "<p class=\"notice\">There are no cubic tallies for some of this range, so the counts \
                 of cubic fields, Δ and Table 1 are left out. To get them, run \
                 <code>eisenstein run {} --method cubic</code> and make the report again.</p>",
                self.total.to
            )?;
        }
        Ok(())
    }

    fn splitting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.tables.is_empty() {
            return Ok(());
        }
        element(f, "h2", "Table 1: splitting by $h$*")?;
        let percent = |value: f64| format!("{value:.2}%");
        let rows = self.tables.iter().flat_map(|table| {
            let mut range = format!("[{}, {}]", height(table.start), height(table.stop));
            table.rows.iter().map(move |row| {
                vec![
                    std::mem::take(&mut range),
                    row.h3.to_string(),
                    grouped(row.eisenstein),
                    grouped(row.split),
                    row.percent_split().map_or("–".into(), percent),
                    percent(row.percent_predicted()),
                ]
            })
        });
        table(
            f,
            &["range", "$h$*", "Eisenstein", "split", "share", "1/$h$*"],
            rows,
        )
    }

    fn fits(&self, f: &mut Formatter<'_>) -> fmt::Result {
        element(f, "h2", "Fits")?;
        let Some(fits) = self.fits else {
            let least = height(NARROWEST);
            return element(
                f,
                "p",
                &format!("The range is too short for a fit, which needs {least}."),
            );
        };
        let shown = |estimate: Option<Estimate>| {
            estimate.map_or("–".into(), |estimate| {
                estimate.to_string().replace('-', "−")
            })
        };
        let row = |fit: &Fit| {
            let published = fit
                .published
                .map_or("–".into(), |c| c.to_string().replace('-', "−"));
            vec![
                typeset(fit.name),
                typeset(fit.model),
                shown(fit.coefficient),
                published,
            ]
        };
        table(
            f,
            &["quantity", "model", "$c$", "published"],
            fits.fits.iter().map(row),
        )?;
        element(
            f,
            "p",
            &format!(
                "{} A dash marks what the range does not determine.",
                Fits::ASSUMPTIONS
            ),
        )?;

        element(f, "h2", "Two tests of the model")?;
        element(
            f,
            "p",
            "One fit frees the exponent, which should be 5/6 = 0.8333. The other keeps it, and adds \
             a term $e$·$x$^{2/3}, or $e$/$d$^{1/3} for a probability, in which $e$ should be 0.",
        )?;
        let row = |fit: &Fit| {
            vec![
                typeset(fit.name),
                shown(fit.free.map(|law| law.exponent)),
                shown(fit.two_terms.map(|both| both.coefficient)),
                shown(fit.two_terms.map(|both| both.further)),
            ]
        };
        table(
            f,
            &["quantity", "free exponent", "$c$ beside $e$", "$e$"],
            fits.fits.iter().map(row),
        )?;

        element(f, "h2", "The coefficient $c$, decade by decade")?;
        // More quantities side by side would not fit the page.
        for some in fits.fits.chunks(3) {
            let names = some.iter().map(|fit| typeset(fit.name));
            let heading: Vec<String> = ["range".into()].into_iter().chain(names).collect();
            let row = |(start, stop)| {
                let range = format!("[{}, {}]", height(start), height(stop));
                [range]
                    .into_iter()
                    .chain(some.iter().map(|fit| shown(fit.in_decade(start))))
                    .collect()
            };
            table(f, &heading, fits.decades().into_iter().map(row))?;
        }
        Ok(())
    }

    fn provenance(&self, f: &mut Formatter<'_>) -> fmt::Result {
        element(f, "h2", "Provenance")?;
        element(
            f,
            "p",
            concat!("Made by eisenstein ", env!("CARGO_PKG_VERSION"), "."),
        )?;
        let Some(inventory) = self
            .inventory
            .as_ref()
            .filter(|inventory| inventory.blocks > 0)
        else {
            return element(
                f,
                "p",
                "Everything was computed for this report, so there is no store and no digest.",
            );
        };
        let ranges = inventory
            .verdicts
            .iter()
            .map(|range| format!("[{}, {}]", height(range.start()), height(range.stop())));
        let summary = format!(
            "The store supplied {}; anything else was computed for this report. The digest of the \
             stored blocks that meet the range is <code>{}</code>.",
            ranges.collect::<Vec<_>>().join(", "),
            inventory.digest
        );
        element(f, "p", &summary)?;
        let rows = inventory
            .origins
            .iter()
            .map(|(origin, blocks)| vec![escape(&origin.to_string()), grouped(*blocks)]);
        table(f, &["made by", "blocks of 10^{6}"], rows)
    }
}

/// From the plain text of a fit's name or model to markup.
fn typeset(plain: &str) -> String {
    [
        ("^(5/6)", "^{5/6}"),
        ("^(1/6)", "^{1/6}"),
        ("_E", "_{$E$}"),
        ("_c", "_{$c$}"),
        ("_χ", "_{χ}"),
    ]
    .iter()
    .fold(plain.into(), |text: String, (from, to)| {
        text.replace(from, to)
    })
}

fn element(f: &mut Formatter<'_>, tag: &str, text: &str) -> fmt::Result {
    writeln!(f, "<{tag}>{}</{tag}>", markup::html(text))
}

fn table(
    f: &mut Formatter<'_>,
    heading: &[impl AsRef<str>],
    rows: impl Iterator<Item = Vec<String>>,
) -> fmt::Result {
    writeln!(f, "<div class=\"wide\"><table>\n<tr>")?;
    heading
        .iter()
        .try_for_each(|cell| element(f, "th", cell.as_ref()))?;
    for row in rows {
        writeln!(f, "</tr>\n<tr>")?;
        row.iter().try_for_each(|cell| element(f, "td", cell))?;
    }
    writeln!(f, "</tr>\n</table></div>")
}
