//! The Eisenstein d themselves: all in a range, or the n-th.

use std::{f64::consts::PI, iter};

use super::{Query, plan::Stretch, reader::Reader};
use crate::base::{Block, BlockIndex, candidate};
use crate::store::{Part, Store};
use crate::{Counts, Engine, Error, Range, Result};

/// Which d are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sequence {
    /// Every Eisenstein d: OEIS A108160.
    Eisenstein,
    /// The prime ones: OEIS A130229.
    EisensteinPrimes,
}

impl Sequence {
    /// How many of the counted d are terms.
    pub fn terms_in(self, counts: &Counts) -> u64 {
        match self {
            Self::Eisenstein => counts.eisenstein,
            Self::EisensteinPrimes => counts.eisenstein_primes,
        }
    }

    /// The terms of `block` that lie in `range`.
    fn terms(self, block: &Block, range: Range) -> impl Iterator<Item = u64> {
        let first = block.range.candidates().start;
        let wanted = move |&i: &usize| self == Self::Eisenstein || block.family.primes.get(i);
        let terms = block
            .eisenstein
            .ones()
            .filter(wanted)
            .map(move |i| candidate(first + i as u64));
        terms.filter(move |d| (range.start()..=range.stop()).contains(d))
    }

    /// A guess, a little high, at where the `n`-th term from `start` lies. It only sizes the work.
    fn reach(self, start: u64, n: u64) -> u64 {
        let spacing = |x: f64| match self {
            Self::Eisenstein => 3.0 * PI * PI,
            Self::EisensteinPrimes => 12.0 * x.ln(),
        };
        let (start, terms) = (start as f64, n as f64 + 4.0 * (n as f64).sqrt());
        let improve = |width: f64, _| {
            let middle = (start + width / 2.5).max(100.0);
            terms * spacing(middle) * (1.0 + middle.powf(-1.0 / 6.0))
        };
        (start + (0..4).fold(0.0, improve)) as u64
    }
}

impl Query {
    /// Hands `sink` each term in `range`, ascending.
    pub fn list(
        &self,
        range: Range,
        sequence: Sequence,
        mut sink: impl FnMut(u64) -> Result<()>,
    ) -> Result<()> {
        let missing = self.missing(range, Part::Bits)?;
        self.announce(&missing, Part::Bits)?;
        let mut list_block = |block: &Block| {
            self.engine.check_cancel()?;
            sequence.terms(block, range).try_for_each(&mut sink)
        };
        self.walk(range, &missing, Part::Bits, |piece| match piece {
            Stretch::Computed(block) => list_block(block),
            Stretch::Stored(store, stored) => (stored.blocks().map(BlockIndex))
                .try_for_each(|index| list_block(&store.listed_block(index)?.clip(index.range()))),
        })
    }

    /// The `n`-th term, counting from 1.
    pub fn nth(&self, n: u64, sequence: Sequence) -> Result<u64> {
        if n == 0 {
            return Err(Error::BadOption(
                "there is no term 0: the first is term 1".into(),
            ));
        }
        if sequence.reach(0, n) > Range::LIMIT {
            return Err(too_far(n));
        }
        match &self.table {
            Some(table) => self.nth_by(table, n, sequence),
            None => self.nth_from(0, n, sequence),
        }
    }

    /// The `n`-th of the terms from `next` on.
    pub(super) fn nth_from(&self, mut next: u64, n: u64, sequence: Sequence) -> Result<u64> {
        let mut search = Search {
            engine: &self.engine,
            sequence,
            to_skip: n - 1,
            found: None,
        };
        while next <= Range::LIMIT {
            let stop = sequence.reach(next, search.to_skip + 1).min(Range::LIMIT);
            // One stored stretch or one gap at a time, so that a gap beyond the term costs nothing.
            let mut window = Range::new(next, stop)?;
            let mut missing = self.missing(window, Part::Verdicts)?;
            missing.truncate(1);
            match missing.first() {
                Some(gap) if gap.candidates().start > window.candidates().start => {
                    window = Range::new(next, gap.start() - 1)?;
                    missing.clear();
                }
                Some(gap) => window = Range::new(next, gap.stop())?,
                // Whole stored blocks are counted without their bits.
                None if window.candidate_count() > 0 => {
                    window = Range::new(next, Range::of_blocks(window.blocks()).stop())?;
                }
                None => {}
            }
            self.announce(&missing, Part::Verdicts)?;
            self.walk(window, &missing, Part::Verdicts, |piece| search.pass(piece))?;
            if let Some(d) = search.found {
                return Ok(d);
            }
            next = window.stop() + 1;
        }
        Err(too_far(n))
    }
}

fn too_far(n: u64) -> Error {
    let limit = Range::LIMIT.ilog10();
    Error::BadOption(format!(
        "term {n} is expected beyond the limit of 10^{limit} for ranges"
    ))
}

/// The search for the term that follows `to_skip` others.
struct Search<'a> {
    engine: &'a Engine,
    sequence: Sequence,
    to_skip: u64,
    found: Option<u64>,
}

impl Search<'_> {
    fn pass(&mut self, piece: Stretch) -> Result<()> {
        match piece {
            Stretch::Stored(store, range) => self.bisect(store, range)?,
            Stretch::Computed(block) => self.scan(block, block.range),
        }
        Ok(())
    }

    fn bisect(&mut self, store: &Store, range: Range) -> Result<()> {
        if self.found.is_some() {
            return Ok(());
        }
        let (blocks, mut reader) = (range.blocks(), Reader::new(self.engine, store, range));
        if blocks.end - blocks.start == 1 {
            self.scan(
                &reader.whole_block(BlockIndex(blocks.start), iter::empty())?,
                range,
            );
            return Ok(());
        }
        let counts = reader.tally(range, &iter::empty())?.counts;
        match self.to_skip.checked_sub(self.sequence.terms_in(&counts)) {
            Some(rest) => self.to_skip = rest,
            None => {
                let mut halves = range.split((blocks.end - blocks.start).div_ceil(2));
                halves.try_for_each(|half| self.bisect(store, half))?;
            }
        }
        Ok(())
    }

    fn scan(&mut self, block: &Block, range: Range) {
        if self.found.is_some() {
            return;
        }
        for d in self.sequence.terms(block, range) {
            if self.to_skip == 0 {
                self.found = Some(d);
                return;
            }
            self.to_skip -= 1;
        }
    }
}
