//! Which blocks the notes of doubt fall on, and whom to doubt when a block proves wrong.

use crate::base::{BlockIndex, locked};
use crate::store::{
    BlockSet, Doubt, Doubts, Origin, Part, Record, Store, StoreError,
    db::{Column, index},
};
use crate::{Range, Result};

/// The records that are read at once. Those after a damaged one stay in doubt.
const PAGE: u64 = 1024;

/// What is wrong with a block whose checksums are right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// A sample finds few of these, so all else of the same origin is in doubt.
    Verdict,
    /// Every block is checked for these, so only that one is lost. But a GPU that miscounts has flipped
    /// a bit, and may as well have flipped verdicts.
    Count,
}

impl Store {
    /// Fails with [`StoreError::Write`] if a note could not be saved, though this value then has it.
    pub(crate) fn note_fault(&self, blocks: &BlockSet, fault: Fault, reason: &str) -> Result<()> {
        let (mut origins, mut alone) = (Vec::new(), BlockSet::default());
        for page in blocks.clone().pieces(PAGE) {
            for mut record in self.listed_records(&page)? {
                (record.origins).retain(|origin| fault == Fault::Verdict || origin.is_gpu());
                if record.origins.is_empty() {
                    alone.insert_one(record.index);
                }
                record.origins.retain(|origin| !origins.contains(origin));
                origins.extend(record.origins);
            }
        }
        let (maker, among, reason) = (None, alone, reason.to_owned());
        let spread = self.distrust(&origins, &reason);
        spread.and(locked(&self.doubts).add(Doubt {
            maker,
            among,
            reason,
        }))
    }

    /// Puts all the work of these `origins` in doubt.
    pub(crate) fn distrust(&self, origins: &[Origin], reason: &str) -> Result<()> {
        let (held, _) = self.read(index::outline)?;
        let noted = self.noted.clone().ok().flatten().unwrap_or_default();
        let doubts = origins
            .iter()
            .flat_map(Origin::makers)
            .map(|maker| match maker {
                Some(maker) if maker.is_identified() => Doubt::of_all_by(&maker, reason),
                // What it makes from now on cannot be told from what it has made.
                maker => Doubt {
                    maker,
                    among: held[Part::Verdicts].union(&noted[Part::Verdicts]),
                    reason: reason.into(),
                },
            });
        let outcomes = Vec::from_iter(doubts.map(|doubt| locked(&self.doubts).add(doubt)));
        outcomes.into_iter().collect()
    }

    /// Each note, with those of `blocks` that it falls on. The notes forget the others,
    /// so that no one need read those records again.
    pub(crate) fn review_doubts(&self, blocks: &BlockSet) -> Result<Vec<(Doubt, BlockSet)>> {
        let mut doubts = locked(&self.doubts);
        doubts.revise(|doubt| Ok(doubt.among.difference(&self.cleared(doubt, blocks)?)))?;
        let falling = |doubt: &Doubt| (doubt.clone(), doubt.among.intersection(blocks));
        Ok(doubts.iter().map(falling).collect())
    }

    /// The stored blocks that meet `range` and are in doubt, and why the first are.
    pub(crate) fn doubted(&self, range: Range) -> Result<(BlockSet, Option<String>)> {
        let (doubts, mut all, mut finding) = (self.doubts(), BlockSet::default(), None);
        for doubt in doubts.iter() {
            let stored = self.blocks_with(range, Part::Verdicts)?;
            let blocks =
                (doubt.among.intersection(&stored)).difference(&self.cleared(doubt, &stored)?);
            finding = finding.or((!blocks.is_empty()).then(|| doubt.finding()));
            all = all.union(&blocks);
        }
        Ok((all, finding))
    }

    /// Fails if a stored block that meets `range` is in doubt.
    pub(crate) fn require_trusted(&self, range: Range) -> Result<()> {
        let (blocks, finding) = self.doubted(range)?;
        let range = Some(Range::of_blocks(blocks.hull()));
        finding.map_or(Ok(()), |finding| {
            Err(StoreError::damaged(self.path(), range, finding))
        })
    }

    pub(crate) fn doubts(&self) -> Doubts {
        locked(&self.doubts).clone()
    }

    /// Those of `blocks` that `doubt` names, but whose records show other makers.
    fn cleared(&self, doubt: &Doubt, blocks: &BlockSet) -> Result<BlockSet> {
        let Some(maker) = &doubt.maker else {
            return Ok(BlockSet::default());
        };
        self.with_origins(&doubt.among.intersection(blocks), |origins| {
            let mut makers = origins.iter().flat_map(Origin::makers);
            makers.all(|other| other.is_some_and(|other| other != *maker))
        })
    }

    /// Those of `blocks` whose records can be read, and have origins that `pass`.
    pub(crate) fn with_origins(
        &self,
        blocks: &BlockSet,
        pass: impl Fn(&[Origin]) -> bool,
    ) -> Result<BlockSet> {
        // Neighbours mostly have the same origins.
        let (mut found, mut last) = (BlockSet::default(), (Vec::new(), false));
        for page in blocks.clone().pieces(PAGE) {
            let range = Range::of_blocks(page.clone());
            let mut visit = |key, bytes: &[u8]| {
                if let Some(Record { index, origins, .. }) = Record::decode(BlockIndex(key), bytes)
                {
                    if origins != last.0 {
                        last = (origins.clone(), pass(&origins));
                    }
                    if last.1 {
                        found.insert_one(index);
                    }
                }
                Ok(())
            };
            let scan = self
                .read(|database| database.scan(Column::Records, page.clone(), range, &mut visit));
            StoreError::tolerate_damage(scan).map(drop)?;
        }
        Ok(found)
    }
}
