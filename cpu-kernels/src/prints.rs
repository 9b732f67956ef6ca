//! 16-bit prints of each stored b, laid out so that a few vector comparisons scan one lane's table.
//! A print only says where to compare exactly.

use super::{
    probe::Probe,
    vector::{Float, InstructionSet, Vector},
};
use arithmetic::lanes::Lanes;

/// The last 16 bits of (b−1)/2.
pub type Print = u16;

/// The prints in a cache line.
pub const ROW: usize = 32;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct PrintRow(pub [Print; ROW]);

/// A float that holds (b−1)/2 exactly, in its low bits.
#[inline(always)]
pub fn print_of<V: Lanes>(half_b: V) -> V {
    half_b - V::splat(0.5) + V::splat(V::ROUNDER)
}

/// The prints of a vector of tables: the rows of lane 0, then those of lane 1, and so on.
pub struct Prints {
    rows: Vec<PrintRow>,
    per_lane: usize,
}

/// Two prints, of an even entry and of the next.
type Couple = u32;

/// The side of the square of couples that is transposed in registers.
const SIDE: usize = ROW / 2;

/// One row's worth of entries for every lane, as they are made: entry by entry.
#[repr(align(64))]
pub struct Sheet([[Couple; 64]; SIDE]);

/// Interleaves the two halves of a square. Four riffles transpose it.
#[inline(always)]
fn riffle(source: &[[Couple; SIDE]; SIDE]) -> [[Couple; SIDE]; SIDE] {
    let mut target = [[0; SIDE]; SIDE];
    let (low, high) = source.as_flattened().split_at(SIDE * SIDE / 2);
    for (pair, (low, high)) in target
        .as_flattened_mut()
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(low.iter().zip(high))
    {
        *pair = [*low, *high];
    }
    target
}

impl Sheet {
    pub fn blank() -> Self {
        Self([[0; 64]; SIDE])
    }

    /// Entries must come in order.
    #[inline(always)]
    pub fn write<V: Vector>(&mut self, entry: usize, half_b: V) {
        let (kept, shift) = if entry.is_multiple_of(2) {
            (0, 0)
        } else {
            (0xffff, 16)
        };
        for (couple, source) in self.0[entry / 2].iter_mut().zip(print_of(half_b).floats()) {
            *couple = *couple & kept | Couple::from(source.low_bits()) << shift;
        }
    }
}

impl Prints {
    pub fn new<V: Vector>(entries: usize) -> Self {
        let per_lane = entries.div_ceil(ROW);
        Self {
            rows: vec![PrintRow([0; ROW]); per_lane * V::WIDTH],
            per_lane,
        }
    }

    /// Moves the sheet into row `row` of each lane.
    #[inline(always)]
    pub fn transpose<V: Vector>(&mut self, row: usize, sheet: &Sheet) {
        for (first, lanes) in (0..V::WIDTH)
            .step_by(SIDE)
            .zip(self.rows.chunks_mut(SIDE * self.per_lane))
        {
            let mut square = [[0; SIDE]; SIDE];
            for (target, source) in square.iter_mut().zip(&sheet.0) {
                target.copy_from_slice(&source[first..first + SIDE]);
            }
            let square = riffle(&riffle(&riffle(&riffle(&square))));
            for (rows, couples) in lanes.chunks_exact_mut(self.per_lane).zip(&square) {
                for (prints, couple) in rows[row].0.as_chunks_mut().0.iter_mut().zip(couples) {
                    *prints = [*couple as Print, (couple >> 16) as Print];
                }
            }
        }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> &[PrintRow] {
        &self.rows[lane * self.per_lane..][..self.per_lane]
    }

    #[inline(always)]
    pub fn copy_lane(&mut self, lane: usize, source: &Self, source_lane: usize) {
        let (target, source) = (
            &mut self.rows[lane * self.per_lane..][..self.per_lane],
            source.lane(source_lane),
        );
        match (target, source) {
            ([target], [source]) => *target = *source,
            (target, source) => target.copy_from_slice(source),
        }
    }

    /// The `live` lanes in which the probe shares a print with the table.
    #[inline(always)]
    pub fn suspects<V: Vector>(&self, probe: &Probe<V>, live: u64) -> u64 {
        // With the length known, the short scans need no inner loop and no test for idle lanes.
        live & match self.per_lane {
            1 => self.scan(probe, 1, u64::MAX),
            2 => self.scan(probe, 2, u64::MAX),
            rows => self.scan(probe, rows, live),
        }
    }

    #[inline(always)]
    fn scan<V: Vector>(&self, probe: &Probe<V>, per_lane: usize, live: u64) -> u64 {
        let mut found = [0_u8; 64];
        for (lane, rows) in self.rows[..per_lane * V::WIDTH]
            .chunks_exact(per_lane)
            .enumerate()
        {
            found[lane % 64] =
                u8::from(live >> lane & 1 == 1 && V::Set::any_match(rows, probe.keys(lane)));
        }
        lanes_where(&found)
    }
}

/// Bit i is byte i, which is 0 or 1.
#[inline(always)]
pub fn lanes_where(flags: &[u8; 64]) -> u64 {
    // The multiplication gathers the lowest bit of each byte.
    let gather =
        |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags
        .as_chunks()
        .0
        .iter()
        .rev()
        .fold(0, |bits, bytes| bits << 8 | gather(bytes))
}
