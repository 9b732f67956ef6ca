//! Listing cubic forms on SIMD lanes.

mod index;
mod marker;
mod runs;
#[cfg(test)]
mod tests;

use arithmetic::cubic::{Form, Share, Target};
pub use marker::mark;
use runs::Runs;

use crate::{Level, stage};

/// Appends the forms of one share. It is quick only for a narrow target.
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
