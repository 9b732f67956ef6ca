//! The counts of each residue class, gathered block by block.

use super::counter::Counter;
use crate::base::{Bits, Family, candidate};
use crate::compute::pipeline::Draft;
use crate::query::fields::shapes_of;
use crate::{Counts, Error, Range, Result, Tally, ThreeRank};

/// The m of the classes d ≡ a (mod m).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Modulus(u64);

impl Modulus {
    /// Every class has its counts in memory, and each thread a byte more for each count.
    const LIMIT: u64 = 1_000_000;

    pub fn new(modulus: u64) -> Result<Self> {
        if !(1..=Self::LIMIT).contains(&modulus) {
            return Err(Error::BadOption(format!(
                "the modulus must be from 1 to 10^{}, not {modulus}",
                Self::LIMIT.ilog10()
            )));
        }
        Ok(Self(modulus))
    }

    pub fn get(self) -> u64 {
        self.0
    }

    /// m/gcd(m, 8). Two candidates 8k+5 share a class exactly when their k agree modulo this.
    fn period(self) -> usize {
        (self.0 >> self.0.trailing_zeros().min(3)) as usize
    }
}

/// The d of one class.
pub(crate) struct Class {
    /// The a of d ≡ a (mod m), from 0 to m − 1.
    pub remainder: u64,
    pub counts: Counts,
    /// For each 3-rank, the d that the cubic sieve leaves open, and the Eisenstein ones among those.
    /// They are 0 if the sieve did not run.
    pub open: [[u64; 2]; ThreeRank::COUNT],
}

impl Class {
    pub fn empty() -> Self {
        Self {
            remainder: 0,
            counts: Tally::default().counts,
            open: Default::default(),
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.counts += other.counts;
        let pairs = self
            .open
            .as_flattened_mut()
            .iter_mut()
            .zip(other.open.as_flattened());
        pairs.for_each(|(mine, theirs)| *mine += theirs);
    }
}

/// Counts in consecutive bins, which any thread may add to, in any order.
pub(super) struct ClassCounts {
    /// The k of the first candidate 8k+5 beyond each bin.
    ends: Vec<u64>,
    bins: Vec<Counters>,
}

/// The counts of one bin.
struct Counters {
    modulus: Modulus,
    /// The squarefree d and the primes, each followed by the Eisenstein ones among them.
    plain: [Counter; 4],
    /// As in [`Class::open`].
    open: [[Counter; 2]; ThreeRank::COUNT],
}

impl ClassCounts {
    /// The bins that one pass may have. Their totals then take up to 256 MB, and their rings 100 MB.
    pub fn most_bins(modulus: Modulus) -> usize {
        let bytes = size_of::<u64>() * (4 + 2 * ThreeRank::COUNT) * modulus.period();
        ((256 << 20) / bytes).clamp(1, 4096)
    }

    /// With a bin up to each of `stops`.
    pub fn new(modulus: Modulus, stops: &[u64]) -> Self {
        // Zeroed pages take no memory until they are written, which those of a high rank never are.
        let counter = |_| Counter::new(modulus.period());
        let bin = |&stop| {
            let counters = Counters {
                modulus,
                plain: std::array::from_fn(counter),
                open: std::array::from_fn(|_| std::array::from_fn(counter)),
            };
            (Range::unchecked(0, stop).candidates().end, counters)
        };
        let (ends, bins) = stops.iter().map(bin).collect();
        Self { ends, bins }
    }

    /// Counts the d of `range`.
    pub fn add(&self, range: Range, family: &Family, eisenstein: &Bits) {
        let both = family.primes.and(eisenstein);
        let sets = [&family.squarefree, eisenstein, &family.primes, &both];
        for (set, bits) in sets.into_iter().enumerate() {
            self.spread(range, bits, |bin| &bin.plain[set]);
        }
    }

    /// Counts the d of a block that has its cubic sieve and every verdict, and its open d by rank.
    pub fn add_sieved(&self, draft: &Draft) {
        assert_eq!(draft.undecided.count(), 0, "every d has a verdict");
        self.add(draft.range, &draft.family, &draft.eisenstein);
        let (first, shapes) = (draft.range.candidates().start, shapes_of(draft));
        let mut rank_one = shapes.open.clone();
        for (index, shape) in shapes.high_ranks().filter(|(_, shape)| !shape.splits) {
            rank_one.clear(index);
            let k = first + index as u64;
            let [all, eisenstein] = &self.bins[self.bin_of(k)].open[usize::from(shape.rank.0)];
            all.add_one(k);
            if draft.eisenstein.get(index) {
                eisenstein.add_one(k);
            }
        }
        self.spread(draft.range, &rank_one, |bin| &bin.open[1][0]);
        self.spread(draft.range, &rank_one.and(&draft.eisenstein), |bin| {
            &bin.open[1][1]
        });
    }

    /// Frees the rings of the bins that end in `range`, which has been counted.
    pub fn settle(&self, range: Range) {
        let candidates = range.candidates();
        for bin in &self.bins[self.bin_of(candidates.start)..self.bin_of(candidates.end)] {
            (bin.plain.iter().chain(&bin.open[1])).for_each(Counter::settle);
        }
    }

    /// For each bin, the classes that hold a squarefree d, ascending.
    pub fn finish(self) -> impl Iterator<Item = impl Iterator<Item = Class>> {
        self.bins.into_iter().map(Counters::finish)
    }

    fn bin_of(&self, k: u64) -> usize {
        self.ends.partition_point(|&end| end <= k)
    }

    /// Gives the `counter` of each bin its part of the `bits` of `range`.
    fn spread(&self, range: Range, bits: &Bits, counter: impl Fn(&Counters) -> &Counter) {
        let (first, mut done) = (range.candidates().start, 0);
        while done < bits.len() {
            let k = first + done as u64;
            let bin = self.bin_of(k);
            let end = bits.len().min((self.ends[bin] - first) as usize);
            let part = (end - done < bits.len()).then(|| bits.slice(done..end));
            counter(&self.bins[bin]).add(k, part.as_ref().unwrap_or(bits));
            done = end;
        }
    }
}

impl Counters {
    fn finish(self) -> impl Iterator<Item = Class> {
        let [squarefree, eisenstein, primes, eisenstein_primes] = self.plain.map(Counter::finish);
        let open = self.open.map(|pair| pair.map(Counter::finish));
        let remainder = move |k: usize| candidate(k as u64) % self.modulus.0;
        let mut occupied: Vec<usize> = (0..squarefree.len())
            .filter(|&k| squarefree[k] > 0)
            .collect();
        occupied.sort_by_cached_key(|&k| remainder(k));
        occupied.into_iter().map(move |k| Class {
            remainder: remainder(k),
            counts: Counts {
                squarefree: squarefree[k],
                eisenstein: eisenstein[k],
                primes: primes[k],
                eisenstein_primes: eisenstein_primes[k],
                residues: None,
            },
            open: open
                .each_ref()
                .map(|[all, eisenstein]| [all[k], eisenstein[k]]),
        })
    }
}
