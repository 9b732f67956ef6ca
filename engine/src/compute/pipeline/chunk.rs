//! A worker's task: sieve a chunk and search what is open and wanted, or have a GPU do both.

use cpu_kernels::stage;

use super::{
    draft::Draft,
    job::Job,
    marking::Sieved,
    plan::{Way, chunking::Chunk},
};
use crate::base::{Block, Family};
use crate::compute::{
    backend::{Goal, spot_check},
    cubic::{self, Multiplicities},
    cuda::Gpu,
};
use crate::{Error, Method, Residue, Result, Route};

/// What `prepare` makes of each block.
pub(super) fn classify<T>(
    job: &Job<'_>,
    sieved: &Sieved,
    chunk: &Chunk,
    way: Way,
    prepare: &dyn Fn(Block) -> T,
) -> Result<Vec<T>> {
    let Some(gpus) = job.sieving_gpus(way.route) else {
        let (drafts, gpu) = answer(job, sieved, chunk, way)?;
        let provenance = job.provenance(way.route, way.method, gpu);
        let finish = |draft: Draft| {
            job.level.compiled(
                stage::Tally,
                #[inline(always)]
                || draft.into_block(provenance.clone()),
            )
        };
        return Ok(drafts.into_iter().map(finish).map(prepare).collect());
    };
    let marks = match sieved {
        Sieved::Devices(all) => all[chunk.gpu].as_ref(),
        Sieved::Not | Sieved::Host(_) => None,
    };
    let (gpu, variant) = (
        &gpus.members[chunk.gpu],
        gpus.variant(job.setting.goal(way.method)),
    );
    let provenance = job.provenance(way.route, way.method, Some(gpu));
    let go_on = &|| job.check_wanted();
    gpus.guarded(|| gpu.classify(chunk.hull(), marks, variant, &provenance, go_on, prepare))
}

/// A draft of each piece, sieved on the host, with the answer for every chosen d, and the GPU that searched.
pub(super) fn answer<'a>(
    job: &'a Job<'_>,
    sieved: &Sieved,
    chunk: &Chunk,
    Way { route, method }: Way,
) -> Result<(Vec<Draft>, Option<&'a Gpu>)> {
    let goal = job.setting.goal(method);
    let (mut drafts, mut batch, mut sample) = (Vec::new(), Vec::new(), Vec::new());
    job.level.compiled(
        stage::PickDiscriminants,
        #[inline(always)]
        || -> Result<()> {
            drafts = sieve(job, sieved, chunk)?;
            for draft in &mut drafts {
                draft.wanted(goal).append_ones(draft.d_at(0), 8, &mut batch);
                draft.draw_sample(goal, &mut sample);
            }
            Ok(())
        },
    )?;
    // The sample is too small to fill a GPU.
    spot_check::search_again(job.backend(Route::Cpu), sample, Goal::Residue)?
        .try_for_each(|((d, eisenstein), found)| cubic::check_settled(d, eisenstein, found))?;
    let (found, gpu) = if (goal, method, route) == (Goal::Residue, Method::Cubic, Route::Cpu) {
        (residues_with_hints(job, &drafts, &batch)?, None)
    } else {
        job.search(route, &batch, goal)?
    };
    let (mut batch, mut found) = (&batch[..], &found[..]);
    for draft in &mut drafts {
        let taken = job.level.compiled(
            stage::Tally,
            #[inline(always)]
            || draft.take_answers(goal, &mut batch, &mut found),
        );
        if let (Err(Error::Inconsistent { d, .. }), Some((gpus, gpu))) =
            (&taken, job.gpus(route).zip(gpu))
        {
            // The sieve has contradicted an answer of 0, and the CPU tells whether the GPU is to blame.
            gpu.audit_list(gpus.variant(goal), &[*d], &[Some(Residue::Zero)])?;
        }
        taken?;
    }
    Ok((drafts, gpu))
}

/// The residues of a `batch` from these drafts. Its open d are searched apart, since knowing that 3
/// divides h shortens their search. A GPU keeps one list, since each launch ends with idle threads.
fn residues_with_hints(job: &Job<'_>, drafts: &[Draft], batch: &[u64]) -> Result<Vec<Residue>> {
    let (mut open, mut others) = (Vec::new(), Vec::new());
    for draft in drafts {
        let known = draft.multiplicities.as_ref().expect("the method is cubic");
        let (wanted, first) = (draft.wanted(Goal::Residue), draft.d_at(0));
        wanted.and(&known.open).append_ones(first, 8, &mut open);
        wanted
            .and_not(&known.open)
            .append_ones(first, 8, &mut others);
    }
    let (of_open, _) = job.search(Route::Cpu, &open, Goal::OpenResidue)?;
    let mut of_open = open.iter().zip(of_open).peekable();
    let mut of_others = job
        .search(Route::Cpu, &others, Goal::Residue)?
        .0
        .into_iter();
    let residue = |d| match of_open.next_if(|&(open, _)| open == d) {
        Some((_, residue)) => residue,
        None => of_others.next().expect("each d is in one of the two"),
    };
    Ok(batch.iter().map(residue).collect())
}

#[inline(always)]
fn sieve(job: &Job<'_>, sieved: &Sieved, chunk: &Chunk) -> Result<Vec<Draft>> {
    let whole = Family::of(chunk.hull());
    let mut drafts = Vec::with_capacity(chunk.pieces.len());
    for &range in &chunk.pieces {
        let family = whole.part(chunk.hull(), range);
        let recount = |d| Ok(cubic::fields_of(d, job.level, &|| job.check_wanted())?.0);
        let multiplicities = match sieved {
            Sieved::Host(segment) => Some(Multiplicities::read(
                range,
                &segment.bytes(range, job.level),
                &family.squarefree,
                recount,
            )?),
            Sieved::Not | Sieved::Devices(_) => None,
        };
        let mut draft = Draft::new(range, family, multiplicities);
        if let Some(filter) = job.setting.filter {
            filter.narrow(&mut draft)?;
        }
        drafts.push(draft);
    }
    Ok(drafts)
}
