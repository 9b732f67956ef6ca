//! The paper's dictionary of baby steps: an unsorted list behind a Bloom filter.

use super::ideal::Ideal;
use super::integer::Integer;

/// Memory for one search, supplied by the caller. Its contents on entry do not matter.
pub trait Storage {
    /// The number of 64-bit words.
    fn capacity(&self) -> u32;
    /// The word at `index`, which is below the capacity and has been written.
    fn read(&self, index: u32) -> u64;
    /// Sets the word at `index`, which is below the capacity.
    fn write(&mut self, index: u32, word: u64);
}

impl Storage for [u64] {
    fn capacity(&self) -> u32 {
        u32::try_from(self.len()).unwrap_or(u32::MAX)
    }
    fn read(&self, index: u32) -> u64 {
        self[index as usize]
    }
    fn write(&mut self, index: u32, word: u64) {
        self[index as usize] = word;
    }
}

/// The filter takes one word in this many, which is 16 bits for each entry of a full list.
pub(super) const WORDS_PER_FILTER_WORD: u32 = 5;
const HASH_MULTIPLIERS: [u32; 3] = [0x9E37_79B1, 0x85EB_CA6B, 0xC2B2_AE35];
const RESIDUE_MASK: u64 = 3;

/// The filter fills the start of the storage and the list follows it.
pub(super) struct Dictionary<'a, S: ?Sized> {
    storage: &'a mut S,
    filter_words: u32,
    end: u32,
}

impl<'a, S: Storage + ?Sized> Dictionary<'a, S> {
    /// The storage has at least [`WORDS_PER_FILTER_WORD`] words.
    pub fn new(storage: &'a mut S) -> Self {
        // The cap keeps the number of each bit within 32 bits.
        let filter_words = (storage.capacity() / WORDS_PER_FILTER_WORD).min(1 << 25);
        (0..filter_words).for_each(|index| storage.write(index, 0));
        Self {
            storage,
            filter_words,
            end: filter_words,
        }
    }

    /// `None` if the list is full.
    pub fn insert<I: Integer>(&mut self, ideal: Ideal<I>, residue: u32) -> Option<()> {
        if self.end == self.storage.capacity() {
            return None;
        }
        let key = key(ideal);
        self.storage.write(self.end, key | u64::from(residue));
        self.end += 1;
        for (index, bit) in self.filter_bits(key) {
            self.storage.write(index, self.storage.read(index) | bit);
        }
        Some(())
    }

    /// The residue of the generator stored for `ideal`.
    pub fn get<I: Integer>(&self, ideal: Ideal<I>) -> Option<u32> {
        let key = key(ideal);
        if self
            .filter_bits(key)
            .iter()
            .any(|&(index, bit)| self.storage.read(index) & bit == 0)
        {
            return None;
        }
        (self.filter_words..self.end)
            .map(|index| self.storage.read(index))
            .find(|entry| entry & !RESIDUE_MASK == key)
            .map(|entry| (entry & RESIDUE_MASK) as u32)
    }

    fn filter_bits(&self, key: u64) -> [(u32, u64); 3] {
        let folded = (key >> 32) as u32 ^ (key as u32).wrapping_mul(0x27D4_EB2F);
        HASH_MULTIPLIERS.map(|multiplier| {
            let hash = u64::from(folded.wrapping_mul(multiplier));
            let position = ((hash * u64::from(self.filter_words * 64)) >> 32) as u32;
            (position / 64, 1 << (position % 64))
        })
    }
}

/// A reduced ideal in full: up to 10^18, Q < 2√d < 2^32 and P < √d < 2^30.
fn key<I: Integer>(ideal: Ideal<I>) -> u64 {
    u64::from(ideal.q.low_bits()) << 32 | u64::from(ideal.p.low_bits() << 2)
}
