//! A batch of blocks on the device, from its range to its bits and tallies.

use gpu_kernels::sieve::{
    self, Address, BLOCK_WORDS, Batch, BlockTally, Pack, Pick, Plane, Referral, Slice, Strike,
};

use super::search::Fitted;
use crate::base::{BLOCK_CANDIDATES, Block, OddPrimes, Provenance};
use crate::compute::{
    backend::Goal,
    cost,
    cuda::{
        DeviceMarks, Gpu, Usage, Variant,
        command::Command,
        device::{Buffer, Lease, Phase},
    },
};
use crate::{Range, Result};

const _: () = assert!(sieve::BLOCK_CANDIDATES as usize == BLOCK_CANDIDATES);

/// For the primes below each bound, the logarithm of the threads that share one of them. No thread
/// then strikes more than a few thousand candidates of a full batch.
const SPREADS: [(u64, u32); 3] = [(1 << 6, 12), (1 << 12, 6), (u64::MAX, 0)];

/// Asked between launches. An error ends the batch.
pub(super) type GoOn<'a> = &'a dyn Fn() -> Result<()>;

/// A batch as it comes from the device, not yet checked.
pub(super) struct PackedBatch {
    pub variant: Variant,
    pub cubic: bool,
    pub blocks: Vec<PackedBlock>,
}

pub(super) struct PackedBlock {
    /// The part of the block that was asked for.
    pub range: Range,
    /// The words of the whole block, in each plane that is wanted.
    pub planes: Vec<Vec<u64>>,
    pub tally: BlockTally,
    /// With indices in the block.
    pub referrals: Vec<Referral>,
}

impl Gpu {
    /// The blocks of `range`, which is within the variant's limit and the GPU's. With `marks`, which
    /// must be complete, the cubic sieve settles what it can.
    pub fn classify(
        &self,
        range: Range,
        marks: Option<&DeviceMarks>,
        variant: Variant,
        provenance: &Provenance,
        go_on: GoOn<'_>,
    ) -> Result<Vec<Block>> {
        let packed = self.lease().pack(range, marks, variant, go_on)?;
        self.unpack(packed, provenance, go_on)
    }

    /// What the GPU spends on searching every d of `range`. The answers are thrown away.
    pub fn time_batch(&self, range: Range, variant: Variant, go_on: GoOn<'_>) -> Result<Usage> {
        self.take_usage();
        self.lease().pack(range, None, variant, go_on)?;
        Ok(self.take_usage())
    }
}

