//! What the marks of 64 candidates say. A mark is 2·m(d) + m(4d), modulo 256.

use super::Batch;

/// One bit for each squarefree candidate of a word.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// m(4d) > 0: Eisenstein.
    pub split: u64,
    /// m(d) > 0, so that the 3-rank is positive.
    pub ranked: u64,
    /// The mark is none of 0, 1, 2 and 5, which ranks 0 and 1 give. Only the host judges these.
    pub unusual: u64,
}

/// The lowest bit of each byte.
#[inline(always)]
fn gather(bytes: u32) -> u32 {
    (bytes & 0x0101_0101).wrapping_mul(0x1020_4080) >> 28
}

impl Reading {
    /// Nothing is set if the batch has no marks.
    ///
    /// # Safety
    /// `batch` is as its fields describe, and has this `word`.
    #[inline(always)]
    pub unsafe fn of(batch: &Batch, word: u32, squarefree: u64) -> Self {
        if batch.marks.0 == 0 {
            return Self::default();
        }
        let marks = batch.marks.at(Batch::first_index(word)).cast::<u64>();
        let (mut one, mut two, mut four, mut more) = (0, 0, 0, 0);
        for group in 0..8 {
            // SAFETY: the caller's contract.
            let bytes = unsafe { marks.at(group).read() };
            let bits = |bytes: u64| {
                u64::from(gather(bytes as u32) | gather((bytes >> 32) as u32) << 4) << (8 * group)
            };
            one |= bits(bytes);
            two |= bits(bytes >> 1);
            four |= bits(bytes >> 2);
            // Adding 31 to a byte's five high bits carries if any is set.
            const FIVE_BITS: u64 = 0x1f1f_1f1f_1f1f_1f1f;
            more |= bits(((bytes >> 3 & FIVE_BITS) + FIVE_BITS) >> 5);
        }
        Self {
            split: squarefree & one,
            ranked: squarefree & (two | four | more),
            unusual: squarefree & (more | two & (one | four) | four & !one),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sieve::Address;

    #[test]
    fn every_mark_is_read_in_every_place() {
        for (mark, place) in (0..=255_u8).flat_map(|mark| (0..64).map(move |place| (mark, place))) {
            let mut marks = [0_u64; 8];
            marks[place / 8] = u64::from(mark) << (8 * (place % 8));
            let batch = Batch {
                output: Address::new(0),
                marks: Address::new(marks.as_ptr() as u64),
                origin: 0,
                start: 0,
                end: 64,
                blocks: 1,
            };
            // SAFETY: only the marks of word 0 are read.
            let found = unsafe { Reading::of(&batch, 0, u64::MAX) };
            assert_eq!(
                [found.split, found.ranked, found.unusual],
                [mark % 2 == 1, mark > 1, ![0, 1, 2, 5].contains(&mark)]
                    .map(|holds| u64::from(holds) << place)
            );
        }
    }
}
