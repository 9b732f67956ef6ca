//! The index: a tree of sums over the records. Node n of level L sums the stored blocks from n·32^L
//! up to (n+1)·32^L, and the records are level 0. A prefix sum takes one short scan per level.

use std::collections::BTreeMap;

use super::{
    database::{Database, Entry},
    settings::Column,
};
use crate::base::BlockIndex;
use crate::store::{
    BlockSet, Coverage, Part, StoreError,
    format::{ALL_BLOCKS, Blocks, Summary, codec, overlap},
};
use crate::{Range, Result};

/// A node has 2^5 children.
const FANOUT_BITS: u32 = 5;

/// The blocks under a node of level 1.
pub(crate) const GROUP: u64 = 1 << FANOUT_BITS;

/// The root spans 32^6 > 10^9 blocks. It is not stored, so an empty store has no keys.
const ROOT: Node = Node {
    level: 6,
    number: 0,
};

const _: () = assert!(ALL_BLOCKS.end <= 1 << (FANOUT_BITS * ROOT.level));

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    level: u32,
    number: u64,
}

impl Node {
    fn key(self) -> u64 {
        u64::from(self.level) << 56 | self.number
    }

    fn blocks(self) -> Blocks {
        let shift = FANOUT_BITS * self.level;
        overlap(
            &(self.number << shift..(self.number + 1) << shift),
            &ALL_BLOCKS,
        )
    }

    fn range(self) -> Range {
        Range::of_blocks(self.blocks())
    }

    fn decode(self, database: &Database, bytes: &[u8]) -> Result<Summary> {
        if self.level == 0 {
            let record = database.decode_record(BlockIndex(self.number), bytes)?;
            return Ok(record.summary());
        }
        codec::decode(self.key(), bytes)
            .filter(Summary::is_possible)
            .ok_or_else(|| database.damaged(self.range(), "a node of the index fails its checksum"))
    }

    fn read(self, database: &Database) -> Result<Summary> {
        match database.get(Column::Index, self.key(), self.range())? {
            Some(bytes) => self.decode(database, &bytes),
            None => Ok(Summary::default()),
        }
    }

    /// The children that hold a block. They must add up to this node's `own` summary.
    fn children(self, database: &Database, own: Option<&Summary>) -> Result<Vec<(Self, Summary)>> {
        let level = self.level - 1;
        let first = Self {
            level,
            number: self.number << FANOUT_BITS,
        };
        let column = if level == 0 {
            Column::Records
        } else {
            Column::Index
        };
        let (mut children, mut sum) = (Vec::new(), Summary::default());
        let keys = first.key()..first.key() + (1 << FANOUT_BITS);
        database.scan(column, keys, self.range(), |key, bytes| {
            let child = Self {
                level,
                number: first.number + (key - first.key()),
            };
            let summary = child.decode(database, bytes)?;
            sum += &summary;
            children.push((child, summary));
            Ok(())
        })?;
        if own.is_some_and(|own| *own != sum) {
            return Err(database.damaged(self.range(), "the index does not add up"));
        }
        Ok(children)
    }

    /// Shows `wants_detail` each child that meets `blocks`, and enters those for which it says so.
    fn walk(
        self,
        database: &Database,
        own: Option<&Summary>,
        blocks: &Blocks,
        wants_detail: &mut impl FnMut(Blocks, &Summary) -> bool,
    ) -> Result<()> {
        for (child, summary) in self.children(database, own)? {
            let meets = !overlap(&child.blocks(), blocks).is_empty();
            if meets && wants_detail(child.blocks(), &summary) {
                child.walk(database, Some(&summary), blocks, wants_detail)?;
            }
        }
        Ok(())
    }

    /// Like [`Node::walk`] over all blocks, but notes a broken node and goes on beside it.
    fn walk_past_damage(
        self,
        database: &Database,
        own: Option<&Summary>,
        faults: &mut IndexFaults,
        wants_detail: &mut impl FnMut(Blocks, &Summary) -> bool,
    ) -> Result<()> {
        match StoreError::tolerate_damage(self.children(database, own))? {
            Ok(children) => {
                for (child, summary) in children {
                    if wants_detail(child.blocks(), &summary) && child.level > 0 {
                        child.walk_past_damage(database, Some(&summary), faults, wants_detail)?;
                    }
                }
            }
            Err(reason) => faults.push((self.blocks(), reason)),
        }
        Ok(())
    }
}

