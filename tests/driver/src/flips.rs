//! The faults of a card that is only rarely wrong. The seed, the kernel and d alone decide what flips,
//! so that a run goes wrong in the same way however it is cut into launches.

use arithmetic::Residue;
use fastrand::Rng;
use gpu_kernels::{
    Output,
    sieve::{BLOCK_CANDIDATES, BLOCK_WORDS, Batch, Pick, Plane, Step},
};

use crate::{
    driver::SETTINGS,
    memory::{Memory, Outcome},
    native::Search,
    ptx::Grid,
};

/// Chooses about one d in `rarity`, or none if that is zero.
struct Lottery {
    rarity: u64,
    key: u64,
}

impl Lottery {
    /// Each `kind` of flip chooses its own d.
    fn new(rarity: u64, kind: u64) -> Self {
        let key = Rng::with_seed(SETTINGS.seed.rotate_left(8) ^ kind).u64(..);
        Self { rarity, key }
    }

    /// More random numbers for `d`, if it is chosen.
    fn draw(&self, d: u64) -> Option<Rng> {
        // The generator gives like numbers for like seeds, so the factor spreads neighbouring d.
        let mut rng = Rng::with_seed(self.key ^ d.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        (self.rarity != 0 && d > SETTINGS.flip_above && rng.u64(..self.rarity) == 0).then_some(rng)
    }
}

/// Turns some verdicts of a search that has ended into their opposites, and returns how many.
pub fn after_search(grid: &Grid, memory: &mut Memory) -> Outcome<u64> {
    let Some(search) = Search::of(grid).filter(|_| SETTINGS.flip_answers != 0) else {
        return Ok(0);
    };
    if search.asks_known_answers(memory)? {
        return Ok(0);
    }
    let kernel = grid.kernel.name.bytes().map(u64::from).sum();
    let (lottery, mut flipped) = (Lottery::new(SETTINGS.flip_answers, kernel), 0);
    let discriminants = search.discriminants(memory)?;
    let words = search.output(memory)?.as_chunks_mut().0;
    for (index, d) in discriminants.into_iter().enumerate() {
        let (place, shift) = Output::place(index);
        let word = u32::from_le_bytes(words[place]);
        if let Some(residue) = (word >> shift & 3).checked_sub(1)
            && let Some(mut rng) = lottery.draw(d)
        {
            let wrong = Residue::new(if residue == 0 { rng.u32(1..3) } else { 0 });
            words[place] = (word & !(3 << shift) | Output::encode(index, wrong).1).to_le_bytes();
            flipped += 1;
        }
    }
    Ok(flipped)
}

/// Flips some of the bits that a launch of [`Pick`] is about to read, and returns how many.
pub fn before_pick(grid: &Grid, memory: &mut Memory) -> Outcome<u64> {
    if grid.kernel.name != Pick::NAME || grid.parameters.len() != size_of::<Pick>() {
        return Ok(0);
    }
    // SAFETY: there are enough bytes, and a `Pick` is made of plain numbers.
    let slice = unsafe { grid.parameters.as_ptr().cast::<Pick>().read_unaligned() }.slice;
    let batch = slice.batch;
    let index_of = |word| word / BLOCK_WORDS * BLOCK_CANDIDATES + word % BLOCK_WORDS * 64;
    let indices =
        batch.start.max(index_of(slice.first))..batch.end.min(index_of(slice.first + slice.words));
    let targets = [
        (SETTINGS.flip_marks * u64::from(batch.marks.0 != 0), None),
        (SETTINGS.flip_squarefree, Some(Plane::Squarefree)),
        (SETTINGS.flip_primes, Some(Plane::Primes)),
    ];
    let mut flipped = 0;
    for ((rarity, plane), kind) in targets.into_iter().zip(1..) {
        if rarity == 0 {
            continue;
        }
        let lottery = Lottery::new(rarity, kind);
        for index in indices.clone() {
            let Some(mut rng) = lottery.draw(8 * (batch.origin + u64::from(index)) + 5) else {
                continue;
            };
            let (word, bit) = Batch::place(index);
            let (address, bit) = match plane {
                Some(plane) => (batch.plane(plane).at(word).0 + u64::from(bit / 8), bit % 8),
                None => (batch.marks.at(index).0, rng.u32(..8)),
            };
            memory.bytes(address, 1)?[0] ^= 1 << bit;
            flipped += 1;
        }
    }
    Ok(flipped)
}
