//! Striking arithmetic progressions out of a vector of bits.

use crate::base::{
    bits::Bits,
    range::Candidates,
    tuning::{PATTERN_STEPS, WINDOW, WINDOW_STEPS},
};

/// The candidates with k = first, first + step, ...
#[derive(Clone, Copy)]
pub(super) struct Progression {
    pub first: u64,
    pub step: u64,
}

/// The candidates that lie in none of the progressions.
#[inline(always)]
pub(super) fn survivors(
    candidates: Candidates,
    progressions: impl Iterator<Item = Progression>,
) -> Bits {
    let len = (candidates.end - candidates.start) as usize;
    let mut words = vec![u64::MAX; len.div_ceil(64)];
    let mut frequent = Vec::new();
    for Progression { first, step } in progressions {
        let offset = match candidates.start.checked_sub(first + 1) {
            Some(behind) => step - 1 - behind % step,
            None => first - candidates.start,
        };
        let (offset, step) = (offset as usize, step as usize);
        if step < PATTERN_STEPS {
            strike_by_pattern(&mut words, offset, step);
        } else if step < WINDOW_STEPS {
            frequent.push((offset, step));
        } else {
            strike(&mut words, offset, step);
        }
    }
    for window in words.chunks_mut(WINDOW) {
        for (offset, step) in &mut frequent {
            *offset = strike(window, *offset, *step) - 64 * window.len();
        }
    }
    Bits::from_words(words, len)
}

/// Returns the first index beyond the words.
#[inline(always)]
fn strike(words: &mut [u64], mut index: usize, step: usize) -> usize {
    while let Some(word) = words.get_mut(index / 64) {
        *word &= !(1 << (index % 64));
        index += step;
    }
    index
}

#[inline(always)]
fn strike_by_pattern(words: &mut [u64], offset: usize, step: usize) {
    // The pattern repeats after `step` words, once the progression has begun.
    let period = step * (PATTERN_STEPS / step);
    let head = (offset / (64 * step) + 1) * step;
    let (head, tail) = words.split_at_mut(head.min(words.len()));
    strike(head, offset, step);
    let mut pattern = [u64::MAX; PATTERN_STEPS];
    strike(&mut pattern[..period], offset % step, step);
    for repeat in tail.chunks_mut(period) {
        for (word, mask) in repeat.iter_mut().zip(&pattern) {
            *word &= mask;
        }
    }
}
