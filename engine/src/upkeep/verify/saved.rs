//! An [`Audit`] as a checkpoint holds it.

use bincode::{Decode, Encode};

use super::{Audit, EarlierCheck, Finding};
use crate::{Range, Result, store::BlockSet};

type Ends = (u64, u64);

#[derive(Encode, Decode)]
pub(super) struct SavedAudit {
    blocks: u64,
    without_bits: u64,
    recomputed_blocks: u64,
    recounted: bool,
    seed: u64,
    resumed: u64,
    earlier: Vec<EarlierCheck>,
    gaps: Vec<Ends>,
    mobius_sums: u64,
    published: Vec<String>,
    recomputed: u64,
    kernels: Vec<String>,
    findings: Vec<(Option<Ends>, String)>,
    condemned: BlockSet,
    needs_new_database: bool,
}

impl SavedAudit {
    pub fn of(audit: &Audit) -> Self {
        let ends = |range: Range| (range.start(), range.stop());
        let finding = |finding: &Finding| (finding.range.map(ends), finding.reason.clone());
        Self {
            blocks: audit.blocks,
            without_bits: audit.without_bits,
            recomputed_blocks: audit.recomputed_blocks,
            recounted: audit.recounted,
            seed: audit.seed,
            resumed: audit.resumed,
            earlier: audit.earlier.clone(),
            gaps: audit.gaps.iter().copied().map(ends).collect(),
            mobius_sums: audit.mobius_sums,
            published: audit.published.clone(),
            recomputed: audit.recomputed,
            kernels: audit.kernels.iter().map(ToString::to_string).collect(),
            findings: audit.findings.iter().map(finding).collect(),
            condemned: audit.condemned.clone(),
            needs_new_database: audit.needs_new_database,
        }
    }

    /// `None` if it names a range or a kernel that does not exist.
    pub fn restore(self) -> Option<Audit> {
        let range = |(start, stop)| Range::new(start, stop);
        let finding = |(ends, reason): (Option<Ends>, String)| {
            let range = ends.map(range).transpose()?;
            Ok(Finding { range, reason })
        };
        Some(Audit {
            blocks: self.blocks,
            without_bits: self.without_bits,
            recomputed_blocks: self.recomputed_blocks,
            recounted: self.recounted,
            seed: self.seed,
            resumed: self.resumed,
            earlier: self.earlier,
            gaps: each(self.gaps, range)?,
            mobius_sums: self.mobius_sums,
            published: self.published,
            recomputed: self.recomputed,
            kernels: each(self.kernels, |name| name.parse())?,
            findings: each(self.findings, finding)?,
            condemned: self.condemned,
            needs_new_database: self.needs_new_database,
        })
    }
}

fn each<T, U>(saved: Vec<T>, restore: impl Fn(T) -> Result<U>) -> Option<Vec<U>> {
    saved.into_iter().map(|item| restore(item).ok()).collect()
}
