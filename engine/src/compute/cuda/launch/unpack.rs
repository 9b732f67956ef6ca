//! From a batch as the device packed it to blocks: the host settles the d that were referred to it,
//! and checks the device's tallies against its bits.

use cpu_kernels::{Level, stage};
use gpu_kernels::sieve::{self, BLOCK_WORDS, BlockTally, Cell, Plane, Referral};

use super::batch::GoOn;
use crate::base::{BLOCK_CANDIDATES, Bits, Block, Family, Provenance, block, candidate};
use crate::compute::{
    backend::{self, Backend, Cpu, Goal},
    cubic::{self, Shape},
    cuda::{Gpu, Variant, check::Samples, device::Plain},
};
use crate::{CubicCell, CubicTally, Error, Range, Residue, Result, ThreeRank};

const WORDS: usize = BLOCK_WORDS as usize;

/// A batch as it comes from the device, not yet checked.
pub(super) struct PackedBatch<'a> {
    variant: Variant,
    cubic: bool,
    /// The part of each block that was asked for.
    ranges: Vec<Range>,
    tallies: &'a [BlockTally],
    /// Each plane that is wanted, with the words of each whole block in turn.
    planes: Vec<&'a mut [u64]>,
    /// Those of each block, with indices in it.
    referrals: Vec<Vec<Referral>>,
}

/// A copy of one of its blocks.
struct PackedBlock {
    range: Range,
    planes: Vec<Vec<u64>>,
    tally: BlockTally,
    referrals: Vec<Referral>,
}

impl Gpu {
    /// Hands `sink` each block while that is in the cache. None may be trusted until this has succeeded.
    pub(super) fn unpack(
        &self,
        mut packed: PackedBatch<'_>,
        provenance: &Provenance,
        go_on: GoOn<'_>,
        sink: &mut dyn FnMut(Block),
    ) -> Result<()> {
        let (blocks, level) = (packed.ranges.len(), backend::simd_level()?);
        // All that follows takes the device's word for which d are squarefree.
        let mut drawn = packed.block(fastrand::usize(..blocks));
        self.audit_family(drawn.range, &drawn.take_family(), level)?;
        packed.answer_declined()?;
        let mut samples = Samples::for_blocks(blocks);
        for number in 0..blocks {
            let mut block = packed.block(number);
            let cells = block
                .cells(packed.cubic, level, go_on)
                .map_err(|error| match error {
                    Error::Inconsistent { d, reason } => {
                        self.untrusted_sieve("the byte check", format!("at d = {d}, {reason}"))
                    }
                    other => other,
                })?;
            let searched = block.take(Plane::Searched);
            let finished = level.compiled(
                stage::Tally,
                #[inline(always)]
                || {
                    let block = block.finish(cells, packed.cubic, provenance)?;
                    samples.draw(&block, &searched);
                    Ok(block)
                },
            );
            sink(
                finished
                    .map_err(|finding| self.untrusted_sieve("the check of its tallies", finding))?,
            );
        }
        self.audit_samples(packed.variant, samples)
    }
}

impl<'a> PackedBatch<'a> {
    /// From the device's `output`, and referrals whose indices lie in the batch.
    pub fn new(
        range: Range,
        variant: Variant,
        cubic: bool,
        output: &'a mut [u64],
        all_referrals: Vec<Referral>,
    ) -> Self {
        let ranges = Vec::from_iter(range.split(1));
        let (tallies, planes) = output.split_at_mut(ranges.len() * size_of::<BlockTally>() / 8);
        let mut referrals = vec![Vec::new(); ranges.len()];
        for referral in all_referrals {
            let index = referral.index % sieve::BLOCK_CANDIDATES;
            referrals[referral.index as usize / BLOCK_CANDIDATES]
                .push(Referral { index, ..referral });
        }
        Self {
            variant,
            cubic,
            tallies: BlockTally::view(tallies),
            planes: planes.chunks_mut(ranges.len() * WORDS).collect(),
            ranges,
            referrals,
        }
    }

    fn block(&self, number: usize) -> PackedBlock {
        let planes = self.planes.iter();
        PackedBlock {
            range: self.ranges[number],
            planes: planes
                .map(|plane| plane[number * WORDS..][..WORDS].to_vec())
                .collect(),
            tally: self.tallies[number],
            referrals: self.referrals[number].clone(),
        }
    }

    /// Has the CPU search what the device's search left unanswered.
    fn answer_declined(&mut self) -> Result<()> {
        let (mut declined, goal) = (Vec::new(), self.variant.goal);
        for (number, (range, referrals)) in self.ranges.iter().zip(&self.referrals).enumerate() {
            let origin = range.blocks().start * BLOCK_CANDIDATES as u64;
            let unanswered = referrals.iter().filter(|referral| referral.unanswered != 0);
            declined.extend(unanswered.map(|&Referral { index, .. }| {
                (candidate(origin + u64::from(index)), number, index as usize)
            }));
        }
        declined.sort_unstable();
        let discriminants: Vec<u64> = declined.iter().map(|&(d, ..)| d).collect();
        let residues = Cpu::new(None)?.search(&discriminants, goal)?;
        for ((_, number, index), residue) in declined.into_iter().zip(residues) {
            let plane = match residue {
                Residue::Zero => Plane::Eisenstein,
                Residue::Two if goal == Goal::Residue => Plane::ResidueTwo,
                Residue::One | Residue::Two => continue,
            };
            self.planes[plane as usize][number * WORDS + index / 64] |= 1 << (index % 64);
        }
        Ok(())
    }
}

impl PackedBlock {
    fn origin(&self) -> u64 {
        self.range.blocks().start * BLOCK_CANDIDATES as u64
    }

