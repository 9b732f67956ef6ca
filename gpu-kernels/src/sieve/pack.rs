//! From the search's answers to bits and tallies.

use core::mem::offset_of;

use arithmetic::Residue;

use super::{Address, Batch, BlockTally, Cell, Plane, Slice, Step};
use crate::Output;

/// A d that the host must look at: the search left it unanswered, or its mark is not one that ranks 0
/// and 1 give, or the search calls it Eisenstein though the cubic sieve has ruled that out.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Referral {
    /// Its index in the batch.
    pub index: u32,
    /// Its mark, if the batch has marks.
    pub mark: u16,
    /// 1 if the search left it unanswered, and otherwise 0.
    pub unanswered: u16,
}

/// Completes the planes and the tallies. It takes one thread for each word of the slice, after the
/// search of what [`Pick`](super::Pick) listed.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Pack {
    /// The candidates.
    pub slice: Slice,
    /// The search's [`Output`].
    pub answers: Address<u32>,
    /// Room for every candidate of the slice.
    pub referrals: Address<Referral>,
    /// Their number, zero at the start.
    pub referred: Address<u32>,
}

/// The answers for the searched d of a word, one bit each.
#[derive(Default)]
struct Answers {
    zero: u64,
    two: u64,
    missing: u64,
}

impl Step for Pack {
    const NAME: &str = "pack";

    #[inline(always)]
    unsafe fn run(&self, thread: u32, _: u32) {
        if thread >= self.slice.words {
            return;
        }
        let (batch, word) = (&self.slice.batch, self.slice.first + thread);
        // SAFETY: by the caller's contract. The word is this thread's alone, and tallies are only
        // added to.
        unsafe {
            let plane = |plane| batch.plane(plane).at(word);
            let (squarefree, primes) =
                (plane(Plane::Squarefree).read(), plane(Plane::Primes).read());
            let reading = batch.read_marks(word, squarefree);
            let answers = self.answers(word, plane(Plane::Searched).read());
            let eisenstein = reading.split | answers.zero;
            plane(Plane::Eisenstein).write(eisenstein);
            plane(Plane::ResidueTwo).write(answers.two);

            let ruled_out = if batch.marks.0 == 0 {
                0
            } else {
                !reading.ranked
            };
            let referred = answers.missing | reading.unusual | answers.zero & ruled_out;
            if referred != 0 {
                self.refer(word, referred, answers.missing);
            }

            let tally = batch.tally(word);
            let twos: Address<u32> = tally.field(offset_of!(BlockTally, residue_two));
            twos.count((answers.two & !referred).count_ones());
            let count = |cell: Address<Cell>, members: u64| {
                let add = |offset, bits: u64| cell.field::<u32>(offset).count(bits.count_ones());
                add(offset_of!(Cell, squarefree), members);
                add(offset_of!(Cell, eisenstein), members & eisenstein);
                add(offset_of!(Cell, split), members & reading.split);
            };
            let count_by_rank = |offset, members: u64| {
                let cells = tally.field::<Cell>(offset);
                count(cells.at(0), members & !referred & !reading.ranked);
                count(cells.at(1), members & !referred & reading.ranked);
            };
            count_by_rank(offset_of!(BlockTally, all), squarefree);
            count_by_rank(offset_of!(BlockTally, primes), primes);
        }
    }
}

impl Pack {
    #[inline(always)]
    unsafe fn answers(&self, word: u32, mut searched: u64) -> Answers {
        let mut answers = Answers::default();
        // SAFETY: `Pick` wrote it.
        let mut position = unsafe { self.slice.positions.at(word).read() };
        while searched != 0 {
            let bit = searched & searched.wrapping_neg();
            let (place, shift) = Output::place(position as usize);
            // SAFETY: the output has an answer for each position of the list.
            let code = unsafe { self.answers.at(place as u32).read() } >> shift & 3;
            let is = |expected: u32| if code == expected { bit } else { 0 };
            answers.missing |= is(0);
            answers.zero |= is(Residue::Zero as u32 + 1);
            answers.two |= is(Residue::Two as u32 + 1);
            position += 1;
            searched ^= bit;
        }
        answers
    }

    #[inline(always)]
    unsafe fn refer(&self, word: u32, mut referred: u64, unanswered: u64) {
        let marks = self.slice.batch.marks;
        // SAFETY: there is room for every candidate, and this thread writes only what it reserves.
        unsafe {
            let mut position = self.referred.fetch_add(referred.count_ones());
            while referred != 0 {
                let bit = referred.trailing_zeros();
                let index = Batch::first_index(word) + bit;
                let mark = if marks.0 == 0 {
                    0
                } else {
                    marks.at(index).read()
                };
                self.referrals.at(position).write(Referral {
                    index,
                    mark: mark.into(),
                    unanswered: (unanswered >> bit & 1) as u16,
                });
                position += 1;
                referred &= referred - 1;
            }
        }
    }
}
