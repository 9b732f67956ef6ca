//! What `verify` checked and what it found.

use std::fmt;

use bincode::{Decode, Encode};
use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::{
    Kernel, Range,
    store::{BlockSet, Blocks},
};

/// Something wrong with a store.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Encode, Decode)]
#[non_exhaustive]
pub struct Finding {
    /// The d that it concerns, unless it concerns the store as a whole.
    pub range: Option<Range>,
    /// What is wrong, in words.
    pub reason: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.range {
            Some(range) => write!(f, "{range}: {}", self.reason),
            None => f.write_str(&self.reason),
        }
    }
}

/// The outcome of checking a store. It serialises as `eisenstein verify --json` prints it.
#[derive(Clone, Debug, Encode, Decode)]
#[non_exhaustive]
pub struct Audit {
    /// The blocks that the store ought to hold. Each was read, or is in a finding.
    pub blocks: u64,
    /// Those of them that lack bits, so that their counts could not be made again from those.
    pub without_bits: u64,
    /// Those of the last that were computed again whole, and compared with their counts and hashes.
    pub recomputed_blocks: u64,
    /// Whether the blocks with bits were sieved and counted again.
    pub recounted: bool,
    /// The seed of the sample.
    pub seed: u64,
    /// Those of them that an earlier, interrupted check had done.
    pub resumed: u64,
    /// Each of those earlier checks.
    pub earlier: Vec<EarlierCheck>,
    /// The stretches that the store never held: in the range that was asked for, or else from 0 up
    /// to its last block. They are not damage.
    pub gaps: Vec<Range>,
    /// The stretches whose count of squarefree d equals a Möbius sum.
    pub mobius_sums: u64,
    /// The published figures that the store covers and agrees with.
    pub published: Vec<String>,
    /// The d that were recomputed.
    pub recomputed: u64,
    /// The kernels that recomputed them.
    pub kernels: Vec<Kernel>,
    /// The most wrong verdicts, in the blocks with bits, that the sample could have missed. It finds
    /// any larger number with a probability of at least 95%.
    pub missable_verdicts: u64,
    /// The same for the blocks without bits, as a number of wrong blocks.
    pub missable_blocks: u64,
    /// All that is wrong, in ascending order.
    pub findings: Vec<Finding>,
    /// The blocks that cannot be trusted.
    pub(crate) condemned: BlockSet,
    /// Whether the database holds something bad, as opposed to lacking something.
    pub(crate) needs_new_database: bool,
}

/// An interrupted check, whose results a later one has taken over.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Encode, Decode)]
#[non_exhaustive]
pub struct EarlierCheck {
    /// When it began, as in `2026-12-21T04:10:30Z`.
    pub began: String,
    /// The blocks that it did.
    pub blocks: u64,
}

impl Serialize for Audit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.serialize_entries(&mut map)?;
        map.end()
    }
}

