//! A checksum of a segment's marks, to set beside that of what was added to them.
//!
//! The byte check passes a mark that has changed into another possible one, as 0 does when its lowest
//! bit flips. The sum of the 32-bit words, modulo 2^32, shows any one flipped bit or lost addition.

use super::{Address, Step};

/// Adds up the halves of some words, with [`SumMarks::threads`] threads.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct SumMarks {
    /// The sum, zero at the start.
    pub sum: Address<u32>,
    /// The marks, eight to a word.
    pub marks: Address<u64>,
    /// The number of words.
    pub words: u32,
}

impl SumMarks {
    const WORDS_PER_THREAD: u32 = 128;

    /// The threads that the launch needs.
    pub fn threads(&self) -> u32 {
        self.words.div_ceil(Self::WORDS_PER_THREAD)
    }
}

impl Step for SumMarks {
    const NAME: &str = "sum_marks";

    #[inline(always)]
    unsafe fn run(&self, thread: u32, _: u32) {
        let (first, mut sum) = (thread * Self::WORDS_PER_THREAD, 0_u32);
        // SAFETY: the caller's contract.
        unsafe {
            for index in first..self.words.min(first + Self::WORDS_PER_THREAD) {
                let word = self.marks.at(index).read();
                sum = sum
                    .wrapping_add(word as u32)
                    .wrapping_add((word >> 32) as u32);
            }
            self.sum.count(sum);
        }
    }
}
