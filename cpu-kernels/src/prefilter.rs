//! A bitmap of each running lane's tags, which spares most probes the scan of a large table.

use crate::{
    probe::Visited,
    tuning::{BITS_PER_ENTRY, PREFILTER_FROM},
    vector::{Fields, Tag, TagRow, Vector, lanes_where},
};

/// For each lane, a bit for each value of a tag's last bits.
pub struct Prefilter {
    words: Vec<u32>,
    per_lane: usize,
}

/// The word of a lane's bitmap, and the shift within it.
#[inline(always)]
fn place(tag: Tag, words: usize) -> (usize, u32) {
    (usize::from(tag / 32) & (words - 1), u32::from(tag % 32))
}

impl Prefilter {
    /// `None` if tables of this size do better without.
    pub fn new<V: Vector>(entries: usize) -> Option<Self> {
        let per_lane = (entries * BITS_PER_ENTRY)
            .next_power_of_two()
            .min(1 << Tag::BITS)
            / 32;
        (entries >= PREFILTER_FROM).then(|| Self {
            words: vec![0; per_lane * V::WIDTH],
            per_lane,
        })
    }

    /// Gives `lane` the table with these tags.
    #[inline(always)]
    pub fn load(&mut self, lane: usize, rows: &[TagRow]) {
        let words = &mut self.words[lane * self.per_lane..][..self.per_lane.max(1)];
        words.fill(0);
        for row in rows {
            for tag in row.0 {
                let (word, shift) = place(tag, words.len());
                words[word] |= 1 << shift;
            }
        }
    }

    /// The lanes in which the table may hold one of the visited ideals.
    #[inline(always)]
    pub fn passes<V: Vector, F: Fields<Real = V>>(&self, visited: &Visited<F>) -> u64 {
        let mut found = [0; 64];
        for (lane, words) in (0..V::WIDTH).zip(self.words.chunks_exact(self.per_lane)) {
            let mut bits = 0;
            for key in visited.keys(lane) {
                let (word, shift) = place(key, words.len());
                bits |= words[word] >> shift;
            }
            found[lane] = bits as u8 & 1;
        }
        lanes_where(&found)
    }
}
