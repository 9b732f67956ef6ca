//! Which blocks may hold a wanted field.

use super::FieldFilter;
use crate::{
    Range, Result, Tally,
    base::BlockIndex,
    store::{Part, Store},
};

/// The blocks of `stride`, but for those whose stored tallies show no match.
pub(super) fn not_ruled_out(
    store: Option<&Store>,
    stride: Range,
    filter: FieldFilter,
) -> Result<Vec<Range>> {
    let Some(store) = store else {
        return Ok(vec![stride]);
    };
    let rules_out = |tally: &Tally| {
        tally
            .cubic
            .is_some_and(|cubic| !filter.finds_any_in(&cubic))
    };
    let indices = stride.blocks();
    if store.gaps(stride, Part::Cubic)?.is_empty()
        && rules_out(&store.sum(BlockIndex(indices.start), BlockIndex(indices.end - 1))?)
    {
        return Ok(Vec::new());
    }
    let mut blocks: Vec<Option<Range>> = stride.split(1).map(Some).collect();
    for record in store.records(stride) {
        let record = record?;
        if rules_out(&record.tally) {
            blocks[(record.index.0 - indices.start) as usize] = None;
        }
    }
    Ok(blocks.into_iter().flatten().collect())
}
