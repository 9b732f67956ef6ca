//! Finding conflicting accesses within a launch that nothing orders.
//!
//! Two accesses are ordered if one thread made both, or if a barrier that both threads passed lies
//! between them. Atomics order nothing else, since the interpreter refuses fences. So a race is
//! found whether or not the turns that the warps took let it do harm.

use std::ops::Range;

use super::warp::LANES;
use crate::{
    error::Code,
    memory::{Access, Fault, Outcome},
};

/// Threads are numbered so that two are in one block if they differ only in these bits.
const BLOCK_SPAN: u32 = 1024;

const PAGE_BYTES: usize = 128;
const WORD_BYTES: usize = 4;

/// A thread, and the barriers that it has passed.
#[derive(Clone, Copy)]
pub struct Observer {
    thread: u32,
    /// The barriers of its block so far in the high half, and of its warp since then in the low.
    time: u64,
}

const BLOCK_TICK: u64 = 1 << 32;

impl Observer {
    pub fn new(block: u32, thread_in_block: u32) -> Self {
        Self {
            thread: block.wrapping_mul(BLOCK_SPAN) | thread_in_block,
            time: BLOCK_TICK,
        }
    }

    /// Another thread of the warp that this one leads.
    #[inline(always)]
    pub fn of_lane(self, lane: usize) -> Self {
        Self {
            thread: self.thread | lane as u32,
            ..self
        }
    }

    pub fn pass_warp_barrier(&mut self) {
        self.time += 1;
    }

    pub fn pass_block_barrier(&mut self) {
        self.time = (self.time / BLOCK_TICK + 1) * BLOCK_TICK;
    }

    /// Whether all the `earlier` accesses are ordered before this thread's next.
    #[inline(always)]
    fn follows(self, earlier: Accesses) -> bool {
        let differing = earlier.differing | (earlier.thread ^ self.thread);
        earlier.time == 0
            || differing == 0
            || differing < LANES as u32 && earlier.time < self.time
            || differing < BLOCK_SPAN && earlier.time / BLOCK_TICK < self.time / BLOCK_TICK
    }
}

/// The latest accesses of one kind to a place, none of which is ordered before another. Whatever
/// follows these also follows all that came before.
#[derive(Clone, Copy, Default)]
struct Accesses {
    /// One of the threads, and the bits in which some other's number differs from it.
    thread: u32,
    differing: u32,
    /// Zero if there has been none.
    time: u64,
}

/// The accesses of one kind to a page: a cell for each word, or for each byte once one was accessed
/// alone. It is empty until there has been one.
#[derive(Default)]
struct Layer(Vec<Accesses>);

impl Layer {
    /// The cells of some bytes of the page.
    #[inline(always)]
    fn cells(&mut self, start: usize, length: usize) -> &mut [Accesses] {
        match self.0.len() {
            0 => &mut [],
            PAGE_BYTES => &mut self.0[start..start + length],
            _ => &mut self.0[start / WORD_BYTES..(start + length).div_ceil(WORD_BYTES)],
        }
    }

    /// Makes the cells fine enough for an aligned access of `length` bytes.
    #[cold]
    fn refine(&mut self, length: usize) {
        self.0.resize(PAGE_BYTES / WORD_BYTES, Accesses::default());
        if length < WORD_BYTES {
            self.0 = self.0.iter().flat_map(|&cell| [cell; WORD_BYTES]).collect();
        }
    }
}

/// Who has accessed each part of a region of memory.
#[derive(Default)]
pub struct Shadow {
    /// Each has a layer for each kind of access.
    pages: Vec<Option<Box<[Layer; Access::ALL.len()]>>>,
    /// For each kind, the smallest range that holds all accesses.
    extents: [Option<Range<usize>>; Access::ALL.len()],
}

impl Shadow {
    /// Notes an aligned access of at most 16 bytes, unless it races with an earlier one.
    #[inline(always)]
    pub fn record(
        &mut self,
        offset: usize,
        length: usize,
        access: Access,
        observer: Observer,
        space: &str,
    ) -> Outcome {
        let extent = self.extents[access as usize].get_or_insert(offset..offset);
        *extent = extent.start.min(offset)..extent.end.max(offset + length);

        let (page, start) = (offset / PAGE_BYTES, offset % PAGE_BYTES);
        if self.pages.len() <= page {
            self.pages.resize_with(page + 1, || None);
        }
        let layers = self.pages[page].get_or_insert_default();
        for (layer, kind) in layers.iter_mut().zip(Access::ALL) {
            if access.conflicts_with(kind) {
                let mut cells = layer.cells(start, length).iter();
                if let Some(&earlier) = cells.find(|&&earlier| !observer.follows(earlier)) {
                    return Err(race(space, offset, (access, observer), (kind, earlier)));
                }
            }
        }

        let layer = &mut layers[access as usize];
        if layer.0.is_empty() || length < WORD_BYTES && layer.0.len() < PAGE_BYTES {
            layer.refine(length);
        }
        for cell in layer.cells(start, length) {
            let differing = match observer.follows(*cell) {
                true => 0,
                false => cell.differing | (cell.thread ^ observer.thread),
            };
            *cell = Accesses {
                thread: observer.thread,
                differing,
                time: observer.time,
            };
        }
        Ok(())
    }

    /// For each kind of access that there has been, the smallest range that holds them all.
    pub fn extents(&self) -> impl Iterator<Item = (Access, Range<usize>)> {
        let all = Access::ALL.into_iter().zip(self.extents.clone());
        all.filter_map(|(access, extent)| Some((access, extent?)))
    }
}

#[cold]
fn race(
    space: &str,
    offset: usize,
    (access, observer): (Access, Observer),
    (kind, earlier): (Access, Accesses),
) -> Box<Fault> {
    let name = |thread| {
        format!(
            "thread {} of block {}",
            thread % BLOCK_SPAN,
            thread / BLOCK_SPAN
        )
    };
    let other = match earlier.differing {
        0 => name(earlier.thread),
        _ => "several threads".into(),
    };
    let reason = format!(
        "a race at byte {offset} of {space} memory: nothing orders the {access:?} by {} after \
         the {kind:?} by {other}",
        name(observer.thread)
    );
    Fault::new(Code::LAUNCH_FAILED, reason)
}
