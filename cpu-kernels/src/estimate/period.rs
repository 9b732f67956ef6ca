//! The characters of one prime, which repeat along the candidates.

/// The candidates whose Euler products are summed at once.
pub const TILE: usize = 4096;

/// For each of the first `len` candidates, the value for χ(p) = −1, 0 or 1.
pub fn characters<T: Copy>(prime: u32, [inert, ramified, split]: [T; 3], len: usize) -> Vec<T> {
    let period = prime as usize;
    let mut values = vec![inert; period];
    // 8k+5 ≡ 16n² at k ≡ 2n² − 5/8, and p² ≡ 1 (mod 8) gives the k for n = 0.
    let mut k = 5 * period % 8 * period / 8;
    values[k] = ramified;
    let mut difference = 2;
    let reduced = |sum: usize| sum.min(sum.wrapping_sub(period));
    for _ in 0..period / 2 {
        k = reduced(k + difference);
        difference = reduced(difference + 4 % period);
        values[k] = split;
    }
    while values.len() < len {
        values.extend_from_within(..values.len().min(len - values.len()));
    }
    values
}

/// A pattern along the candidates, and its place at the tile that is likely to come next.
pub struct Period<T: 'static> {
    pattern: &'static [T],
    length: u32,
    /// ⌊(2^64 − 1)/`length`⌋, which spares a lone d a division for each prime.
    reciprocal: u64,
    /// What one tile adds to the phase.
    advance: u32,
    next_tile: u64,
    next_phase: u32,
}

impl<T> Period<T> {
    /// `pattern` goes on beyond its first `length` items for as many as will be read at once.
    pub fn new(length: u32, pattern: &'static [T]) -> Self {
        Self {
            pattern,
            length,
            reciprocal: u64::MAX / u64::from(length),
            advance: TILE as u32 % length,
            next_tile: 0,
            next_phase: 0,
        }
    }

    /// The item for the candidate 8k+5.
    #[inline(always)]
    pub fn item(&self, k: u64) -> &T {
        // The quotient is right, or one too small.
        let quotient = ((u128::from(k) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = (k - quotient * u64::from(self.length)) as u32;
        &self.pattern[rest.min(rest.wrapping_sub(self.length)) as usize]
    }

    /// The pattern from the first candidate of the tile with this number on.
    #[inline(always)]
    pub fn at<const LEN: usize>(&mut self, tile: u64) -> &'static [T; LEN] {
        let phase = if tile == self.next_tile {
            self.next_phase
        } else {
            (tile * TILE as u64 % u64::from(self.length)) as u32
        };
        let sum = phase + self.advance;
        (self.next_tile, self.next_phase) = (tile + 1, sum.min(sum.wrapping_sub(self.length)));
        self.pattern[phase as usize..]
            .first_chunk()
            .expect("the pattern is long enough")
    }
}
