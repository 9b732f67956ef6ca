//! The `paper` kernel: Algorithms 1 to 4 of Breuer and Punch, *Quadratic units and cubic fields*
//! (arXiv:2507.06579). It shares no arithmetic with the tuned search, so each can check the other.
//!
//! One guard is added. The paper does not bound the length of a giant step, and one that jumps
//! the dictionary finds a power of ε in place of ε. So each step is measured, and one that is
//! too long is walked back.

mod compose;
mod dictionary;
mod ideal;
mod integer;
#[cfg(test)]
mod tests;

use core::f32::consts::LOG2_E;

use crate::Residue;
use compose::nucomp_choose;
pub use dictionary::Storage;
use dictionary::{Dictionary, WORDS_PER_FILTER_WORD};
use ideal::{Element, Field, Ideal};
use integer::Integer;

/// The largest d that [`search_narrow`] takes.
pub const NARROW_LIMIT: u64 = i64::LIMIT;

/// Below this, √d is known only roughly (see `Field::element`) and d^(1/4) is too short a stride
/// to outrun the error of a composition. The cycle is then at most a few hundred steps long.
const SMALLEST_WITH_GIANT_STEPS: u64 = 10_000;

/// Measured sizes are trusted to within this factor. Each is a product of under a hundred terms,
/// and a term's relative error is below 10^-4, nearly all of it from √d.
const TOLERANCE: f32 = 1.05;

/// The words of [`Storage`] that suit d. Less is never wrong, but makes the search give up.
pub fn storage_words(d: u64) -> usize {
    // A baby step gains 1.19 in log θ on average, so this leaves a quarter to spare.
    let entries = d.isqrt().isqrt() as usize * 21 / 20 + 64;
    entries + entries.div_ceil(WORDS_PER_FILTER_WORD as usize - 1)
}

/// The residue of ε for a squarefree d ≡ 5 (mod 8) up to 10^18. Where the search gives up, the
/// answer comes from the continued fraction.
#[cfg(not(target_arch = "nvptx64"))]
pub fn residue(d: u64, storage: &mut [u64]) -> Residue {
    search_narrow(d, storage)
        .or_else(|| search::<i128, _>(d, storage))
        .unwrap_or_else(|| crate::continued_fraction::residue(d))
}

/// The search in 64-bit integers. `None` if d is above [`NARROW_LIMIT`], the storage is full,
/// or a guard fails.
pub fn search_narrow<S: Storage + ?Sized>(d: u64, storage: &mut S) -> Option<Residue> {
    search::<i64, S>(d, storage)
}

/// Algorithm 1.
fn search<I: Integer, S: Storage + ?Sized>(d: u64, storage: &mut S) -> Option<Residue> {
    if d > I::LIMIT || storage.capacity() < WORDS_PER_FILTER_WORD {
        return None;
    }
    let field = Field::<I>::new(d);
    let mut dictionary = Dictionary::new(storage);
    let residue = match baby_steps(&field, &mut dictionary)? {
        Babies::Unit(residue) => residue,
        Babies::Stride(stride) => giant_steps(&field, &dictionary, &stride)?,
    };
    Some(Residue::new(residue))
}

enum Babies<I> {
    /// The cycle was short, and ε has this residue.
    Unit(u32),
    Stride(Stride<I>),
}

/// The ideal (μ₁) = (θⱼ).
struct Stride<I> {
    ideal: Ideal<I>,
    residue: u32,
    /// A lower bound on θⱼ.
    size: f32,
    /// θⱼ₊₂/θⱼ: how far the dictionary reaches beyond the stride.
    slack: f32,
}

fn baby_steps<I: Integer, S: Storage + ?Sized>(
    field: &Field<I>,
    dictionary: &mut Dictionary<S>,
) -> Option<Babies<I>> {
    let mut ideal = Ideal {
        q: I::TWO,
        p: I::ONE,
    }
    .as_reduced(field)?;
    dictionary.insert(ideal, 0)?;
    // θ is `theta.size`·2^`exponent`, since it soon outgrows any float.
    let (mut theta, mut exponent) = (Element::ONE, 0);
    let stop = match field.d < I::from(SMALLEST_WITH_GIANT_STEPS as i64) {
        true => u32::MAX,
        false => (field.fourth_root.to_f32() * LOG2_E) as u32,
    };
    let mut stride = None;
    let mut slack = 1.0;
    let mut extra_steps = 0;
    while extra_steps < 2 {
        let (next, factor) = ideal.rho(field)?;
        // At the cycle's point of symmetry, ε is θ²/N(θ) or θθ'/N(θ), and norms are odd.
        if next.p == ideal.p && ideal.q != I::TWO {
            return Some(Babies::Unit(2 * theta.residue));
        }
        if next.q == ideal.q {
            return Some(Babies::Unit(2 * theta.residue + factor.residue));
        }
        if exponent >= stop {
            stride.get_or_insert((ideal, theta.residue, exponent));
            slack *= factor.size;
            extra_steps += 1;
        }
        (ideal, theta) = (next, theta * factor);
        // A factor just above 1 can be rounded to just below it.
        let gained = (theta.size.to_bits() >> 23).saturating_sub(127);
        theta.size = f32::from_bits(theta.size.to_bits() - (gained << 23));
        exponent += gained;
        dictionary.insert(ideal, theta.residue)?;
    }
    let (ideal, residue, exponent) = stride?;
    // One less than the exponent allows for the rounding errors gathered in θ.
    let size = f32::from_bits((exponent.min(127) - 1 + 127) << 23);
    Some(Babies::Stride(Stride {
        ideal,
        residue,
        size,
        slack,
    }))
}

/// The dictionary holds every reduced ideal with a generator in [1, θⱼ₊₂], and ε lies beyond them
/// since no symmetry was met. μ₂ starts beyond them too, and no step multiplies μ by more than
/// θⱼ₊₂. So the first μ found in the dictionary is ε·θ for the θ stored there.
fn giant_steps<I: Integer, S: Storage + ?Sized>(
    field: &Field<I>,
    dictionary: &Dictionary<S>,
    stride: &Stride<I>,
) -> Option<u32> {
    let (mut ideal, mut residue) = (stride.ideal, stride.residue);
    loop {
        // μ gains the stride times `correction`.
        let (mut product, gamma) = nucomp_choose(field, stride.ideal, ideal);
        let mut correction = Element::ONE / gamma;
        ideal = loop {
            if let Some(reduced) = product.as_reduced(field) {
                break reduced;
            }
            let (next, factor) = product.rho(field)?;
            (product, correction) = (next, correction * factor);
        };
        if !correction.size.is_normal() {
            return None;
        }
        while correction.size * TOLERANCE > stride.slack {
            let (previous, factor) = ideal.predecessor(field)?;
            (ideal, correction) = (previous, correction / factor);
        }
        // A gain of more than the slack clears the dictionary at the first step, and makes each
        // later one advance, so that the loop ends.
        if correction.size * stride.size < stride.slack * TOLERANCE {
            return None;
        }
        residue = (residue + stride.residue + correction.residue) % 3;
        if let Some(stored) = dictionary.get(ideal) {
            return Some(residue + 2 * stored);
        }
    }
}
