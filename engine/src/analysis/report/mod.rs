//! The whole analysis as one page, with each figure also as SVG and its data as CSV.

mod axis;
mod figure;
mod figures;
mod markup;
mod page;
mod svg;

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use super::{
    Fits, Table, check_width,
    fit::NARROWEST,
    sample::{self, Bin, Sample},
};
use crate::{Range, Result, query::Query};

/// The figures span two decades at least, and start where there are Eisenstein d to draw.
const LOWEST_STOP: u64 = 10_000;

const PAGE: &str = "index.html";

/// The files of a report.
#[derive(Clone, Debug)]
pub struct Report {
    files: Vec<(String, String)>,
    cubic: bool,
}

impl Report {
    /// The report on [0, `stop`]. It has cubic tallies when [`Fits::of`] would.
    pub fn of(query: &Query, stop: u64) -> Result<Self> {
        let range = Range::new(0, stop)?;
        check_width(range, LOWEST_STOP, "a report")?;
        let sample = Sample::take(query, range)?;
        let fits = (stop >= NARROWEST).then(|| Fits::new(&sample));
        let figures = figures::all(&sample, fits.as_ref());
        let drawings = figures
            .iter()
            .map(svg::draw)
            .collect::<io::Result<Vec<_>>>()?;
        let page = page::Page {
            total: &Bin::merge(&sample.bins),
            figures: figures.iter().zip(&drawings).collect(),
            tables: tables(&sample),
            fits: fits.as_ref(),
            inventory: query
                .store()
                .map(|store| store.inventory(range))
                .transpose()?,
        };
        let mut files = vec![(PAGE.into(), page.to_string())];
        for (figure, drawing) in figures.iter().zip(drawings) {
            files.push((format!("{}.svg", figure.name), drawing));
            files.push((format!("{}.csv", figure.name), figure.csv()));
        }
        Ok(Self {
            files,
            cubic: sample.cubic,
        })
    }

    /// Whether there were cubic tallies. Without them, what needs them is left out.
    pub fn has_cubic(&self) -> bool {
        self.cubic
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

/// Table 1 for each of the paper's ranges that the sample covers, and for the whole.
fn tables(sample: &Sample) -> Vec<Table> {
    let parts = sample::table_ranges(sample.range.stop()).filter(|&range| range != sample.range);
    let table = |range| {
        Some(Table::new(
            range,
            &Bin::merge(sample.within(range)).tally.cubic?,
        ))
    };
    parts.chain([sample.range]).filter_map(table).collect()
}
