//! The whole analysis as one page, with each figure also as SVG and its data as CSV.

mod axis;
mod figure;
mod figures;
mod markup;
mod page;
mod svg;
mod tables;

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use askama::Template;

use super::{ClassFits, Classes, Fits, check_width, model::NARROWEST, stats::Binned};
use crate::{
    Range, Result,
    query::{Query, Sources},
};

/// The figures span two decades at least, and start where there are Eisenstein d to draw.
const LOWEST_STOP: u64 = 10_000;

/// The least moduli that have cubic characters.
const MODULI: [u64; 2] = [7, 9];

const PAGE: &str = "index.html";

/// The one figure that stands outside the report, as SVG.
pub(super) fn plot_of_classes(classes: &Classes) -> io::Result<String> {
    Ok(svg::draw(&figures::of_classes(classes))?.to_string())
}

/// The files of a report.
#[derive(Clone, Debug)]
pub struct Report {
    files: Vec<(String, String)>,
    cubic: bool,
    sources: Option<Sources>,
}

impl Report {
    /// The report on [0, `stop`]. It has cubic tallies when [`Fits::of`] would.
    pub fn of(query: &Query, stop: u64) -> Result<Self> {
        Self::over(query, Range::new(0, stop)?)
    }

    /// The report on `range`. If the store has its bits, the cubic sieve runs over it
    /// again, for the residue classes.
    pub fn over(query: &Query, range: Range) -> Result<Self> {
        // Above 0, bins end at block edges.
        let least = if range.start() == 0 {
            LOWEST_STOP
        } else {
            NARROWEST
        };
        check_width(range, least, "a report")?;
        let sample = Binned::take(query, range)?;
        let fits = (range.stop() >= NARROWEST).then(|| Fits::new(&sample));
        let mut classes = Vec::new();
        if fits.is_some() && query.has_bits(range)? {
            classes.extend(ClassFits::of_each(query, range, MODULI, None)?);
        }
        let figures = figures::all(&sample, fits.as_ref(), &classes);
        let drawings = figures
            .iter()
            .map(svg::draw)
            .collect::<io::Result<Vec<_>>>()?;
        let inventory = query.store().map(|store| store.inventory(range));
        let inventory = inventory.transpose()?;
        let page = page::Page::new(
            &sample,
            figures.iter().zip(&drawings).collect(),
            fits.as_ref(),
            &classes,
            inventory.as_ref(),
        );
        let mut files = vec![(PAGE.into(), page.render().map_err(io::Error::other)?)];
        for (figure, drawing) in figures.iter().zip(drawings) {
            files.push((format!("{}.svg", figure.name), drawing.to_string()));
            files.push((format!("{}.csv", figure.name), figure.csv()));
        }
        Ok(Self {
            files,
            cubic: sample.cubic,
            sources: sample.sources,
        })
    }

    /// Whether there were cubic tallies. Without them, what needs them is left out.
    pub fn has_cubic(&self) -> bool {
        self.cubic
    }

    /// What was taken from the query's published table, if it has one.
    pub fn sources(&self) -> Option<&Sources> {
        self.sources.as_ref()
    }

    /// Writes the files into `folder`, over any of the same names, and returns the page's path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf> {
        let naming = |path: &Path, error: io::Error| {
            io::Error::new(
                error.kind(),
                format!("cannot write {}: {error}", path.display()),
            )
        };
        fs::create_dir_all(folder).map_err(|error| naming(folder, error))?;
        for (name, contents) in &self.files {
            let path = folder.join(name);
            fs::write(&path, contents).map_err(|error| naming(&path, error))?;
        }
        Ok(folder.join(PAGE))
    }
}
