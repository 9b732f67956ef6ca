//! One bit per candidate.

use std::ops;

/// A vector of bits, least significant first. The spare bits of the last word are zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bits {
    words: Vec<u64>,
    len: usize,
}

impl Bits {
    /// The first `len` bits of `words`, padded with zeros if need be.
    pub fn from_words(mut words: Vec<u64>, len: usize) -> Self {
        words.resize(len.div_ceil(64), 0);
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> (len.wrapping_neg() % 64);
        }
        Self { words, len }
    }

    pub fn zeros(len: usize) -> Self {
        Self::from_words(Vec::new(), len)
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let (whole, rest) = bytes.as_chunks::<8>();
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        let words = whole
            .iter()
            .chain([&last])
            .map(|word| u64::from_le_bytes(*word));
        Self::from_words(words.collect(), 8 * bytes.len())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let words: Vec<[u8; 8]> = self.words.iter().map(|word| word.to_le_bytes()).collect();
        let mut bytes = words.into_flattened();
        bytes.truncate(self.len.div_ceil(8));
        bytes
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline]
    pub fn get(&self, index: usize) -> bool {
        self.words[index / 64] >> (index % 64) & 1 == 1
    }

    #[inline]
    pub fn clear(&mut self, index: usize) {
        self.words[index / 64] &= !(1 << (index % 64));
    }

    #[inline]
    pub fn count(&self) -> u64 {
        self.words
            .iter()
            .map(|word| u64::from(word.count_ones()))
            .sum()
    }

    /// The bitwise `operation` of two vectors of one length.
    #[inline]
    pub fn combine(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        assert_eq!(self.len, other.len);
        let words = self
            .words
            .iter()
            .zip(&other.words)
            .map(|(&x, &y)| operation(x, y));
        Self::from_words(words.collect(), self.len)
    }

    #[inline]
    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, |x, y| x & y)
    }

    #[inline]
    pub fn or(&self, other: &Self) -> Self {
        self.combine(other, |x, y| x | y)
    }

    #[inline]
    pub fn and_not(&self, other: &Self) -> Self {
        self.combine(other, |x, y| x & !y)
    }

    pub fn slice(&self, range: ops::Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end <= self.len);
        let (first, shift) = (range.start / 64, range.start % 64);
        let word = |index: usize| u128::from(self.words.get(index).copied().unwrap_or(0));
        let words = (first..first + range.len().div_ceil(64))
            .map(|index| ((word(index + 1) << 64 | word(index)) >> shift) as u64);
        Self::from_words(words.collect(), range.len())
    }

    /// Appends `first + step·index` for each set bit.
    #[inline(always)]
    pub fn append_ones(&self, first: u64, step: u64, target: &mut Vec<u64>) {
        // Writing whole bursts, of which the spare end is overwritten, mispredicts fewer branches.
        const BURST: usize = 12;
        let mut len = target.len();
        target.resize(len + self.count() as usize + BURST, 0);
        for (index, &word) in self.words.iter().enumerate() {
            let (base, mut rest) = (first + step * 64 * index as u64, word);
            let end = len + word.count_ones() as usize;
            while len < end {
                for slot in &mut target[len..len + BURST] {
                    *slot = base + step * u64::from(rest.trailing_zeros());
                    rest &= rest.wrapping_sub(1);
                }
                len += BURST;
            }
            len = end;
        }
        target.truncate(len);
    }

    /// `len` bits, of which some are given with their indices, ascending. The others are zero.
    #[inline]
    pub fn from_some(len: usize, bits: impl Iterator<Item = (usize, bool)>) -> Self {
        let (mut words, mut word, mut last) = (vec![0; len.div_ceil(64)], 0, 0);
        for (index, bit) in bits {
            word &= u64::from(index / 64 == last).wrapping_neg();
            word |= u64::from(bit) << (index % 64);
            (words[index / 64], last) = (word, index / 64);
        }
        Self::from_words(words, len)
    }

    /// The indices of the set bits, ascending.
    #[inline]
    pub fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let bit = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
                rest &= rest - 1;
                Some(64 * index + bit)
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_bytes_and_ones_agree_with_single_bits() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let bytes: Vec<_> = (0..rng.usize(0..40)).map(|_| rng.u8(..)).collect();
            let bits = Bits::from_bytes(&bytes);
            assert_eq!(bits.to_bytes(), bytes);
            let start = rng.usize(0..=bits.len());
            let end = rng.usize(start..=bits.len());
            let set = (start..end).filter(|i| bytes[i / 8] >> (i % 8) & 1 == 1);
            let expected: Vec<_> = set.map(|i| i - start).collect();
            let slice = bits.slice(start..end);
            assert_eq!(slice.ones().collect::<Vec<_>>(), expected);
            assert_eq!(slice.count(), expected.len() as u64);
            let some = (0..slice.len()).map(|i| (i, slice.get(i)));
            let some = some.filter(|&(_, bit)| bit || rng.bool());
            assert_eq!(Bits::from_some(slice.len(), some), slice);
        }
    }
}
