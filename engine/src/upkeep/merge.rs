//! Joining stores.

use std::path::Path;

use super::{Additions, Progress, run::warn_of_shortage};
use crate::{
    Engine, Error, Result,
    store::{BlockSet, Coverage, Fingerprint, Lock, Part, Store, StoreError, Writer},
};

/// Copies into the store in `folder`, which is created if need be, all that `sources` have and it lacks.
///
/// Blocks that several of the stores hold are compared first, bit by bit, and if any disagree
/// nothing is copied. The sources are only read. An interrupted merge resumes when it is repeated.
pub fn merge(engine: &Engine, folder: &Path, sources: &[impl AsRef<Path>]) -> Result<Additions> {
    let mut members = Vec::new();
    for source in sources {
        engine.check_cancel()?;
        members.push(Member::of(source.as_ref(), &Store::open(source.as_ref())?)?);
        refuse_writing_inside(source.as_ref(), folder)?;
    }
    // Ascending keys spare RocksDB from rewriting its files.
    members.sort_by_key(|member| member.coverage[Part::Verdicts].indices().next());
    let wanted = members
        .iter()
        .fold(Coverage::default(), |all, m| all.union(&m.coverage));

    let lock = Lock::acquire(folder)?;
    // A merge that goes on has found these sources in agreement, and has added only their blocks.
    let fingerprints = members.iter().map(|member| member.fingerprint.0);
    let compared = format!("compared-{}", fingerprints.fold(0, u64::wrapping_add));
    if !lock.has_note(&compared) {
        let target = Store::open_if_present(folder)?;
        let target = target.map(|store| Member::of(folder, &store)).transpose()?;
        refuse_disagreements(engine, &target.iter().chain(&members).collect::<Vec<_>>())?;
    }

    let additions = Writer::copy(&lock, |writer| {
        lock.leave_note(&compared)?;
        warn_of_shortage(engine, writer, &wanted);
        let mut held = writer.coverage().clone();
        let additions = Additions::needed(&wanted, &held);
        let mut plan = Vec::new();
        for member in &members {
            plan.push(member.coverage.lacking_from(&held));
            held = held.union(&member.coverage);
        }
        let mut progress = Progress::start(engine, plan.iter().map(BlockSet::len).sum());
        for (member, blocks) in members.iter().zip(plan) {
            if blocks.is_empty() {
                continue;
            }
            let store = Store::open(member.path)?;
            for index in blocks.indices() {
                writer.put(store.listed_block(index)?)?;
                progress.advance()?;
            }
        }
        Ok(additions)
    })?;
    lock.tidy()?;
    Ok(additions)
}

/// A store that takes part. It is opened only while it is read, since there may be thousands.
struct Member<'a> {
    path: &'a Path,
    coverage: Coverage,
    fingerprint: Fingerprint,
}

impl<'a> Member<'a> {
    fn of(path: &'a Path, store: &Store) -> Result<Self> {
        Ok(Self {
            path,
            coverage: store.coverage()?,
            fingerprint: store.fingerprint(),
        })
    }
}

fn refuse_writing_inside(source: &Path, target: &Path) -> Result<()> {
    let (real_source, absolute) = (source.canonicalize()?, std::path::absolute(target)?);
    let existing = absolute
        .ancestors()
        .find_map(|folder| folder.canonicalize().ok());
    if existing.is_some_and(|folder| folder.starts_with(real_source)) {
        return Err(Error::BadOption(format!(
            "cannot merge into {}, because that would change the source {}",
            target.display(),
            source.display()
        )));
    }
    Ok(())
}

fn refuse_disagreements(engine: &Engine, members: &[&Member]) -> Result<()> {
    let mut overlaps = Vec::new();
    for (position, first) in members.iter().enumerate() {
        for second in &members[position + 1..] {
            let shared =
                first.coverage[Part::Verdicts].intersection(&second.coverage[Part::Verdicts]);
            if !shared.is_empty() {
                overlaps.push((first.path, second.path, shared));
            }
        }
    }
    if overlaps.is_empty() {
        return Ok(());
    }
    let mut progress = Progress::start(
        engine,
        overlaps.iter().map(|(.., shared)| shared.len()).sum(),
    );
    let mut details = Vec::new();
    for (first, second, shared) in overlaps {
        let (a, b) = (Store::open(first)?, Store::open(second)?);
        let mut disputed = BlockSet::default();
        for index in shared.indices() {
            if !a.listed_block(index)?.agrees_with(&b.listed_block(index)?) {
                disputed.insert_one(index);
            }
            progress.advance()?;
        }
        let (first, second) = (first.display(), second.display());
        details.extend(
            disputed
                .ranges()
                .iter()
                .map(|range| format!("  {range} in {first} and {second}")),
        );
    }
    if !details.is_empty() {
        return Err(StoreError::Disagreement { details }.into());
    }
    Ok(())
}
