//! A worker's task where the sieves are on the host: sieve a chunk, search what is open, and build its blocks.

use cpu_kernels::stage;

use super::{
    job::Job,
    plan::{Chunk, Way},
};
use crate::{
    Range, Residue, Result, Route,
    backend::Goal,
    bits::Bits,
    block::{self, Block, Provenance},
    cubic::{self, Multiplicities, Segment},
    range::candidate,
    sieve::Family,
};

/// One in this many candidates is drawn, and searched as well if the cubic sieve settled it. The
/// sample is small because each of its d costs as much as fifty others.
const SAMPLE_RATE: usize = 8192;

/// A piece of a chunk, with all that is known before the search.
struct Piece {
    range: Range,
    family: Family,
    multiplicities: Option<Multiplicities>,
    /// The d to search.
    wanted: Bits,
}

pub(super) fn classify(
    job: &Job<'_>,
    chunk: &Chunk,
    segment: Option<&Segment>,
    Way { route, method }: Way,
) -> Result<Vec<Block>> {
    let goal = job.setting.goal(method);
    let mut batch = Vec::new();
    let pieces = job.level.compiled(
        stage::PickDiscriminants,
        #[inline(always)]
        || sieve(job, chunk, segment, goal, &mut batch),
    )?;
    check_sample(job, &pieces)?;
    let residues = job.search(route, &batch, goal)?;
    let provenance = job.provenance(route, method);
    let mut residues = &residues[..];
    let mut blocks = Vec::with_capacity(pieces.len());
    for piece in pieces {
        blocks.push(job.level.compiled(
            stage::Tally,
            #[inline(always)]
            || piece.finish(&mut residues, goal, provenance.clone()),
        )?);
    }
    Ok(blocks)
}

#[inline(always)]
fn sieve(
    job: &Job<'_>,
    chunk: &Chunk,
    segment: Option<&Segment>,
    goal: Goal,
    batch: &mut Vec<u64>,
) -> Result<Vec<Piece>> {
    let whole = Family::of(chunk.hull());
    let mut pieces = Vec::with_capacity(chunk.pieces.len());
    for &range in &chunk.pieces {
        let family = whole.part(chunk.hull(), range);
        let recount = |d| Ok(cubic::fields_of(d, job.level, &|| job.check_wanted())?.0);
        let multiplicities = match segment {
            Some(segment) => Some(Multiplicities::read(
                range,
                segment.bytes(range),
                &family.squarefree,
                recount,
            )?),
            None => None,
        };
        let wanted = match &multiplicities {
            Some(known) if goal == Goal::Residue => family.squarefree.and_not(&known.split),
            Some(known) => known.open.clone(),
            None => family.squarefree.clone(),
        };
        wanted.append_ones(candidate(range.candidates().start), 8, batch);
        pieces.push(Piece {
            range,
            family,
            multiplicities,
            wanted,
        });
    }
    Ok(pieces)
}

/// Searches a random sample of the d that the cubic sieve settled. They are too few to fill a GPU.
fn check_sample(job: &Job<'_>, pieces: &[Piece]) -> Result<()> {
    let mut sample = Vec::new();
    for Piece {
        range,
        family,
        multiplicities,
        wanted,
    } in pieces
    {
        let Some(known) = multiplicities else {
            continue;
        };
        let drawn =
            (0..wanted.len().div_ceil(SAMPLE_RATE)).map(|_| fastrand::usize(..wanted.len()));
        let settled = drawn.filter(|&index| family.squarefree.get(index) && !wanted.get(index));
        sample.extend(settled.map(|index| {
            (
                candidate(range.candidates().start + index as u64),
                known.split.get(index),
            )
        }));
    }
    sample.sort_unstable();
    let discriminants: Vec<u64> = sample.iter().map(|&(d, _)| d).collect();
    let residues = job.search(Route::Cpu, &discriminants, Goal::Residue)?;
    sample
        .into_iter()
        .zip(residues)
        .try_for_each(|((d, split), residue)| cubic::check_settled(d, split, residue))
}

impl Piece {
    /// Takes this piece's results from the front of `residues`.
    #[inline(always)]
    fn finish(
        self,
        residues: &mut &[Residue],
        goal: Goal,
        provenance: Provenance,
    ) -> Result<Block> {
        let Self {
            range,
            family,
            multiplicities,
            wanted,
        } = self;
        let mine = residues
            .split_off(..wanted.count() as usize)
            .expect("one residue for each d");
        let mut eisenstein = wanted.deposit(mine, Residue::Zero);
        let residue_two = (goal == Goal::Residue).then(|| wanted.deposit(mine, Residue::Two));
        if let Some(known) = &multiplicities {
            // Where residues are wanted, d that the sieve settled were searched too.
            if let Some(index) = eisenstein.and_not(&known.open).ones().next() {
                cubic::check_settled(
                    candidate(range.candidates().start + index as u64),
                    false,
                    Residue::Zero,
                )?;
            }
            eisenstein = eisenstein.combine(&known.split, |searched, split| searched | split);
        }
        let mut tally = block::tally(range, &family, &eisenstein, residue_two.as_ref());
        if let Some(known) = &multiplicities {
            tally.cubic = Some(known.tally(&family, &eisenstein));
        }
        Ok(Block {
            range,
            family,
            eisenstein,
            residue_two,
            tally,
            provenance,
        })
    }
}
