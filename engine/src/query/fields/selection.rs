//! The wanted fields of one block: what the sieve and the store say, and what is left to search.

use super::{Field, FieldFilter};
use crate::{
    Error, Range, Residue, Result, ThreeRank, bits::Bits, cubic::Multiplicities, range::candidate,
    sieve::Family, store::StoredBlock,
};

/// One in this many candidates is drawn, and searched as a check if it is to be listed on the word
/// of the cubic sieve alone.
const SAMPLE_RATE: usize = 8192;

/// Bit i of each set stands for the i-th candidate of `range`.
pub(super) struct Selection {
    range: Range,
    primes: Bits,
    shapes: Multiplicities,
    filter: FieldFilter,
    /// The d that pass the filter, or may once their verdict is known.
    chosen: Bits,
    /// The d whose verdict only a search can give.
    undecided: Bits,
    /// The d to search.
    wanted: Bits,
    eisenstein: Bits,
    /// The d with residue 2, if residues are asked for.
    residue_two: Option<Bits>,
}

impl Selection {
    /// `range` lies within one block, of which `stored` is the store's copy.
    pub fn new(
        range: Range,
        family: Family,
        shapes: Multiplicities,
        stored: Option<StoredBlock>,
        filter: FieldFilter,
        residues: bool,
    ) -> Result<Self> {
        let none = Bits::from_words(Vec::new(), family.squarefree.len());
        let (eisenstein, undecided, stored_twos) = match &stored {
            Some(block) => {
                let (eisenstein, twos) = checked_part(block, range, &family, &shapes)?;
                (eisenstein, none.clone(), twos)
            }
            None => (shapes.split.clone(), shapes.open.clone(), None),
        };
        let chosen = by_shape(filter, &family, &shapes);
        let chosen = by_verdict(filter, &chosen, &eisenstein, &undecided);
        let mut wanted = if residues && stored_twos.is_none() {
            chosen.and_not(&eisenstein)
        } else {
            chosen.and(&undecided)
        };
        if stored.is_none() {
            wanted = union(&wanted, &chosen.and(&sample(chosen.len())));
        }
        Ok(Self {
            range,
            primes: family.primes,
            shapes,
            filter,
            chosen,
            undecided,
            wanted,
            eisenstein,
            residue_two: residues.then(|| stored_twos.unwrap_or(none)),
        })
    }

    /// Appends the d to search.
    pub fn append_wanted(&self, list: &mut Vec<u64>) {
        self.wanted.append_ones(d_at(self.range, 0), 8, list);
    }

    /// Takes the results of the search from the front of `found`.
    pub fn take_results(&mut self, found: &mut &[Residue]) -> Result<()> {
        let mine = found
            .split_off(..self.wanted.count() as usize)
            .expect("one residue for each d");
        let zeros = self.wanted.deposit(mine, Residue::Zero);
        let differing = zeros.combine(&self.eisenstein, |found, known| found ^ known);
        let contradicted = differing.and(&self.wanted).and_not(&self.undecided);
        refuse_any(
            self.range,
            &contradicted,
            "the search contradicts the cubic sieve or the store",
        )?;
        self.eisenstein = union(&self.eisenstein, &zeros);
        if let Some(twos) = &mut self.residue_two {
            *twos = union(twos, &self.wanted.deposit(mine, Residue::Two));
        }
        self.undecided = self.undecided.and_not(&self.wanted);
        self.chosen = by_verdict(self.filter, &self.chosen, &self.eisenstein, &self.undecided);
        Ok(())
    }

    /// The fields that pass the filter. The wanted d, if any, must have been searched.
    pub fn fields(&self) -> impl Iterator<Item = Field> {
        self.chosen.ones().map(|index| {
            assert!(!self.undecided.get(index), "a listed d has a verdict");
            let (shape, eisenstein) = (self.shapes.shape(index), self.eisenstein.get(index));
            let residue = |twos: &Bits| match (eisenstein, twos.get(index)) {
                (true, _) => Residue::Zero,
                (false, false) => Residue::One,
                (false, true) => Residue::Two,
            };
            Field {
                d: d_at(self.range, index),
                prime: self.primes.get(index),
                h3: shape.rank.h3(),
                split: shape.splits,
                eisenstein,
                residue: self.residue_two.as_ref().map(residue),
            }
        })
    }
}

/// The stored Eisenstein d and d with residue 2 in `range`, if the store agrees with the sieve.
fn checked_part(
    block: &StoredBlock,
    range: Range,
    family: &Family,
    shapes: &Multiplicities,
) -> Result<(Bits, Option<Bits>)> {
    let whole = block.record.index.range().candidates();
    let offset = (range.candidates().start - whole.start) as usize;
    let part = |bits: &Bits| bits.slice(offset..offset + family.squarefree.len());
    let eisenstein = part(&block.eisenstein);
    let settled = eisenstein.and_not(&shapes.open);
    let differing = settled.combine(&shapes.split, |stored, sieved| stored ^ sieved);
    refuse_any(
        range,
        &differing,
        "the cubic sieve contradicts the stored verdict",
    )?;
    if let Some(tally) = block.record.tally.cubic
        && range.candidates() == whole
        && tally != shapes.tally(family, &eisenstein)
    {
        return Err(Error::Inconsistent {
            d: d_at(range, 0),
            reason: format!("the cubic sieve contradicts the stored tallies of {range}"),
        });
    }
    Ok((eisenstein, block.residue_two.as_ref().map(part)))
}