/// The sum over those of `blocks` that are stored.
pub(crate) fn sum(database: &Database, blocks: &Blocks) -> Result<Summary> {
    let mut total = Summary::default();
    ROOT.walk(database, None, blocks, &mut |span, summary| {
        let inside = overlap(&span, blocks) == span;
        if inside {
            total += summary;
        }
        !inside
    })?;
    Ok(total)
}

/// What the index has for the `number`-th [`GROUP`] of blocks, whatever their records say.
pub(crate) fn group_sum(database: &Database, number: u64) -> Result<Summary> {
    Node { level: 1, number }.read(database)
}

/// Those of `blocks` that have `part`.
pub(crate) fn stored(database: &Database, blocks: &Blocks, part: Part) -> Result<BlockSet> {
    let mut found = BlockSet::default();
    ROOT.walk(database, None, blocks, &mut |span, summary| {
        let count = summary.blocks_with(part);
        let full = count == span.end - span.start;
        if full {
            found.insert(overlap(&span, blocks));
        }
        !full && count > 0
    })?;
    Ok(found)
}

pub(crate) fn coverage(database: &Database) -> Result<Coverage> {
    let mut coverage = Coverage::default();
    ROOT.walk(database, None, &ALL_BLOCKS, &mut |span, summary| {
        note_whole_parts(&mut coverage, span, summary)
    })?;
    Ok(coverage)
}

/// Notes each part that all the blocks of `span` have, and tells whether only some have another.
fn note_whole_parts(coverage: &mut Coverage, span: Blocks, summary: &Summary) -> bool {
    let mut mixed = false;
    for part in Part::ALL {
        match summary.blocks_with(part) {
            0 => {}
            count if count == span.end - span.start => coverage[part].insert(span.clone()),
            _ => mixed = true,
        }
    }
    mixed
}

/// What some blocks add to the index, by the number of their [`GROUP`].
#[derive(Default)]
pub(crate) struct Gains(BTreeMap<u64, Summary>);

impl Gains {
    pub fn add(&mut self, index: BlockIndex, gain: &Summary) {
        *self.0.entry(index.0 / GROUP).or_default() += gain;
    }

    /// The entries that bring the nodes above those blocks up to date, each node once.
    pub fn updates(&self, database: &Database) -> Result<Vec<Entry>> {
        let mut nodes: BTreeMap<Node, Summary> = BTreeMap::new();
        for (group, gain) in &self.0 {
            for level in 1..ROOT.level {
                let number = group >> (FANOUT_BITS * (level - 1));
                *nodes.entry(Node { level, number }).or_default() += gain;
            }
        }
        let update = |(node, mut sum): (Node, Summary)| {
            sum += &node.read(database)?;
            Ok((Column::Index, node.key(), codec::encode(node.key(), sum)))
        };
        nodes.into_iter().map(update).collect()
    }
}

/// The nodes that cannot be read or do not add up: the blocks under each, and what is wrong.
pub(crate) type IndexFaults = Vec<(Blocks, String)>;

/// Checks each node that meets `blocks` against its children.
pub(crate) fn faults(database: &Database, blocks: &Blocks) -> Result<IndexFaults> {
    let mut faults = Vec::new();
    ROOT.walk_past_damage(database, None, &mut faults, &mut |span, _| {
        !overlap(&span, blocks).is_empty()
    })?;
    Ok(faults)
}

/// Like [`coverage`], for a database that may be damaged. It reads as few nodes, and so may not
/// meet every fault.
pub(crate) fn outline(database: &Database) -> Result<(Coverage, IndexFaults)> {
    let (mut coverage, mut faults) = (Coverage::default(), Vec::new());
    ROOT.walk_past_damage(database, None, &mut faults, &mut |span, summary| {
        note_whole_parts(&mut coverage, span, summary)
    })?;
    // The blocks under a broken node may be sound, so find them without it.
    for (span, _) in &faults {
        coverage = coverage.union(&database.recorded(span)?);
    }
    Ok((coverage, faults))
}
