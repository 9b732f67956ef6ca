//! The wanted fields of one block: what the store says of them, and which pass the filter.

use super::{Field, FieldFilter};
use crate::base::{Bits, Family};
use crate::compute::{cubic::Multiplicities, pipeline::Draft};
use crate::store::StoredBlock;
use crate::{Error, Residue, Result, ThreeRank};

pub fn shapes_of(draft: &Draft) -> &Multiplicities {
    let shapes = draft.multiplicities.as_ref();
    shapes.expect("a filtered job runs the cubic sieve")
}

/// Takes the answers from the store's copy of the `block`, if that agrees with the sieve.
pub(super) fn adopt(draft: &mut Draft, block: &StoredBlock) -> Result<()> {
    let (range, shapes, len) = (draft.range, shapes_of(draft), draft.chosen.len());
    let whole = block.record.index.range().candidates();
    let offset = (range.candidates().start - whole.start) as usize;
    let part = |bits: &Bits| bits.slice(offset..offset + len);
    let eisenstein = part(&block.eisenstein);
    let settled = eisenstein.and_not(&shapes.open);
    let differing = settled.combine(&shapes.split, |stored, sieved| stored ^ sieved);
    draft.refuse_any(&differing, "the cubic sieve contradicts the stored verdict")?;
    if let Some(tally) = block.record.tally.cubic
        && range.candidates() == whole
        && tally != shapes.tally(&draft.family, &eisenstein)
    {
        return Err(Error::Inconsistent {
            d: draft.d_at(0),
            reason: format!("the cubic sieve contradicts the stored tallies of {range}"),
        });
    }
    draft.residue_two = block.residue_two.as_ref().map(part);
    (draft.eisenstein, draft.undecided) = (eisenstein, Bits::zeros(len));
    draft.needs_check = false;
    Ok(())
}

/// Chooses the d that pass the filter, or may once their verdict is known.
pub(super) fn choose(draft: &mut Draft, filter: FieldFilter) {
    draft.chosen = by_shape(filter, &draft.family, shapes_of(draft));
    draft.chosen = by_verdict(filter, draft);
}

/// Hands `sink` the fields that pass the filter, once the chosen d have been searched.
pub(super) fn for_each_field(
    draft: &Draft,
    filter: FieldFilter,
    residues: bool,
    mut sink: impl FnMut(Field) -> Result<()>,
) -> Result<()> {
    let (listed, shapes) = (by_verdict(filter, draft), shapes_of(draft));
    assert_eq!(
        listed.and(&draft.undecided).count(),
        0,
        "a listed d has a verdict"
    );
    listed.ones().try_for_each(|index| {
        let (shape, eisenstein) = (shapes.shape(index), draft.eisenstein.get(index));
        let residue = || match &draft.residue_two {
            _ if eisenstein => Residue::Zero,
            Some(twos) if twos.get(index) => Residue::Two,
            Some(_) => Residue::One,
            None => unreachable!("without residues, only Eisenstein d are listed"),
        };
        sink(Field {
            d: draft.d_at(index),
            prime: draft.family.primes.get(index),
            h3: shape.rank.h3(),
            split: shape.splits,
            eisenstein,
            residue: residues.then(residue),
        })
    })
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

/// The chosen d that pass the condition on the verdict, or are undecided.
fn by_verdict(filter: FieldFilter, draft: &Draft) -> Bits {
    match filter.eisenstein {
        Some(true) => draft.chosen.and(&draft.eisenstein.or(&draft.undecided)),
        Some(false) => draft.chosen.and_not(&draft.eisenstein),
        None => draft.chosen.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Engine, Method, Options, Range,
        base::BlockIndex,
        compute::{backend, cubic::Segment},
    };

    fn select(range: Range, stored: StoredBlock) -> Result<Draft> {
        let (family, level) = (Family::of(range), backend::simd_level()?);
        let marks = Segment::of(range, level).bytes(range, level);
        let recount = |d| panic!("no rank near {d} needs a recount");
        let shapes = Multiplicities::read(range, &marks, &family.squarefree, recount)?;
        let mut draft = Draft::new(range, family, Some(shapes));
        adopt(&mut draft, &stored).map(|()| draft)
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
        assert_eq!(select(range, sound.clone()).unwrap().undecided.count(), 0);

        // 37 splits, and 13 has h* = 1 and does not.
        for d in [37, 13] {
            let mut block = sound.clone();
            let flip = Bits::from_words(vec![1 << (d / 8)], block.eisenstein.len());
            block.eisenstein = block.eisenstein.combine(&flip, |x, y| x ^ y);
            assert!(fault(select(range, block)).contains(&format!("d = {d}:")));
        }
        // 1901 is open, so only the tallies can show the loss of its bit.
        let mut block = sound;
        block.eisenstein.clear(1901 / 8);
        assert!(fault(select(range, block)).contains("stored tallies"));
    }
}
