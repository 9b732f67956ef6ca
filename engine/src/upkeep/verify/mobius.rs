//! Checking the stored numbers of squarefree d against a Möbius sum.

use super::{Audit, indexed_tally};
use crate::base::OddMobius;
use crate::store::{BlockSet, Fault, Store};
use crate::{Engine, Range, Result};

/// The blocks that are summed one by one at once, in 8 MB.
const BLOCKS_AT_ONCE: u64 = 1 << 20;

/// Compares each stretch of `blocks` with the Möbius sum, and each block of a stretch that differs.
pub(super) fn compare(
    engine: &Engine,
    store: &Store,
    blocks: &BlockSet,
    audit: &mut Audit,
) -> Result<()> {
    let ranges = blocks.ranges();
    let mobius = OddMobius::up_to(ranges.last().map_or(0, |range| range.stop().isqrt()));
    for range in ranges {
        engine.check_cancel()?;
        let Some(tally) = indexed_tally(store, range, audit)? else {
            continue;
        };
        if tally.counts.squarefree == mobius.squarefree_in(range) {
            audit.mobius_sums += 1;
            continue;
        }
        let (mut wrong, mut first_reason) = (BlockSet::default(), None);
        for piece in BlockSet::from(range.blocks()).pieces(BLOCKS_AT_ONCE) {
            engine.check_cancel()?;
            let records = store.records(Range::of_blocks(piece.clone()));
            for (record, sum) in records.zip(mobius.squarefree_in_each(piece)) {
                let record = record?;
                let (stored, range) = (record.tally.counts.squarefree, record.index.range());
                if stored as i64 != sum {
                    let reason =
                        format!("the store has {stored} squarefree d, but the Möbius sum is {sum}");
                    audit.condemn(range.blocks(), &reason);
                    wrong.insert_one(record.index);
                    first_reason.get_or_insert(format!("in {range}, {reason}"));
                }
            }
        }
        match first_reason {
            Some(reason) => store.blame(engine, &wrong, Fault::Count, &reason)?,
            None => audit.report_unreadable(range.blocks(), "the index does not add up"),
        }
    }
    Ok(())
}
