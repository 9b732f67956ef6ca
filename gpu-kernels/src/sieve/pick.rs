//! Listing the d that need a search.

use core::mem::offset_of;

use arithmetic::cubic::Reading;

use super::{Address, Batch, BlockTally, Plane, Slice, Step};

/// Completes the planes up to [`Plane::Searched`], and lists the d of that one in no set order. It
/// takes one thread for each word of the slice, after every [`Strike`](super::Strike).
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Pick {
    /// The candidates.
    pub slice: Slice,
    /// Room for every candidate of the slice.
    pub list: Address<u64>,
    /// The length of the list, zero at the start.
    pub listed: Address<u32>,
    /// Not zero if residues are wanted, which the cubic sieve gives only for the Eisenstein d.
    pub residues: u32,
}

impl Step for Pick {
    const NAME: &str = "pick";

    #[inline(always)]
    unsafe fn run(&self, thread: u32, _: u32) {
        if thread >= self.slice.words {
            return;
        }
        let (batch, word) = (&self.slice.batch, self.slice.first + thread);
        let candidates = batch.candidates_in(word);
        // SAFETY: by the caller's contract. The word is this thread's alone, and so is the part of
        // the list that it reserves.
        unsafe {
            let survivors = |plane| {
                let place = batch.plane(plane).at(word);
                let bits = candidates & !place.read();
                place.write(bits);
                bits
            };
            let squarefree = survivors(Plane::Squarefree);
            survivors(Plane::Primes);
            let Reading { split, ranked, .. } = batch.read_marks(word, squarefree);
            let takes_all = batch.marks.0 == 0 || self.residues != 0;
            let mut searched = !split & if takes_all { squarefree } else { ranked };
            batch.plane(Plane::Searched).at(word).write(searched);
            let tally = batch.tally(word);
            let looked_at: Address<u32> = tally.field(offset_of!(BlockTally, candidates));
            looked_at.count(candidates.count_ones());

            let mut position = self.listed.fetch_add(searched.count_ones());
            self.slice.positions.at(word).write(position);
            let first = 8 * (batch.origin + u64::from(Batch::first_index(word))) + 5;
            while searched != 0 {
                let d = first + u64::from(8 * searched.trailing_zeros());
                self.list.at(position).write(d);
                position += 1;
                searched &= searched - 1;
            }
        }
    }
}
