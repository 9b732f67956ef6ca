//! A kernel's view of its batch.

use super::{Launch, Output, ptx};

use arithmetic::Residue;

/// A [`Launch`] whose promises hold.
#[derive(Clone, Copy)]
pub struct Batch(Launch);

/// The position of a d in the batch. Only [`Batch::get`] makes one, so it is in range.
#[derive(Clone, Copy)]
pub struct Index(u32);

impl Batch {
    /// # Safety
    /// `launch` is as its fields describe.
    #[inline(always)]
    pub unsafe fn new(launch: Launch) -> Self {
        Self(launch)
    }

    /// Reserves `count` positions for the calling thread, and returns the first.
    #[inline(always)]
    pub fn reserve(self, count: u32) -> u32 {
        self.add_to_output(Output::NEXT, count)
    }

    /// The index of a reserved position, unless that is past the end.
    #[inline(always)]
    pub fn get(self, position: u32) -> Option<Index> {
        (position < self.0.count).then_some(Index(position))
    }

    #[inline(always)]
    pub fn discriminant(self, index: Index) -> u64 {
        // SAFETY: there are `count` discriminants.
        unsafe { *(self.0.discriminants as *const u64).add(index.0 as usize) }
    }

    /// Records the answer for one d, or leaves that d to the CPU.
    #[inline(always)]
    pub fn report(self, index: Index, answer: Option<Residue>) {
        let (word, bits) = match answer {
            Some(residue) => Output::encode(index.0 as usize, residue),
            None => (Output::DECLINED, 1),
        };
        self.add_to_output(word, bits);
    }

    /// Answers one d after another until the batch is exhausted.
    #[inline(always)]
    pub fn answer_each(self, mut search: impl FnMut(u64) -> Option<Residue>) {
        while let Some(index) = self.get(self.reserve(1)) {
            self.report(index, search(self.discriminant(index)));
        }
    }

    #[inline(always)]
    fn add_to_output(self, word: usize, value: u32) -> u32 {
        // SAFETY: the output holds the counters, and a place for every `Index`.
        unsafe { ptx::fetch_add((self.0.output as *mut u32).add(word), value) }
    }
}
