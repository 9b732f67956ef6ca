//! The marks of a segment: 2 for each field of discriminant d, and 1 for each of 4d.

use std::sync::Mutex;

use arithmetic::cubic::Share;
use cpu_kernels::{
    Level,
    cubic::{self, Lists, NoMemory},
};

use crate::{
    Error, Options, Range, Result,
    base::{BLOCK_CANDIDATES, Candidates, locked},
};

const _: () = assert!(BLOCK_CANDIDATES == 2 * cubic::LIST_LEN as usize);

/// A segment that threads are still marking.
pub(crate) struct Marks {
    candidates: Candidates,
    threads: usize,
    shelf: Mutex<Shelf>,
}

/// A thread takes some lists for one share, and puts them back afterwards.
#[derive(Default)]
struct Shelf {
    lists: Vec<Lists>,
    shares_added: u32,
}

/// A segment with all its marks.
pub(crate) struct Segment {
    candidates: Candidates,
    lists: Vec<Lists>,
}

fn out_of_memory(NoMemory { bytes, cause }: NoMemory) -> Error {
    Error::OutOfMemory { bytes, cause }
}

impl Marks {
    /// The most candidates in a segment. A wider one gains nothing even at the end of the range.
    pub const MAX_LEN: u64 = 1 << 37;

    /// The least `--memory` for the cubic sieve: room for the marks of two blocks, and as much again.
    pub const LEAST_MEMORY: u64 = 4 * BLOCK_CANDIDATES as u64;

    /// The most candidates whose marks the host may hold at a time, when `threads` threads make them.
    pub fn room(options: &Options, threads: usize) -> u64 {
        if options.memory_budget() < Self::LEAST_MEMORY {
            return 0;
        }
        let fitting = options.segment_memory(threads) as f64 / Lists::bytes_per_candidate(threads);
        (fitting as u64).clamp(2 * BLOCK_CANDIDATES as u64, Self::MAX_LEN)
    }

    /// Blank marks for a range with candidates in it, for `threads` threads to fill.
    pub fn new(range: Range, threads: usize) -> Self {
        assert!((1..=Self::MAX_LEN).contains(&range.candidate_count()));
        Self {
            candidates: range.candidates(),
            threads,
            shelf: Mutex::default(),
        }
    }

    /// Marks the fields of one share.
    pub fn add(&self, share: Share, level: Level) -> Result<()> {
        let idle = locked(&self.shelf).lists.pop();
        let blank = || Lists::new(self.candidates.clone(), self.threads);
        let mut lists = idle.map_or_else(blank, Ok).map_err(out_of_memory)?;
        cubic::mark(level, share, &mut lists).map_err(out_of_memory)?;
        let mut shelf = locked(&self.shelf);
        shelf.lists.push(lists);
        shelf.shares_added += 1;
        Ok(())
    }

    /// The segment, unless one of its `shares` was never added in full.
    pub fn finish(self, shares: u32) -> Option<Segment> {
        let shelf = std::mem::take(&mut *locked(&self.shelf));
        (shelf.shares_added == shares).then_some(Segment {
            candidates: self.candidates,
            lists: shelf.lists,
        })
    }
}

impl Segment {
    /// Marks `range` on this thread.
    #[cfg(test)]
    pub fn of(range: Range, level: Level) -> Self {
        let marks = Marks::new(range, 1);
        marks.add(Share { index: 0, count: 1 }, level).unwrap();
        marks.finish(1).unwrap()
    }

    /// The mark of each candidate in a part of the segment, modulo 256. A d with a square factor may
    /// get 0 instead.
    pub fn bytes(&self, part: Range, level: Level) -> Vec<u8> {
        let part = part.candidates();
        assert!(self.candidates.start <= part.start && part.end <= self.candidates.end);
        if part.is_empty() {
            return Vec::new();
        }
        cubic::marks_of(level, &self.lists, &part)
    }
}
