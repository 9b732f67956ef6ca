//! Drawing a random sample of some answers, and searching it again as a check.

use super::{Backend, Goal};
use crate::{Residue, Result, base::Bits};

/// Of the d that a GPU searches, one in this many is recomputed: what one core can do
/// beside a GPU 1,000 times as fast.
pub(crate) const SEARCHED_PER_SAMPLE: usize = 1024;

/// Of the d that the cubic sieve settles, one in this many is searched as well. The sample is small
/// because lanes stand empty in so short a list: each of its d costs as much as fifty others.
pub(crate) const SETTLED_PER_SAMPLE: usize = 8192;

/// About `count` ascending indices below `len`: one from each stretch, so that no part is missed.
pub(crate) fn draw(len: usize, count: usize) -> impl Iterator<Item = usize> {
    let stretch = (len / count.max(1)).max(1);
    let starts = (0..len).step_by(stretch);
    starts.map(move |start| fastrand::usize(start..len.min(start + stretch)))
}

/// The ascending indices of about one in `rate` of the `members`, from at least `fewest` draws.
#[inline(always)]
pub(crate) fn draw_members(
    members: &Bits,
    rate: usize,
    fewest: usize,
) -> impl Iterator<Item = usize> {
    let words = members.words();
    let count = (members.count() as usize).div_ceil(rate).max(fewest);
    let drawn = draw(words.len(), count).filter(|&word| words[word] != 0);
    drawn.map(|word| {
        // The first member at or after a random bit, going round the word.
        let from = fastrand::u32(..64);
        let bit = (from + words[word].rotate_right(from).trailing_zeros()) % 64;
        64 * word + bit as usize
    })
}

/// Each d of a sample with the answer that is claimed for it, and the one that `backend` finds.
pub(crate) fn search_again<T>(
    backend: &dyn Backend,
    sample: Vec<(u64, T)>,
    goal: Goal,
) -> Result<impl Iterator<Item = ((u64, T), Residue)> + use<T>> {
    let discriminants: Vec<u64> = sample.iter().map(|&(d, _)| d).collect();
    let found = backend.search(&discriminants, goal)?;
    assert_eq!(found.len(), sample.len());
    Ok(sample.into_iter().zip(found))
}
