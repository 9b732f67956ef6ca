//! From ranges to blocks.

use crate::{
    Engine, Event, Method, Range, Residue, Result,
    backend::Goal,
    bits::Bits,
    block::{self, Block, Provenance},
    range::candidate,
    sieve::Family,
};

pub(crate) fn residues(engine: &Engine, discriminants: &[u64]) -> Result<Vec<Residue>> {
    engine.backend()?.search(discriminants, Goal::Residue)
}

pub(crate) fn classify(
    engine: &Engine,
    ranges: &[Range],
    sink: &mut dyn FnMut(Block) -> Result<()>,
) -> Result<()> {
    let backend = engine.backend()?;
    let (method, kernel) = (Method::Infrastructure, backend.kernel(Goal::Residue));
    engine.notify(Event::Chose {
        method,
        backend: backend.name(),
        kernel,
    });
    let (mut done, total) = (0, ranges.iter().map(|range| range.candidate_count()).sum());
    engine.notify(Event::Progress { done, total });
    for range in ranges.iter().flat_map(|range| range.split(1)) {
        engine.check_cancel()?;
        let family = Family::of(range);
        let first = range.candidates().start;
        let batch: Vec<u64> = family
            .squarefree
            .ones()
            .map(|i| candidate(first + i as u64))
            .collect();
        let mut eisenstein = Bits::zeros(family.squarefree.len());
        let mut twos = eisenstein.clone();
        for (index, residue) in family.squarefree.ones().zip(residues(engine, &batch)?) {
            eisenstein.set_if(index, residue.is_eisenstein());
            twos.set_if(index, residue == Residue::Two);
        }
        let tally = block::tally(range, &family, &eisenstein, Some(&twos));
        let provenance = Provenance {
            method,
            backend: backend.name(),
            kernel,
        };
        sink(Block {
            range,
            family,
            eisenstein,
            residue_two: Some(twos),
            tally,
            provenance,
        })?;
        done += range.candidate_count();
        engine.notify(Event::Progress { done, total });
    }
    Ok(())
}
