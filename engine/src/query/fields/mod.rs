//! The quadratic fields of a range one by one, each with its h*, its splitting and its verdict.
//!
//! A store keeps h* only in the tallies of whole blocks, so the cubic sieve runs again, on those
//! blocks whose tallies do not rule out a match. Verdicts come from the store, then from the sieve,
//! and last from a search of the d that are still wanted.

mod filter;
mod segments;
mod selection;

use std::thread;

use cpu_kernels::{Level, stage};
pub use filter::FieldFilter;
use selection::Selection;

use super::Query;
use crate::{
    Event, Range, Residue, Result,
    backend::{self, Goal},
    cubic::{self, Multiplicities, Segment},
    range::BlockIndex,
    sieve::Family,
    store::Part,
};

/// How many blocks a thread reads at a time. They share one pass over the sieving primes, and their
/// open d make a list long enough to search well.
const BLOCKS_AT_ONCE: usize = 8;

/// What is known of the field Q(√d).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// A squarefree d ≡ 5 (mod 8).
    pub d: u64,
    /// Whether d is prime.
    pub prime: bool,
    /// h*, the size of the 3-torsion of the class group.
    pub h3: u64,
    /// Whether m(4d) > 0: d is Eisenstein, and the paper's sequence (1) splits.
    pub split: bool,
    /// Whether d is Eisenstein.
    pub eisenstein: bool,
    /// The residue of the fundamental unit, if the engine's options ask for residues.
    pub residue: Option<Residue>,
}

impl Query {
    /// Hands `sink` each field of `range` that passes `filter`, ascending.
    ///
    /// The cubic sieve runs whatever the engine's method. So it does under
    /// [`Query::stored_only`], which here forbids only the search.
    pub fn fields(
        &self,
        range: Range,
        filter: FieldFilter,
        mut sink: impl FnMut(Field) -> Result<()>,
    ) -> Result<()> {
        filter.check()?;
        let options = self.engine.options();
        let (part, goal) = if options.residues && filter.admits_other_residues() {
            (Part::Residues, Goal::Residue)
        } else {
            (Part::Verdicts, Goal::OpenVerdict)
        };
        let segments = segments::plan(self.store(), range, filter, options.memory_budget())?;
        self.announce(&self.missing(range, part)?, part)?;

        let (level, threads) = (backend::simd_level()?, options.thread_count());
        let total = range.candidate_count();
        let progress = |done: u64| {
            let fraction = done as f64 / total.max(1) as f64;
            self.engine.notify(Event::Progress {
                done,
                total,
                fraction,
            });
        };
        let go_on = || self.engine.check_cancel();
        let (mut sieved, mut searched) = (0, 0);
        progress(0);
        for blocks in segments {
            let blocks = blocks?;
            let segment = Segment::of(hull(&blocks), threads, level, &go_on)?;
            let select = |blocks: &[Range]| self.select(blocks, &segment, filter, level);
            for batch in blocks.chunks(threads * BLOCKS_AT_ONCE) {
                let mut selections = in_parallel(batch.chunks(BLOCKS_AT_ONCE), &select)?;
                searched += self.search(&mut selections, goal)?;
                for selection in &selections {
                    go_on()?;
                    selection.fields().try_for_each(&mut sink)?;
                }
                progress(hull(batch).candidates().end - range.candidates().start);
            }
            sieved += blocks.len();
        }
        progress(total);
        let blocks = range.blocks().end - range.blocks().start;
        self.engine.notify(Event::Note(format!(
            "sieved {sieved} of {blocks} blocks, and searched {searched} d"
        )));
        Ok(())
    }

    /// Reads `blocks` from the segment and from the store.
    fn select(
        &self,
        blocks: &[Range],
        segment: &Segment,
        filter: FieldFilter,
        level: Level,
    ) -> Result<Vec<Selection>> {
        let go_on = || self.engine.check_cancel();
        let recount = |d| Ok(cubic::fields_of(d, level, &go_on)?.0);
        let residues = self.engine.options().residues;
        let mut selections = Vec::with_capacity(blocks.len());
        for run in blocks.chunk_by(|a, b| a.candidates().end == b.candidates().start) {
            go_on()?;
            let whole = Family::of(hull(run));
            for &range in run {
                let family = whole.part(hull(run), range);
                let shapes = level.compiled(
                    stage::PickDiscriminants,
                    #[inline(always)]
                    || {
                        Multiplicities::read(
                            range,
                            segment.bytes(range),
                            &family.squarefree,
                            recount,
                        )
                    },
                )?;
                let index = BlockIndex(range.blocks().start);
                let stored = self.store().map_or(Ok(None), |store| store.block(index))?;
                selections.push(Selection::new(
                    range, family, shapes, stored, filter, residues,
                )?);
            }
        }
        Ok(selections)
    }

    /// Searches what `selections` still lack, as one list, and returns its length.
    fn search(&self, selections: &mut [Selection], goal: Goal) -> Result<usize> {
        let mut list = Vec::new();
        for selection in &*selections {
            selection.append_wanted(&mut list);
        }
        // With nothing to search, no back end is opened.
        if !list.is_empty() {
            let found = self.engine.search_list(&list, goal)?;
            let mut found = &found[..];
            for selection in selections {
                selection.take_results(&mut found)?;
            }
        }
        Ok(list.len())
    }
}

/// From the first of `ranges`, of which there must be some, to the last.
fn hull(ranges: &[Range]) -> Range {
    ranges[0].through(ranges[ranges.len() - 1])
}

/// `work` on each of `tasks` on a thread of its own, with the results joined in order.
fn in_parallel<'a>(
    tasks: impl Iterator<Item = &'a [Range]>,
    work: &(dyn Fn(&[Range]) -> Result<Vec<Selection>> + Sync),
) -> Result<Vec<Selection>> {
    thread::scope(|scope| {
        let start = |task| thread::Builder::new().spawn_scoped(scope, move || work(task));
        let started: Vec<_> = tasks.map(|task| (task, start(task))).collect();
        let mut all = Vec::new();
        for (task, thread) in started {
            all.extend(match thread.map(|thread| thread.join()) {
                Ok(Ok(result)) => result?,
                Ok(Err(panic)) => std::panic::resume_unwind(panic),
                // The system has no more threads to give.
                Err(_) => work(task)?,
            });
        }
        Ok(all)
    })
}
