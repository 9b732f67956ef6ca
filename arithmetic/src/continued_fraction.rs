//! The obvious oracle: walk the continued fraction of (1+√d)/2 to its point of symmetry.

use crate::Residue;

/// The residue of the fundamental unit, in O(√d) steps. `d` is a non-square ≡ 5 (mod 8) below 2^62,
/// where 2√d, which bounds every value of the walk, still fits in 32 bits.
pub fn residue(d: u64) -> Residue {
    let s = d.isqrt() as u32;
    // The first step from the whole ring leads to the largest odd b ≤ s.
    let mut b = (s - 1) | 1;
    let mut a = ((d - u64::from(b) * u64::from(b)) / 4) as u32;
    let mut c = 1_u32;
    let mut before = Residue::Zero;
    let mut here = Residue::of_generator(b.into());
    while a != c {
        let q = (s + b) / (2 * a);
        let next_b = 2 * a * q - b;
        if next_b == b {
            return here + here;
        }
        let next_a = i64::from(c) + i64::from(q) * (i64::from(b) - i64::from(next_b)) / 2;
        (a, b, c) = (next_a as u32, next_b, a);
        (before, here) = (here, here + Residue::of_generator(b.into()));
    }
    before + here
}
