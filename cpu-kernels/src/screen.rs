//! The first look at a probe in the running lanes, which rules out nearly all misses.

use super::{
    prints::{Print, Prints, ROW, lanes_where},
    probe::Probe,
    vector::Vector,
};

/// From this many entries on, setting and testing bits is quicker than scanning prints. Measured.
const BITMAP_FROM: usize = 9 * ROW;

/// With this many bits for each entry, under one probe in ten passes by chance.
const BITS_PER_ENTRY: usize = 40;

pub enum Screen {
    /// A copy of each lane's prints.
    Prints(Prints),
    /// For each lane, a bit for each value of a print's last bits.
    Bitmap { words: Vec<u32>, per_lane: usize },
}

/// The word of a lane's bitmap, and the shift within it.
#[inline(always)]
fn place(print: Print, words: usize) -> (usize, u32) {
    (usize::from(print / 32) & (words - 1), u32::from(print % 32))
}

impl Screen {
    pub fn new<V: Vector>(entries: usize) -> Self {
        if entries < BITMAP_FROM {
            return Self::Prints(Prints::new::<V>(entries));
        }
        let per_lane = (entries * BITS_PER_ENTRY)
            .next_power_of_two()
            .min(1 << Print::BITS)
            / 32;
        Self::Bitmap {
            words: vec![0; per_lane * V::WIDTH],
            per_lane,
        }
    }

    /// Gives `lane` the table in lane `column` of `source`.
    #[inline(always)]
    pub fn load(&mut self, lane: usize, source: &Prints, column: usize) {
        match self {
            Self::Prints(prints) => prints.copy_lane(lane, source, column),
            Self::Bitmap { words, per_lane } => {
                let words = &mut words[lane * *per_lane..][..(*per_lane).max(1)];
                words.fill(0);
                for row in source.lane(column) {
                    for print in row.0 {
                        let (word, shift) = place(print, words.len());
                        words[word] |= 1 << shift;
                    }
                }
            }
        }
    }

    /// The `live` lanes in which the probe may meet the table.
    #[inline(always)]
    pub fn suspects<V: Vector>(&self, probe: &Probe<V>, live: u64) -> u64 {
        match self {
            Self::Prints(prints) => prints.suspects(probe, live),
            Self::Bitmap { words, per_lane } => {
                let mut found = [0; 64];
                for (lane, words) in (0..V::WIDTH).zip(words.chunks_exact(*per_lane)) {
                    let mut bits = 0;
                    for key in probe.keys(lane) {
                        let (word, shift) = place(key, words.len());
                        bits |= words[word] >> shift;
                    }
                    found[lane] = bits as u8 & 1;
                }
                live & lanes_where(&found)
            }
        }
    }
}