impl Audit {
    pub(crate) fn serialize_entries<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        let kernels = Vec::from_iter(self.kernels.iter().map(|kernel| kernel.name()));
        map.serialize_entry("sound", &self.is_sound())?;
        map.serialize_entry("blocks", &self.blocks)?;
        map.serialize_entry("mobius_sums", &self.mobius_sums)?;
        map.serialize_entry("published", &self.published)?;
        map.serialize_entry("sample", &self.recomputed)?;
        map.serialize_entry("seed", &self.seed)?;
        map.serialize_entry("kernels", &kernels)?;
        map.serialize_entry("damaged", &self.findings)?;
        map.serialize_entry("gaps", &self.gaps)?;
        map.serialize_entry("resumed", &self.resumed)?;
        map.serialize_entry("earlier", &self.earlier)?;
        map.serialize_entry("recounted", &self.recounted)?;
        map.serialize_entry("without_bits", &self.without_bits)?;
        map.serialize_entry("recomputed_blocks", &self.recomputed_blocks)?;
        map.serialize_entry("missable_verdicts", &self.missable_verdicts)?;
        map.serialize_entry("missable_blocks", &self.missable_blocks)
    }

    pub(super) fn new(blocks: u64) -> Self {
        Self {
            blocks,
            without_bits: 0,
            recomputed_blocks: 0,
            recounted: true,
            seed: 0,
            resumed: 0,
            earlier: Vec::new(),
            gaps: Vec::new(),
            mobius_sums: 0,
            published: Vec::new(),
            recomputed: 0,
            kernels: Vec::new(),
            missable_verdicts: 0,
            missable_blocks: 0,
            findings: Vec::new(),
            condemned: BlockSet::default(),
            needs_new_database: false,
        }
    }

    /// Whether something was checked, and nothing is wrong.
    pub fn is_sound(&self) -> bool {
        self.blocks > 0 && self.findings.is_empty()
    }

    /// Notes a finding. One for the same reason in a neighbouring range is joined to it.
    pub(super) fn report(&mut self, blocks: Option<Blocks>, reason: &str) {
        self.findings.push(Finding {
            range: blocks.map(Range::of_blocks),
            reason: reason.into(),
        });
        join_last_two(&mut self.findings);
    }

    /// Notes blocks that are wrong, and so must be computed again.
    pub(super) fn condemn(&mut self, blocks: Blocks, reason: &str) {
        self.condemned.insert(blocks.clone());
        self.report_unreadable(blocks, reason);
    }

    /// Condemns those of `blocks` that are not yet, so that the first and most exact reason stands alone.
    pub(super) fn condemn_rest(&mut self, blocks: &BlockSet, reason: &str) {
        for run in blocks.difference(&self.condemned).runs() {
            self.condemn(run, reason);
        }
    }

    /// Notes blocks that the database cannot give, though a repair may yet find them in its files.
    pub(super) fn report_unreadable(&mut self, blocks: Blocks, reason: &str) {
        self.needs_new_database = true;
        self.report(Some(blocks), reason);
    }

    /// Adds what was found in the next slice of blocks.
    pub(super) fn absorb(&mut self, mut slice: Self) {
        slice.sort();
        for finding in slice.findings {
            self.findings.push(finding);
            join_last_two(&mut self.findings);
        }
        for kernel in slice.kernels {
            if !self.kernels.contains(&kernel) {
                self.kernels.push(kernel);
            }
        }
        self.recomputed += slice.recomputed;
        self.recomputed_blocks += slice.recomputed_blocks;
        (slice.condemned.runs()).for_each(|run| self.condemned.insert(run));
        self.needs_new_database |= slice.needs_new_database;
    }

    /// The blocks that some finding names.
    pub(crate) fn named(&self) -> BlockSet {
        let ranges = self.findings.iter().filter_map(|finding| finding.range);
        ranges.map(Range::blocks).collect()
    }

    pub(super) fn has_found_something_in(&self, blocks: &Blocks) -> bool {
        self.named().within(blocks.clone()).next().is_some()
    }

    /// Those of `blocks` against which nothing has been found.
    pub(super) fn sound(&self, blocks: &BlockSet) -> BlockSet {
        blocks.difference(&self.named())
    }

    pub(super) fn sort(&mut self) {
        let mut findings = std::mem::take(&mut self.findings);
        findings.sort_by_key(|finding| finding.range.map(Range::start));
        for finding in findings {
            self.findings.push(finding);
            join_last_two(&mut self.findings);
        }
    }
}

fn join_last_two(findings: &mut Vec<Finding>) {
    if let [.., earlier, later] = &mut findings[..]
        && let Some((a, b)) = earlier.range.zip(later.range)
        && a.stop() == b.start()
        && earlier.reason == later.reason
    {
        earlier.range = Some(Range::of_blocks(a.blocks().start..b.blocks().end));
        findings.pop();
    }
}