/// The squarefree d that pass every condition but that on the verdict.
fn by_shape(filter: FieldFilter, family: &Family, shapes: &Multiplicities) -> Bits {
    let mut chosen = family.squarefree.clone();
    for (condition, bits) in [
        (filter.prime, &family.primes),
        (filter.split, &shapes.split),
    ] {
        match condition {
            Some(true) => chosen = chosen.and(bits),
            Some(false) => chosen = chosen.and_not(bits),
            None => {}
        }
    }
    if ThreeRank::all().all(|rank| filter.admits_rank(rank)) {
        return chosen;
    }
    // Most blocks hold no d of a rare rank, which their tally shows sooner than a look at each d.
    let tally = shapes.tally(family, &shapes.split);
    if !tally.ranks().any(|rank| filter.admits_rank(rank)) {
        return chosen.and_not(&chosen);
    }
    for index in chosen.clone().ones() {
        if !filter.admits_rank(shapes.shape(index).rank) {
            chosen.clear(index);
        }
    }
    chosen
}

/// Those of `chosen` that pass the condition on the verdict, or are `undecided`.
fn by_verdict(filter: FieldFilter, chosen: &Bits, eisenstein: &Bits, undecided: &Bits) -> Bits {
    match filter.eisenstein {
        Some(true) => chosen.and(&union(eisenstein, undecided)),
        Some(false) => chosen.and_not(eisenstein),
        None => chosen.clone(),
    }
}

/// About one in [`SAMPLE_RATE`] of `len` bits, at random.
fn sample(len: usize) -> Bits {
    let mut words = vec![0; len.div_ceil(64)];
    for _ in 0..len.div_ceil(SAMPLE_RATE) {
        let index = fastrand::usize(..len);
        words[index / 64] |= 1 << (index % 64);
    }
    Bits::from_words(words, len)
}

fn union(one: &Bits, other: &Bits) -> Bits {
    one.combine(other, |x, y| x | y)
}

fn d_at(range: Range, index: usize) -> u64 {
    candidate(range.candidates().start + index as u64)
}

fn refuse_any(range: Range, faults: &Bits, reason: &str) -> Result<()> {
    faults.ones().next().map_or(Ok(()), |index| {
        Err(Error::Inconsistent {
            d: d_at(range, index),
            reason: reason.into(),
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Engine, Method, Options, backend, cubic::Segment, range::BlockIndex};

    fn select(range: Range, stored: Option<StoredBlock>) -> Result<Selection> {
        let (family, level) = (Family::of(range), backend::simd_level()?);
        let segment = Segment::of(range, 1, level, &|| Ok(()))?;
        let recount = |d| panic!("no rank near {d} needs a recount");
        let shapes =
            Multiplicities::read(range, segment.bytes(range), &family.squarefree, recount)?;
        Selection::new(range, family, shapes, stored, FieldFilter::default(), false)
    }

    fn fault(result: Result<impl Sized>) -> String {
        result.err().unwrap().to_string()
    }

    #[test]
    fn a_store_that_differs_from_the_sieve_is_refused() {
        let (range, mut blocks) = (BlockIndex(0).range(), Vec::new());
        let engine = Engine::new(Options::default()).unwrap();
        let keep = |block| {
            blocks.push(StoredBlock::new(block, false));
            Ok(())
        };
        engine
            .with_method(Method::Cubic)
            .classify_ranges(&[range], keep)
            .unwrap();
        let sound = blocks.remove(0);
        assert_eq!(
            select(range, Some(sound.clone())).unwrap().wanted.count(),
            0
        );

        // 37 splits, and 13 has h* = 1 and does not.
        for d in [37, 13] {
            let mut block = sound.clone();
            let flip = Bits::from_words(vec![1 << (d / 8)], block.eisenstein.len());
            block.eisenstein = block.eisenstein.combine(&flip, |x, y| x ^ y);
            assert!(fault(select(range, Some(block))).contains(&format!("d = {d}:")));
        }
        // 1901 is open, so only the tallies can show the loss of its bit.
        let mut block = sound;
        block.eisenstein.clear(1901 / 8);
        assert!(fault(select(range, Some(block))).contains("stored tallies"));
    }

    #[test]
    fn a_sample_of_the_settled_d_is_searched_and_must_agree() {
        // The one candidate of a range is always drawn.
        for (d, right, wrong) in [
            (37, Residue::Zero, Residue::One),
            (13, Residue::Two, Residue::Zero),
        ] {
            let selection = || select(Range::new(d, d).unwrap(), None).unwrap();
            assert!(selection().take_results(&mut &[right][..]).is_ok());
            assert!(fault(selection().take_results(&mut &[wrong][..])).contains("contradicts"));
        }
    }
}
