//! A batch of blocks on the device, from its range to its bits and tallies.
//!
//! The host waits twice for each slice: for the length of its list, which sizes the search, and for the end.

use gpu_kernels::{
    Output,
    sieve::{self, Address, BLOCK_WORDS, Batch, Pack, Pick, Plane, Referral, Slice, Strike},
};

use super::{search::Fitted, unpack::PackedBatch};
use crate::base::{BLOCK_CANDIDATES, Block, OddPrimes, Provenance, locked};
use crate::compute::{
    backend::Goal,
    cost,
    cuda::{
        DeviceMarks, Gpu, Usage, Variant,
        command::Command,
        device::{Buffer, Lease, Phase, Plain},
        driver::Pinned,
    },
};
use crate::{Range, Result};

const _: () = assert!(sieve::BLOCK_CANDIDATES as usize == BLOCK_CANDIDATES);

/// For the primes below each bound, the logarithm of the threads that share one of them. No thread
/// then strikes more than a few thousand candidates of a full batch.
const SPREADS: [(u64, u32); 3] = [(1 << 6, 12), (1 << 12, 6), (u64::MAX, 0)];

/// Referrals are fetched before their number is known, and more than one for this many candidates cost
/// another wait. About one candidate in 600 is referred.
const CANDIDATES_PER_REFERRAL: usize = 256;

const COUNT_CHECK: &str = "the count of candidates";

/// Asked between launches. An error ends the batch.
pub(super) type GoOn<'a> = &'a dyn Fn() -> Result<()>;

impl Gpu {
    /// What `prepare` makes of each block of `range`, which is within the variant's limit and the GPU's.
    /// With `marks`, which must be complete, the cubic sieve settles what it can.
    pub fn classify<T>(
        &self,
        range: Range,
        marks: Option<&DeviceMarks>,
        variant: Variant,
        provenance: &Provenance,
        go_on: GoOn<'_>,
        prepare: &dyn Fn(Block) -> T,
    ) -> Result<Vec<T>> {
        self.with_batch(range, marks, variant, go_on, |packed| {
            let mut prepared = Vec::new();
            self.unpack(packed, provenance, go_on, &mut |block| {
                prepared.push(prepare(block))
            })?;
            Ok(prepared)
        })
    }

    /// What the GPU spends on searching every d of `range`. The answers are thrown away.
    pub fn time_batch(&self, range: Range, variant: Variant, go_on: GoOn<'_>) -> Result<Usage> {
        self.take_usage();
        self.with_batch(range, None, variant, go_on, |_| Ok(self.take_usage()))
    }

