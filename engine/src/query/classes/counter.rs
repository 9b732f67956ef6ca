//! Counting candidates 8k+5 by k modulo a period, from many threads at once.
//!
//! In plain terms this is `totals[k % period] += 1` for each set bit. To be quick, a thread adds eight
//! bits at a time to a ring of one-byte counts, and empties the ring into the totals before a byte
//! could overflow.

use std::sync::Mutex;

use crate::base::{Bits, locked};

/// A short period is repeated until the ring has this many cells. The ring then fits the first cache,
/// and is emptied only once in a million candidates.
const SHORTEST_RING: usize = 4096;

/// The cells that one word of bits covers.
const WORD: usize = u64::BITS as usize;

/// For each byte, its eight bits as eight bytes, least significant first.
const SPREAD: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < 256 {
        table[byte] = table[byte / 2] << 8 | byte as u64 & 1;
        byte += 1;
    }
    table
};

/// The counts of one set of candidates.
pub(super) struct Counter {
    period: usize,
    totals: Mutex<Vec<u64>>,
    /// The rings that no thread is using.
    idle: Mutex<Vec<Ring>>,
}

/// Cell i counts candidates with k ≡ i modulo the period.
struct Ring {
    /// A multiple of the period, and then room for a word that begins at the last of those cells.
    cells: Vec<u8>,
    /// The laps begun since the ring was empty. Each adds at most 1 to a cell.
    laps: u8,
}

impl Counter {
    pub fn new(period: usize) -> Self {
        Self {
            period,
            totals: Mutex::new(vec![0; period]),
            idle: Mutex::default(),
        }
    }

    /// Counts k = `first` + i for each set bit i.
    pub fn add(&self, first: u64, bits: &Bits) {
        let round = SHORTEST_RING.next_multiple_of(self.period);
        let idle = locked(&self.idle).pop();
        let mut ring = idle.unwrap_or_else(|| Ring {
            cells: vec![0; round + WORD],
            laps: 0,
        });
        let (mut position, mut words) = ((first % round as u64) as usize, bits.words());
        while !words.is_empty() {
            if ring.laps == u8::MAX {
                self.empty(&mut ring);
            }
            let lap;
            (lap, words) = words.split_at(words.len().min((round - position).div_ceil(WORD)));
            ring.add_lap(position, lap);
            position = (position + WORD * lap.len()) % round;
        }
        locked(&self.idle).push(ring);
    }

    /// Counts one k.
    pub fn add_one(&self, k: u64) {
        locked(&self.totals)[(k % self.period as u64) as usize] += 1;
    }

    /// Frees the rings that no thread is using.
    pub fn settle(&self) {
        locked(&self.idle)
            .drain(..)
            .for_each(|mut ring| self.empty(&mut ring));
    }

    /// The count for each k below the period.
    pub fn finish(self) -> Vec<u64> {
        self.settle();
        std::mem::take(&mut locked(&self.totals))
    }

    fn empty(&self, ring: &mut Ring) {
        let mut totals = locked(&self.totals);
        for cells in ring.cells.chunks_mut(self.period) {
            for (total, cell) in totals.iter_mut().zip(cells) {
                *total += u64::from(std::mem::take(cell));
            }
        }
        ring.laps = 0;
    }
}

impl Ring {
    fn add_lap(&mut self, position: usize, words: &[u64]) {
        self.laps += 1;
        let cells = &mut self.cells[position..position + WORD * words.len()];
        for (cells, word) in cells.as_chunks_mut::<WORD>().0.iter_mut().zip(words) {
            for (eight, byte) in cells.as_chunks_mut().0.iter_mut().zip(word.to_le_bytes()) {
                *eight = (u64::from_le_bytes(*eight) + SPREAD[usize::from(byte)]).to_le_bytes();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::threads;

    #[test]
    fn threads_count_random_bits_as_one_by_one() {
        let mut rng = fastrand::Rng::with_seed(26);
        let around_a_ring = SHORTEST_RING - 1..=SHORTEST_RING + 1;
        for period in [1, 2, 7, 63, 64, 65, 999_999]
            .into_iter()
            .chain(around_a_ring)
        {
            let mut stretch = || {
                let len = rng.usize(..30_000);
                let words = (0..len.div_ceil(64)).map(|_| rng.u64(..)).collect();
                (rng.u64(..1 << 47), Bits::from_words(words, len))
            };
            let stretches: Vec<_> = (0..12).map(|_| stretch()).collect();
            let (counter, mut expected) = (Counter::new(period), vec![0; period]);
            for (first, bits) in &stretches {
                (bits.ones()).for_each(|i| expected[(*first as usize + i) % period] += 1);
            }
            threads::each(12, |i| counter.add(stretches[i].0, &stretches[i].1)).unwrap();
            assert!(counter.finish() == expected, "period {period}");
        }
    }

    #[test]
    fn a_cell_that_every_lap_adds_to_does_not_overflow() {
        let full = |len: usize| Bits::from_words(vec![u64::MAX; len.div_ceil(64)], len);
        for laps in [255, 256, 600] {
            let counter = Counter::new(5000);
            counter.add(4999, &full(5000 * laps));
            (0..laps).for_each(|_| counter.add(17, &full(5000)));
            assert!(counter.finish() == vec![2 * laps as u64; 5000], "{laps}");
        }
    }
}