impl Lease<'_> {
    fn pack(
        &mut self,
        range: Range,
        marks: Option<&DeviceMarks>,
        variant: Variant,
        go_on: GoOn<'_>,
    ) -> Result<PackedBatch> {
        let blocks = range.blocks().count();
        assert!((1..=self.gpu.limits.blocks).contains(&(blocks as u64)));
        assert!(marks.is_none_or(|marks| marks.covers(self.gpu, range)));
        let origin = range.blocks().start * BLOCK_CANDIDATES as u64;
        let output = self.reserve::<u8>(
            Buffer::Output,
            blocks * Batch::bytes_per_block(Plane::COUNT),
        )?;
        let batch = Batch {
            output: output.cast(),
            marks: marks.map_or(Address::new(0), |marks| marks.address_of(origin)),
            origin,
            start: (range.candidates().start - origin) as u32,
            end: (range.candidates().end - origin) as u32,
            blocks: blocks as u32,
        };
        self.strike(batch, range.stop().isqrt())?;

        let fit = self.gpu.fit(variant, range.stop())?;
        let searched_per_word =
            64.0 * cost::SQUAREFREE * variant.goal.share_searched(marks.is_some());
        let positions = self.reserve(Buffer::Positions, blocks * BLOCK_WORDS as usize)?;
        let (mut first, end) = (
            Batch::place(batch.start).0,
            Batch::place(batch.end - 1).0 + 1,
        );
        let mut referrals = Vec::new();
        while first < end {
            go_on()?;
            let wanted = (self.gpu.launch_size(fit) as f64 / searched_per_word) as usize;
            let most = wanted.clamp(1, self.gpu.limits.list / 64) as u32;
            let words = (end - first).div_ceil((end - first).div_ceil(most));
            referrals.extend(self.settle(
                Slice {
                    batch,
                    positions,
                    first,
                    words,
                },
                fit,
            )?);
            first += words;
        }
        Ok(PackedBatch {
            variant,
            cubic: marks.is_some(),
            blocks: self.fetch(batch, range, variant.goal, referrals)?,
        })
    }

    /// Clears the batch's output, and strikes with the odd primes up to `bound`.
    fn strike(&mut self, batch: Batch, bound: u64) -> Result<()> {
        if self.slot.prime_bound < bound {
            // Going further spares a rising run an upload for each batch.
            let further = bound + bound / 16;
            let primes: Vec<u32> = OddPrimes::up_to(further).iter().map(|p| p as u32).collect();
            self.slot.prime_bound = 0;
            let table = self.reserve(Buffer::Primes, primes.len())?;
            // SAFETY: the room was reserved just now.
            unsafe { self.upload(table, &primes) }?;
            self.slot.prime_bound = further;
        }
        let (table, mut done) = (self.reserve::<u32>(Buffer::Primes, 0)?, 0);
        let strikes = SPREADS.map(|(below, spread)| {
            let upto = OddPrimes::up_to(bound.min(below)).iter().size_hint().0 as u32;
            let first = std::mem::replace(&mut done, upto);
            Strike {
                batch,
                primes: table.at(first),
                count: upto - first,
                spread,
            }
        });
        let bytes = batch.blocks as usize * Batch::bytes_per_block(Plane::COUNT);
        let mut commands = vec![Command::Zero {
            to: batch.output.0,
            bytes,
        }];
        let needed = strikes.iter().filter(|strike| strike.count > 0);
        commands.extend(needed.map(|strike| Command::step(strike, strike.count << strike.spread)));
        // SAFETY: the output was reserved for the batch, and the table has these primes.
        unsafe { self.run(Phase::Sifting, &commands) }?;
        Ok(())
    }

    /// Picks, searches and packs one slice.
    fn settle(&mut self, slice: Slice, fit: Fitted) -> Result<Vec<Referral>> {
        let room = 64 * slice.words as usize;
        let (list, counter) = (
            self.reserve(Buffer::List, room)?,
            self.reserve(Buffer::Counters, 1)?,
        );
        let residues = u32::from(fit.variant.goal == Goal::Residue);
        let pick = Pick {
            slice,
            list,
            listed: counter,
            residues,
        };
        // SAFETY: the list has room for every candidate of the slice. `Pick` fills it with d of the
        // batch, for which `fit` was made, and once they are searched `Pack` writes its referrals there.
        unsafe {
            let count = self.run_counted(Command::step(&pick, slice.words), counter, room)?;
            let searched = self.search_listed(fit, list, count)?;
            let pack = Pack {
                slice,
                answers: searched.output,
                referrals: list.cast(),
                referred: counter,
            };
            let referred = self.run_counted(Command::step(&pack, slice.words), counter, room)?;
            let referrals = self.download(pack.referrals, referred)?;
            let missing = referrals.iter().filter(|referral| referral.unanswered != 0);
            self.gpu
                .check_count(fit.variant, count, missing.count(), searched.declined)?;
            Ok(referrals)
        }
    }

    /// Runs a step that fills a list with `room` places, and returns the length that it leaves in
    /// `counter`.
    unsafe fn run_counted(
        &mut self,
        step: Command<'_>,
        counter: Address<u32>,
        room: usize,
    ) -> Result<usize> {
        // SAFETY: the caller's contract.
        match unsafe { self.run_for_number(Phase::Sifting, step, counter) }? as usize {
            count if count <= room => Ok(count),
            count => Err(self.gpu.untrusted_sieve(
                "the count of candidates",
                format!("it listed {count} d among {room}"),
            )),
        }
    }

    /// Downloads the batch, and divides it and its referrals among its blocks.
    fn fetch(
        &mut self,
        batch: Batch,
        range: Range,
        goal: Goal,
        referrals: Vec<Referral>,
    ) -> Result<Vec<PackedBlock>> {
        let planes = if goal == Goal::Residue {
            Plane::COUNT
        } else {
            Plane::ResidueTwo as u32
        };
        let (count, words) = (batch.blocks as usize, BLOCK_WORDS as usize);
        let (from, bytes) = (batch.output.0, count * Batch::bytes_per_block(planes));
        // SAFETY: that is within the output, and the staging buffer holds the largest batch.
        unsafe { self.run(Phase::Copying, &[Command::Download { from, bytes }]) }?;
        let tallies = self.staged::<BlockTally>()[..count].to_vec();
        let bits = &self.staged::<u64>()[size_of_val(&tallies[..]) / 8..];
        let block = |(number, (range, tally))| {
            let plane = |plane| bits[(plane * count + number) * words..][..words].to_vec();
            PackedBlock {
                range,
                planes: (0..planes as usize).map(plane).collect(),
                tally,
                referrals: Vec::new(),
            }
        };
        let mut blocks: Vec<PackedBlock> =
            range.split(1).zip(tallies).enumerate().map(block).collect();
        for referral in referrals {
            if !(batch.start..batch.end).contains(&referral.index) {
                let finding = format!("it named a candidate outside {range}");
                return Err(self.gpu.untrusted_sieve("the count of candidates", finding));
            }
            let index = referral.index % sieve::BLOCK_CANDIDATES;
            blocks[referral.index as usize / BLOCK_CANDIDATES]
                .referrals
                .push(Referral { index, ..referral });
        }
        Ok(blocks)
    }
}
