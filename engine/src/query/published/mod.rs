//! Answers that start from a published table, as a counts-only store's start from whole blocks: the
//! table gives the counts between two rows, and the margins beside those rows are counted as usual.

mod table;

use std::{fmt, iter, path::Path};

use serde::Serialize;
use table::Sums;
pub(crate) use table::{COLUMNS, Published};

use super::{
    Query, Sequence,
    plan::{join, joined},
    tallies::CUTS_AT_ONCE,
};
use crate::base::{locked, summary};
use crate::store::Part;
use crate::{Error, Range, Result, Tally};

/// Which part of an answer rests on a published table.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Sources {
    /// The table's file.
    pub file: String,
    /// The ranges whose counts were taken from it, on trust.
    pub read: Vec<Range>,
    /// The ranges that were computed or found in the store. Where one lies within a range that was
    /// read, its counts were subtracted.
    pub computed: Vec<Range>,
}

impl fmt::Display for Sources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (read, file) = (summary(&self.read), &self.file);
        write!(f, "read {read} from {file}, on trust; ")?;
        match &self.computed[..] {
            [] => f.write_str("computed nothing"),
            ranges => write!(f, "computed {}, unless stored", summary(ranges)),
        }
    }
}

/// The d above `from` and up to `to`, and the rows that stand in for those two, if any do.
#[derive(Clone, Copy)]
struct Step {
    from: u64,
    to: u64,
    rows: Option<[usize; 2]>,
}

impl Query {
    /// The same queries, of which counts, n-th terms and the analysis start from the table in `file`.
    /// `eisenstein series` writes such tables. An answer that rests on one comes with a warning.
    ///
    /// It fails if the store contradicts any interval of the table that it covers.
    pub fn published(mut self, file: &Path) -> Result<Self> {
        let table = Published::read(file)?;
        let reach = Range::new(0, table.xs[table.xs.len() - 1])?;
        let stored = self
            .store()
            .map(|store| store.stored(reach, Part::Verdicts));
        for stored in stored.transpose()?.unwrap_or_default() {
            let first = table.xs.partition_point(|&x| x < stored.start());
            let end = table.xs.partition_point(|&x| x <= stored.stop());
            self.compare(&table, first + 1..end, Part::Verdicts, "the store")?;
        }
        self.table = Some(table);
        Ok(self)
    }

    /// The sources of the answers since this was last called, if there is a published table.
    pub fn take_sources(&self) -> Option<Sources> {
        let taken = std::mem::take(&mut *locked(&self.sources));
        Some(self.table.as_ref()?.sources(taken.read, taken.computed))
    }