    /// Sees a batch through a slot, and has it read while the slot serves the next.
    fn with_batch<T>(
        &self,
        range: Range,
        marks: Option<&DeviceMarks>,
        variant: Variant,
        go_on: GoOn<'_>,
        read: impl FnOnce(PackedBatch<'_>) -> Result<T>,
    ) -> Result<T> {
        let (lease, spare) = (self.lease(), locked(&self.spare_batches).pop());
        let fresh = || Pinned::new(&self.context, self.limits.batch_words());
        let mut pinned = spare.map_or_else(fresh, Ok)?;
        let outcome = lease
            .pack(range, marks, variant, go_on, &mut pinned)
            .and_then(read);
        locked(&self.spare_batches).push(pinned);
        outcome
    }
}

impl Lease<'_> {
    fn pack<'a>(
        mut self,
        range: Range,
        marks: Option<&DeviceMarks>,
        variant: Variant,
        go_on: GoOn<'_>,
        pinned: &'a mut Pinned,
    ) -> Result<PackedBatch<'a>> {
        let blocks = range.blocks().count();
        assert!((1..=self.gpu.limits.blocks).contains(&(blocks as u64)));
        assert!(marks.is_none_or(|marks| marks.covers(self.gpu, range)));
        let origin = range.blocks().start * BLOCK_CANDIDATES as u64;
        let bytes = blocks * Batch::bytes_per_block(Plane::COUNT);
        let output = self.reserve::<u8>(Buffer::Output, bytes)?;
        let batch = Batch {
            output: output.cast(),
            marks: marks.map_or(Address::new(0), |marks| marks.address_of(origin)),
            origin,
            start: (range.candidates().start - origin) as u32,
            end: (range.candidates().end - origin) as u32,
            blocks: blocks as u32,
        };
        let strikes = self.strikes(batch, range.stop().isqrt())?;
        let needed = strikes.iter().filter(|strike| strike.count > 0);
        let mut opening = vec![Command::zero(output, bytes)];
        opening.extend(needed.map(|strike| Command::step(strike, strike.count << strike.spread)));
        let planes = Plane::COUNT - u32::from(variant.goal != Goal::Residue);
        let delivered = &mut pinned.words()[..blocks * Batch::bytes_per_block(planes) / 8];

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
            let slice = Slice {
                batch,
                positions,
                first,
                words,
            };
            first += words;
            let (from, to) = (output.0, &raw mut *delivered);
            let closing = (first == end).then_some(Command::Deliver { from, to });
            // SAFETY: the output was reserved for the batch, the table has the primes of the strikes, and
            // those come before the first slice. The pinned words are read only after a success.
            referrals
                .extend(unsafe { self.settle(slice, fit, std::mem::take(&mut opening), closing) }?);
        }
        if (referrals.iter()).any(|referral| !(batch.start..batch.end).contains(&referral.index)) {
            let finding = format!("it named a candidate outside {range}");
            return Err(self.gpu.untrusted_sieve(COUNT_CHECK, finding));
        }
        Ok(PackedBatch::new(
            range,
            variant,
            marks.is_some(),
            delivered,
            referrals,
        ))
    }

    /// The steps that strike with the odd primes up to `bound`.
    fn strikes(&mut self, batch: Batch, bound: u64) -> Result<[Strike; SPREADS.len()]> {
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
        Ok(SPREADS.map(|(below, spread)| {
            let upto = OddPrimes::up_to(bound.min(below)).iter().size_hint().0 as u32;
            let first = std::mem::replace(&mut done, upto);
            Strike {
                batch,
                primes: table.at(first),
                count: upto - first,
                spread,
            }
        }))
    }

    /// Picks, searches and packs one slice, between the `opening` and the `closing` commands.
    ///
    /// # Safety
    /// Those may be run, the batch is struck by then, and `fit` was made for its d.
    unsafe fn settle(
        &mut self,
        slice: Slice,
        fit: Fitted,
        opening: Vec<Command<'_>>,
        closing: Option<Command<'_>>,
    ) -> Result<Vec<Referral>> {
        let (gpu, room) = (self.gpu, 64 * slice.words as usize);
        let within_room = |count: u32| match count as usize {
            count if count <= room => Ok(count),
            count => {
                Err(gpu.untrusted_sieve(COUNT_CHECK, format!("it listed {count} d among {room}")))
            }
        };
        let list = self.reserve(Buffer::List, room)?;
        let counter = self.reserve(Buffer::Counters, 1)?;
        let pick = Pick {
            slice,
            list,
            listed: counter,
            residues: u32::from(fit.variant.goal == Goal::Residue),
        };
        let picking = [
            Command::zero(counter, 1),
            Command::step(&pick, slice.words),
            Command::download(counter, 1),
        ];
        // SAFETY: the caller's contract, and the list has room for every candidate of the slice.
        unsafe {
            self.run(
                Phase::Sifting,
                &Vec::from_iter(opening.into_iter().chain(picking)),
            )
        }?;
        let count = within_room(self.staged()[0])?;

        let search = self.prepare_search(fit, list, count)?;
        let pack = Pack {
            slice,
            answers: search.output(),
            referrals: list.cast(),
            referred: counter,
        };
        let packing = [Command::zero(counter, 1), Command::step(&pack, slice.words)];
        let expected = room.div_ceil(CANDIDATES_PER_REFERRAL);
        let fetching = [
            Command::download(search.output().at(Output::DECLINED as u32), 1),
            Command::download(counter, 1),
            Command::download(pack.referrals, expected),
        ];
        let fetching = Vec::from_iter(fetching.into_iter().chain(closing));
        // SAFETY: the caller's contract. `Pick` has listed d of the batch, and once they are searched `Pack`
        // writes its referrals in their place.
        let [elapsed, ..] = unsafe {
            self.run_phases([
                (Phase::Searching, &search.commands()),
                (Phase::Sifting, &packing),
                (Phase::Copying, &fetching),
            ])
        }?;
        let (numbers, fetched) = self.staged::<u64>().split_at_mut(2);
        let [declined, referred] = [0, 1].map(|place| u32::view(&mut numbers[place..])[0]);
        let referrals = match within_room(referred)? {
            referred if referred <= expected => Referral::view(fetched)[..referred].to_vec(),
            // SAFETY: that many lie within the list, and the stream is idle.
            referred => unsafe { self.download(pack.referrals, referred) }?,
        };
        let missing = referrals.iter().filter(|referral| referral.unanswered != 0);
        search.conclude(gpu, missing.count(), declined as usize, elapsed)?;
        Ok(referrals)
    }
}
