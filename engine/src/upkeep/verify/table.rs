//! Checking a published table, by computing some of its intervals again.

use std::path::Path;

use serde::Serialize;

use crate::query::{COLUMNS, Published, Query};
use crate::store::Part;
use crate::{Engine, Result};

/// What [`verify_published`] has found to be right.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TableAudit {
    /// The table's intervals, of which one ends at each row.
    pub intervals: usize,
    /// The x at which each interval of the sample ends.
    pub checked: Vec<u64>,
    /// The columns that were compared.
    pub columns: Vec<&'static str>,
    /// What decided the sample.
    pub seed: u64,
    /// Were more intervals wrong than this, the sample would hold one with a probability of 95% or more.
    pub missable_intervals: usize,
}

/// Computes a random `sample` of the intervals of the table in `file`, and fails if one disagrees.
pub fn verify_published(
    engine: &Engine,
    file: &Path,
    sample: u64,
    seed: u64,
) -> Result<TableAudit> {
    let table = Published::read(file)?;
    let query = Query::new(engine.clone()).verdicts_suffice(true);
    let mut rows = Vec::from_iter(1..table.xs.len());
    let intervals = rows.len();
    fastrand::Rng::with_seed(seed).shuffle(&mut rows);
    rows.truncate(sample as usize);
    rows.sort_unstable();
    let part = if table.has_cubic_sums() {
        Part::Cubic
    } else {
        Part::Verdicts
    };
    for run in rows.chunk_by(|a, b| a + 1 == *b) {
        query.compare(
            &table,
            run[0]..run[0] + run.len(),
            part,
            "computing it again",
        )?;
    }
    Ok(TableAudit {
        intervals,
        checked: rows.iter().map(|&row| table.xs[row]).collect(),
        columns: COLUMNS.into_iter().filter(|name| table.has(name)).collect(),
        seed,
        missable_intervals: missable(intervals, rows.len()),
    })
}

/// The most wrong intervals among `all` that so many `drawn` ones miss more than 5% of the time.
fn missable(all: usize, drawn: usize) -> usize {
    let mut missed = 1.0;
    let is_missable = |wrong: &usize| {
        missed *= (all - drawn - wrong) as f64 / (all - wrong) as f64;
        missed > 0.05
    };
    (0..all - drawn).take_while(is_missable).count()
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_a_sample_could_miss_is_as_on_paper() {
        // Two of 10 miss k wrong ones with chance (10−k)(9−k)/90: 6/90 for k = 7, and 2/90 for k = 8.
        let missable = [0, 2, 10].map(|drawn| super::missable(10, drawn));
        assert_eq!(missable, [10, 7, 0]);
    }
}