    fn candidate(&self, index: u32) -> u64 {
        candidate(self.origin() + u64::from(index))
    }

    /// False in a plane that was not wanted.
    fn bit(&self, plane: Plane, index: u32) -> bool {
        let words = self.planes.get(plane as usize);
        words.is_some_and(|words| words[index as usize / 64] >> (index % 64) & 1 == 1)
    }

    /// The bits of the range, from the words of the whole block.
    fn clip(&self, words: Vec<u64>) -> Bits {
        let whole = Bits::from_words(words, BLOCK_CANDIDATES);
        let first = (self.range.candidates().start - self.origin()) as usize;
        match self.range.candidate_count() as usize {
            BLOCK_CANDIDATES => whole,
            len => whole.slice(first..first + len),
        }
    }

    fn take(&mut self, plane: Plane) -> Bits {
        let words = std::mem::take(&mut self.planes[plane as usize]);
        self.clip(words)
    }

    fn take_family(&mut self) -> Family {
        Family {
            squarefree: self.take(Plane::Squarefree),
            primes: self.take(Plane::Primes),
        }
    }

    /// The device's tallies, with each referred d added to those of its rank.
    fn cells(&mut self, cubic: bool, level: Level, go_on: GoOn<'_>) -> Result<CubicTally> {
        let widen = |cell: Cell| CubicCell {
            squarefree: cell.squarefree.into(),
            eisenstein: cell.eisenstein.into(),
            split: cell.split.into(),
        };
        let mut cells = CubicTally::default();
        cells.all[..2].copy_from_slice(&self.tally.all.map(widen));
        cells.primes[..2].copy_from_slice(&self.tally.primes.map(widen));
        for referral in std::mem::take(&mut self.referrals) {
            let (d, bit) = (self.candidate(referral.index), |plane| {
                self.bit(plane, referral.index)
            });
            let recount = |d| Ok(cubic::fields_of(d, level, go_on)?.0);
            let Shape { rank, splits } = Shape::read(d, referral.mark as u8, recount)?;
            if cubic && rank == ThreeRank(0) && !splits && bit(Plane::Eisenstein) {
                cubic::check_settled(d, false, Residue::Zero)?;
            }
            let cell = CubicCell {
                squarefree: 1,
                eisenstein: bit(Plane::Eisenstein).into(),
                split: splits.into(),
            };
            cells.all[usize::from(rank.0)] += cell;
            if bit(Plane::Primes) {
                cells.primes[usize::from(rank.0)] += cell;
            }
            self.tally.residue_two += u32::from(bit(Plane::ResidueTwo));
        }
        Ok(cells)
    }

    /// The block, or else how its tallies and its bits differ.
    #[inline(always)]
    fn finish(
        mut self,
        cells: CubicTally,
        cubic: bool,
        provenance: &Provenance,
    ) -> Result<Block, String> {
        let (range, family) = (self.range, self.take_family());
        let eisenstein = self.take(Plane::Eisenstein);
        let has_residues = self.planes.len() > Plane::ResidueTwo as usize;
        let residue_two = has_residues.then(|| self.take(Plane::ResidueTwo));
        let mut tally = block::tally(range, &family, &eisenstein, residue_two.as_ref());

        let sum = |cells: &[CubicCell], count: fn(&CubicCell) -> u64| cells.iter().map(count).sum();
        let (counts, twos) = (tally.counts, self.tally.residue_two.into());
        for (kind, on_device, in_bits) in [
            (
                "candidates",
                self.tally.candidates.into(),
                range.candidate_count(),
            ),
            (
                "squarefree d",
                sum(&cells.all, |cell| cell.squarefree),
                counts.squarefree,
            ),
            (
                "Eisenstein d",
                sum(&cells.all, |cell| cell.eisenstein),
                counts.eisenstein,
            ),
            (
                "primes",
                sum(&cells.primes, |cell| cell.squarefree),
                counts.primes,
            ),
            (
                "Eisenstein primes",
                sum(&cells.primes, |cell| cell.eisenstein),
                counts.eisenstein_primes,
            ),
            (
                "d with residue 2",
                twos,
                counts.residues.map_or(twos, |by_residue| by_residue[2]),
            ),
        ] {
            if on_device != in_bits {
                return Err(format!(
                    "it counted {on_device} {kind} in {range}, where its bits have {in_bits}"
                ));
            }
        }
        tally.cubic = cubic.then_some(cells);
        Ok(Block {
            range,
            family,
            eisenstein,
            residue_two,
            tally,
            provenance: provenance.clone(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tallies of a block in which the device has referred only `d`.
    fn cells(d: u64, mark: u16, eisenstein: bool) -> Result<CubicTally> {
        let index = d as u32 / 8;
        let mut planes = vec![vec![0; BLOCK_WORDS as usize]; Plane::COUNT as usize];
        planes[Plane::Eisenstein as usize][index as usize / 64] =
            u64::from(eisenstein) << (index % 64);
        let mut block = PackedBlock {
            range: Range::of_blocks(0..1),
            planes,
            tally: BlockTally::default(),
            referrals: vec![Referral {
                index,
                mark,
                unanswered: 0,
            }],
        };
        block.cells(true, backend::simd_level()?, &|| Ok(()))
    }

    #[test]
    fn a_referred_mark_must_be_possible_and_agree_with_the_search() {
        assert_eq!(
            cells(62501, 8, false).unwrap().all(ThreeRank(2)).squarefree,
            1
        );
        let refusal = |mark, eisenstein| cells(13, mark, eisenstein).unwrap_err().to_string();
        assert!(refusal(3, true).contains("2·m(d) + m(4d) = 3, and a recount 0"));
        assert!(refusal(0, true).contains("the cubic sieve says not Eisenstein"));
    }
}
