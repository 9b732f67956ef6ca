//! Which parts of a range are read and which computed, and one ascending pass over both.

use std::iter;

use super::{Query, QueryError};
use crate::base::{BLOCK_CANDIDATES, Block, BlockIndex, summary, tuning::FORECAST_TRIAL};
use crate::store::{Part, Store};
use crate::{BackendChoice, Engine, Event, Method, Range, Remedy, Result};

/// A stretch of the range that a query walks over.
pub(super) enum Stretch<'a> {
    Stored(&'a Store, Range),
    Computed(&'a Block),
}

impl Query {
    /// The parts of `range` for which the store cannot give `part`, ascending. Fails if a stored block of
    /// the range is in doubt.
    pub(super) fn missing(&self, range: Range, part: Part) -> Result<Vec<Range>> {
        (self.store.iter()).try_for_each(|store| store.require_trusted(range))?;
        let mut missing = match &self.store {
            // Cubic tallies are kept for whole blocks, and cannot be cut as bits can.
            Some(store) if part == Part::Cubic => {
                let [head, whole, tail] = at_block_edges(range);
                let gaps = whole.map(|whole| store.gaps(whole, part)).transpose()?;
                joined(
                    head.into_iter()
                        .chain(gaps.into_iter().flatten())
                        .chain(tail),
                )
            }
            Some(store) => store.gaps(range, part)?,
            None => vec![range],
        };
        missing.retain(|gap| gap.candidate_count() > 0);
        Ok(missing)
    }

    /// Whether cubic tallies for `range` are to be had without classifying stored blocks again,
    /// or the engine's method settles the question.
    pub(crate) fn offers_cubic(&self, range: Range) -> Result<bool> {
        let lacking = |part| match &self.store {
            Some(store) => store.gaps(range, part),
            None => Ok(vec![range]),
        };
        let without_cubic = lacking(Part::Cubic)?;
        Ok(match self.engine.options().method {
            Method::Auto => without_cubic == lacking(Part::Verdicts)?,
            Method::Cubic => true,
            Method::Infrastructure => without_cubic.is_empty(),
        })
    }

    /// Says that `missing` is about to be computed, or refuses if that is not allowed.
    pub(super) fn announce(&self, missing: &[Range], part: Part) -> Result<()> {
        if missing.is_empty() {
            return Ok(());
        }
        let missing = joined(missing.iter().copied());
        let lacks_bits = match &self.store {
            Some(store) if matches!(part, Part::Bits | Part::ResidueBits) => {
                store.coverage()?.format() > 1
            }
            _ => false,
        };
        let what = match part {
            Part::Cubic => "cubic tallies (kept in whole blocks of 10^6) for ",
            Part::Bits if lacks_bits => "the bits for ",
            Part::ResidueBits if lacks_bits => "the bits of the residues for ",
            Part::Residues | Part::ResidueBits => "residues for ",
            Part::Verdicts | Part::Bits => "",
        };
        let ranges = summary(&missing);
        let lack = match (&self.folder, &self.store) {
            (Some(folder), Some(_)) => format!("{} lacks {what}{ranges}", folder.display()),
            (Some(folder), None) => format!("no store at {} holds {ranges}", folder.display()),
            (None, _) => format!("no store holds {ranges}"),
        };
        if self.stored_only {
            let shortfall = lack;
            return Err(QueryError::NotStored {
                missing,
                part,
                shortfall,
            }
            .into());
        }
        if self.folder.is_some() {
            self.engine
                .notify(Event::Note(format!("{lack}: computing, without storing")));
        }
        self.warn_if_long(&missing, part)
    }

    fn warn_if_long(&self, missing: &[Range], part: Part) -> Result<()> {
        const HOUR: f64 = 3600.0;
        /// No machine is taken to be slower than the model by more than this factor.
        const SLOWEST: f64 = 20.0;
        let engine = self.engine_for(part);
        if SLOWEST * engine.forecast(missing, None)?.seconds < HOUR {
            return Ok(());
        }
        let hours = engine.forecast(missing, Some(FORECAST_TRIAL))?.seconds / HOUR;
        let length = match hours {
            ..1.0 => return Ok(()),
            ..48.0 => format!("{hours:.1} hours"),
            _ => format!("{:.0} days", hours / 24.0),
        };
        let hardware = match self.engine.options().effective_backend()? {
            BackendChoice::Auto => ", unless GPUs help,",
            BackendChoice::Cpu | BackendChoice::Cuda => "",
        };
        let cause = format!(
            "this will compute for about {length}{hardware} and keep nothing; a run into a store can be \
             interrupted, resumed and shared among machines"
        );
        let table_helps = self.table.is_none() && matches!(part, Part::Verdicts | Part::Cubic);
        self.engine
            .warn(&cause, table_helps.then_some(Remedy::StartFromTable));
        Ok(())
    }

    fn engine_for(&self, part: Part) -> Engine {
        match part {
            Part::Cubic => self.engine.with_method(Method::Cubic),
            _ => self.engine.clone(),
        }
    }

    /// Visits all of `range` in order. `missing` is computed as one task, and the rest is stored.
    pub(super) fn walk(
        &self,
        range: Range,
        missing: &[Range],
        part: Part,
        mut visit: impl FnMut(Stretch) -> Result<()>,
    ) -> Result<()> {
        let mut next = range.start();
        let mut advance = |end: u64, block: Option<&Block>| {
            if let Some(store) = &self.store
                && next < end
            {
                let stored = Range::new(next, end - 1)?;
                if stored.candidate_count() > 0 {
                    visit(Stretch::Stored(store, stored))?;
                }
            }
            next = block.map_or(end, |block| block.range.stop() + 1);
            block.map_or(Ok(()), |block| visit(Stretch::Computed(block)))
        };
        if let Some(first) = missing.first() {
            advance(first.start(), None)?;
            let engine = self.engine_for(part);
            engine.classify_ranges(missing, |block| advance(block.range.start(), Some(&block)))?;
        }
        advance(range.stop() + 1, None)
    }
}

/// What the ascending `missing` parts leave of `range`. Asked again, a store that is being written could
/// name some of the missing blocks too.
pub(super) fn between(range: Range, missing: &[Range]) -> Vec<Range> {
    let starts = iter::once(range.start()).chain(missing.iter().map(|gap| gap.stop() + 1));
    let ends = (missing.iter().map(|gap| gap.start())).chain([range.stop() + 1]);
    let stretches = starts.zip(ends).filter(|(start, end)| start < end);
    stretches
        .map(|(start, end)| Range::unchecked(start, end - 1))
        .collect()
}

/// Whether the candidates up to `x` fill whole blocks.
pub(super) fn is_block_edge(x: u64) -> bool {
    ((x + 3) / 8).is_multiple_of(BLOCK_CANDIDATES as u64)
}

/// `range` as a cut first block, whole blocks, and a cut last block, each if there is any.
pub(super) fn at_block_edges(range: Range) -> [Option<Range>; 3] {
    let mut blocks = range.blocks();
    let cut = |index: u64| {
        let part = range.clip(BlockIndex(index).range());
        (part.candidate_count() < BLOCK_CANDIDATES as u64).then_some(part)
    };
    let head = blocks.clone().next().and_then(cut);
    blocks.start += u64::from(head.is_some());
    let tail = blocks.clone().next_back().and_then(cut);
    blocks.end -= u64::from(tail.is_some());
    [
        head,
        (!blocks.is_empty()).then(|| Range::of_blocks(blocks)),
        tail,
    ]
}

/// The ranges in ascending order, with those that have no candidate between them made one.
pub(super) fn joined(ranges: impl IntoIterator<Item = Range>) -> Vec<Range> {
    let (mut sorted, mut all) = (Vec::from_iter(ranges), Vec::new());
    sorted.sort_by_key(|range| range.start());
    sorted.into_iter().for_each(|range| join(&mut all, range));
    all
}

/// Adds `range` to `all`, as part of the last one if it carries that on.
pub(super) fn join(all: &mut Vec<Range>, range: Range) {
    match all.last_mut() {
        Some(last)
            if last.start() <= range.start()
                && range.candidates().start <= last.candidates().end =>
        {
            *last = Range::unchecked(last.start(), last.stop().max(range.stop()));
        }
        _ => all.push(range),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_parts_hold_each_candidate_once() {
        let ends = [
            0, 5, 6, 999_996, 999_997, 1_000_000, 1_000_004, 1_000_005, 3_000_001, 3_500_000,
        ];
        for start in ends {
            for stop in ends.into_iter().filter(|&stop| stop >= start) {
                let range = Range::new(start, stop).unwrap();
                let parts @ [head, whole, tail] = at_block_edges(range);
                let candidates = parts.into_iter().flatten().flat_map(Range::candidates);
                assert!(candidates.eq(range.candidates()), "{range}");
                assert!(whole.is_none_or(|whole| is_block_edge(whole.stop())));
                assert!(
                    head.iter()
                        .chain(&tail)
                        .all(|cut| cut.candidate_count() < 125_000)
                );
            }
        }
    }
}