    /// Fails unless the intervals that end at these `rows` are what the store or the engine says.
    pub(crate) fn compare(
        &self,
        table: &Published,
        mut rows: std::ops::Range<usize>,
        part: Part,
        witness: &str,
    ) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let range = Range::new(table.xs[rows.start - 1] + 1, table.xs[rows.end - 1])?;
        let cuts = table.xs[rows.clone()].iter().copied();
        self.own_increments(range, cuts, part, true, |_, tally| {
            (rows.next()).map_or(Ok(()), |row| table.compare(row, &tally, witness))
        })
    }

    /// Fails if there is a table, and it lacks one of these `columns`.
    pub(crate) fn require_columns(&self, columns: &[&str]) -> Result<()> {
        let lacking = |table: &Published| {
            let (file, name) = (&table.file, columns.iter().find(|name| !table.has(name))?);
            Some(format!(
                "{file} cannot give {name}: it lacks that column, or has it rounded"
            ))
        };
        (self.table.as_ref().and_then(lacking)).map_or(Ok(()), |lack| Err(Error::BadOption(lack)))
    }

    /// Like [`Query::own_increments`], but a bin starts from the table wherever that leaves less to compute.
    pub(crate) fn increments(
        &self,
        range: Range,
        cuts: impl Iterator<Item = u64> + Clone,
        part: Part,
        mut sink: impl FnMut(u64, Tally) -> Result<()>,
    ) -> Result<()> {
        let Some(table) = &self.table else {
            return self.own_increments(range, cuts, part, true, sink);
        };
        let mut ends = cuts.take_while(|&x| x < range.stop()).chain([range.stop()]);
        let mut from = range.start().saturating_sub(1);
        // Two bins that meet at an x share its margin.
        let mut last_margin = (0, Sums::of(&Tally::default()));
        let mut margin = |x: u64, row: usize| {
            if last_margin.0 != x {
                let own = between(x, table.xs[row]).map(|range| self.own_tally(range, part, false));
                let sign = if x < table.xs[row] { -1.0 } else { 1.0 };
                let own = Sums::of(&own.transpose()?.unwrap_or_default());
                last_margin = (x, Sums::of(&Tally::default()).plus(sign, own));
            }
            Ok::<_, Error>(last_margin.1)
        };
        loop {
            let mut step = |to| self.step(table, std::mem::replace(&mut from, to), to, part);
            let steps = ends.by_ref().take(CUTS_AT_ONCE).map(&mut step);
            let steps: Vec<Step> = steps.collect::<Result<_>>()?;
            if steps.is_empty() {
                return Ok(());
            }
            let read = steps.iter().filter_map(|step| step.read(table));
            let all = table.sources(read, steps.iter().flat_map(|step| step.own(table)));
            let missing = all.computed.iter().map(|&own| self.missing(own, part));
            self.announce(&missing.collect::<Result<Vec<_>>>()?.concat(), part)?;
            self.disclose(&all);
            for run in steps.chunk_by(|a, b| a.rows.is_none() && b.rows.is_none()) {
                let mut steps = run.iter();
                let mut deliver = |to, tally| {
                    (steps.next()).inspect(|step| self.record(step.read(table), step.own(table)));
                    sink(to, tally)
                };
                let Step { from, to, rows } = run[0];
                let Some([low, high]) = rows else {
                    let (last, cuts) = (run[run.len() - 1].to, run.iter().map(|step| step.to));
                    let range = Range::new(last.min(from + 1), last)?;
                    self.own_increments(range, cuts, part, false, deliver)?;
                    continue;
                };
                let read = table.rows[high].plus(-1.0, table.rows[low]);
                let sums = read
                    .plus(-1.0, margin(from, low)?)
                    .plus(1.0, margin(to, high)?);
                let impossible =
                    || table.disagreement(format!("it leaves a negative count at {to}"));
                deliver(to, sums.tally().ok_or_else(impossible)?)?;
            }
        }
    }

    fn step(&self, table: &Published, from: u64, to: u64, part: Part) -> Result<Step> {
        let work = |step: Step| {
            let missing = step.own(table).map(|own| self.missing(own, part));
            let missing = missing.collect::<Result<Vec<_>>>()?.concat();
            Ok::<u64, Error>(missing.iter().map(|gap| gap.candidate_count()).sum())
        };
        let [low, high] = [from, to].map(|x| table.nearest(x));
        let [direct, by_rows] = [None, Some([low, high])].map(|rows| Step { from, to, rows });
        Ok(if low < high && work(by_rows)? < work(direct)? {
            by_rows
        } else {
            direct
        })
    }

    /// The `n`-th term, searched from a little before the place where the table would put it.
    pub(super) fn nth_by(&self, table: &Published, n: u64, sequence: Sequence) -> Result<u64> {
        /// The search starts this part of an interval early. Terms stray far less from an even spacing.
        const EARLY: f64 = 0.01;
        let terms = |sums: &Sums| {
            sums.tally()
                .map_or(0, |tally| sequence.terms_in(&tally.counts))
        };
        let mut row = table.rows.partition_point(|sums| terms(sums) < n) - 1;
        let (mut from, mut before) = (table.xs[row], terms(&table.rows[row]));
        if let Some(after) = table.rows.get(row + 1).map(terms) {
            let (share, end) = (
                (n - before) as f64 / (after - before) as f64,
                table.xs[row + 1],
            );
            let guess = from + ((share - EARLY) * (end - from) as f64) as u64;
            if let Some(margin) = between(guess, end).filter(|_| share > 0.5 + EARLY) {
                let own = sequence.terms_in(&self.own_tally(margin, Part::Verdicts, true)?.counts);
                if let Some(earlier) = after.checked_sub(own).filter(|&earlier| earlier < n) {
                    (row, from, before) = (row + 1, guess, earlier);
                }
            }
        }
        let (d, x) = (
            self.nth_from(from + 1, n - before, sequence)?,
            table.xs[row],
        );
        let (read, own) = (between(0, x), between(from, d.max(x)));
        self.disclose(&table.sources(read, own));
        self.record(read, own);
        Ok(d)
    }

    /// The table, unless the store holds all of `range`.
    pub(crate) fn table_for(&self, range: Range) -> Result<Option<&Published>> {
        let is_wanted = self.table.is_some() && !self.missing(range, Part::Verdicts)?.is_empty();
        Ok(self.table.as_ref().filter(|_| is_wanted))
    }

    fn disclose(&self, sources: &Sources) {
        if !sources.read.is_empty() {
            self.engine.warn(&sources.to_string(), None);
        }
    }

    fn record(&self, read: Option<Range>, own: impl IntoIterator<Item = Range>) {
        let mut sources = locked(&self.sources);
        read.into_iter()
            .for_each(|range| join(&mut sources.read, range));
        own.into_iter()
            .for_each(|range| join(&mut sources.computed, range));
    }
}

impl Published {
    fn sources(
        &self,
        read: impl IntoIterator<Item = Range>,
        computed: impl IntoIterator<Item = Range>,
    ) -> Sources {
        Sources {
            file: self.file.clone(),
            read: joined(read),
            computed: joined(computed),
        }
    }
}

impl Step {
    fn read(self, table: &Published) -> Option<Range> {
        (self.rows).and_then(|[low, high]| between(table.xs[low], table.xs[high]))
    }

    /// What the table leaves to the store and the engine.
    fn own(self, table: &Published) -> impl Iterator<Item = Range> + use<> {
        let [first, second] = match self.rows.map(|rows| rows.map(|row| table.xs[row])) {
            Some([low, high]) => [between(low, self.from), between(high, self.to)],
            None => [between(self.from, self.to), None],
        };
        iter::chain(first, second)
    }
}

/// The d above the lesser of two x and up to the greater, unless there is no candidate.
fn between(x: u64, other: u64) -> Option<Range> {
    let (low, high) = (x.min(other), x.max(other));
    let range = Range::new(low + u64::from(low % 8 == 5), high).ok()?;
    (range.candidate_count() > 0).then_some(range)
}
