//! Listing cubic forms on SIMD lanes.

mod index;
mod lists;
mod marker;
mod runs;
#[cfg(test)]
mod tests;

use std::ops::Range;

use arithmetic::cubic::{Form, Share, Target};
pub use lists::{LIST_LEN, Lists, NoMemory};
pub use marker::{is_marked, mark};
use runs::Runs;

use crate::{Level, stage};

/// The mark of each of the `candidates`, modulo 256. There is at least one, and they lie in the
/// segment that has `all` these lists.
pub fn marks_of(level: Level, all: &[Lists], candidates: &Range<u64>) -> Vec<u8> {
    level.compiled(
        stage::AddMarks,
        #[inline(always)]
        || lists::add_up(all, candidates),
    )
}

/// Appends the forms of one share, but not all of those whose discriminant is a multiple of 9. It is
/// quick only for a narrow target.
pub fn list(level: Level, target: Target, share: Share, forms: &mut Vec<Form>) {
    level.compiled(
        stage::ListForms,
        #[inline(always)]
        || {
            Runs::<index::Narrow>::for_each(
                target,
                target.rows(share),
                #[inline(always)]
                |runs| {
                    let lens = &runs.lens[..runs.count];
                    if lens.iter().fold(0, |any, len| any | len) != 0 {
                        forms.extend((0..lens.len()).flat_map(|run| runs.forms(run, target)));
                    }
                },
            )
        },
    );
}
