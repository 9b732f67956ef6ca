//! Joining stores.

use std::path::Path;

use super::{
    Additions, BlockProgress,
    run::{warn_of_doubts, warn_of_shortage},
};
use crate::base::{BlockIndex, threads};
use crate::query::by_the_cpu;
use crate::store::{
    BlockSet, Blocks, Checkpoint, Coverage, Doubts, Fingerprint, Lock, Packed, Part, Record, Store,
    StoreError, Writer,
};
use crate::{Engine, Error, Event, Range, Result};

/// Copies into the store in `folder`, which is created if need be, all that `sources` have and it lacks.
///
/// Under [`Options::counts_only`](crate::Options::counts_only) it copies no bits. Blocks that several of
/// the stores hold are compared first, bit by bit where both have bits, and if any disagree
/// nothing is copied. No block of a source is changed, and a source with blocks in doubt is refused. An
/// interrupted merge resumes when it is repeated.
pub fn merge(engine: &Engine, folder: &Path, sources: &[impl AsRef<Path>]) -> Result<Additions> {
    let mut members = Vec::new();
    for source in sources {
        engine.check_cancel()?;
        let store = Store::open_complete(source.as_ref())?;
        store.require_trusted(Range::new(0, Range::LIMIT)?)?;
        members.push(Member::of(source.as_ref(), &store)?);
        refuse_writing_inside(source.as_ref(), folder)?;
    }
    // Ascending keys spare RocksDB from rewriting its files.
    members.sort_by_key(|member| member.coverage[Part::Verdicts].indices().next());
    Lock::acquire(folder)?.hold(|lock| merge_holding(engine, lock, &members))
}

fn merge_holding(engine: &Engine, lock: &Lock, members: &[Member]) -> Result<Additions> {
    let (folder, with_bits) = (lock.path(), !engine.options().counts_only);
    let offer = |member: &Member| match with_bits {
        true => member.coverage.clone(),
        false => member.coverage.with_bits(false),
    };
    let wanted =
        (members.iter()).fold(Coverage::default(), |all, member| all.union(&offer(member)));

    // A merge that goes on has found these sources in agreement, and has added only their blocks.
    let compared = format!("compared-{}", checkpoint(folder, members).seal());
    if !lock.has_note(&compared) {
        let mut all = members.to_vec();
        if Store::open_if_present(folder)?.is_some() {
            all.insert(0, Member::of(folder, &Store::open_complete(folder)?)?);
        }
        refuse_disagreements(engine, &all, &checkpoint(folder, &all))?;
    }

    let additions = Writer::update(lock, |writer| {
        lock.leave_note(&compared)?;
        checkpoint(folder, &[]).remove();
        // A card that was caught on one shard may have made another.
        let mut doubts = Doubts::of(folder)?;
        for member in members {
            doubts.admit(&Doubts::of(member.path)?, &wanted[Part::Verdicts])?;
        }
        warn_of_shortage(engine, writer, &wanted);
        let mut held = writer.coverage()?;
        let additions = Additions::needed(&wanted, &held);
        let mut plan = Vec::new();
        for member in members {
            plan.push(offer(member).lacking_from(&held));
            held = held.union(&offer(member));
        }
        let mut progress = BlockProgress::start(engine, plan.iter().map(BlockSet::len).sum());
        for (member, blocks) in members.iter().zip(plan) {
            if blocks.is_empty() {
                continue;
            }
            let store = Store::open(member.path)?;
            copy(engine, &store, blocks, with_bits, writer, &mut progress)?;
        }
        Ok(additions)
    })?;
    lock.tidy()?;
    warn_of_doubts(engine, lock, &lock.blocks_in_doubt()?);
    Ok(additions)
}

pub(super) fn copy(
    engine: &Engine,
    store: &Store,
    blocks: BlockSet,
    with_bits: bool,
    writer: &mut Writer,
    progress: &mut BlockProgress,
) -> Result<()> {
    let read = |piece: &Blocks| read(store, piece, |_| with_bits);
    each_block(engine, blocks, read, |_, block| {
        writer.put(block)?;
        progress.advance()
    })
}

/// A store that takes part. It is opened only while it is read, since there may be thousands.
#[derive(Clone)]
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

/// Where the comparison of `members` stands, for as long as none of them changes.
fn checkpoint(target: &Path, members: &[Member]) -> Checkpoint {
    let states = members
        .iter()
        .map(|member| (member.fingerprint, &member.coverage));
    Checkpoint::new(target, "merge", &format!("{:?}", Vec::from_iter(states)))
}

/// The blocks that two members, given by their positions, both hold.
#[derive(bincode::Encode, bincode::Decode)]
struct Overlap {
    members: [usize; 2],
    /// Those that are still to compare.
    left: BlockSet,
    disputed: BlockSet,
}

fn overlaps(members: &[Member]) -> Vec<Overlap> {
    let pairs = (0..members.len()).flat_map(|a| (a + 1..members.len()).map(move |b| [a, b]));
    let held = |position: usize| &members[position].coverage[Part::Verdicts];
    let overlaps = pairs.map(|[a, b]| Overlap {
        members: [a, b],
        left: held(a).intersection(held(b)),
        disputed: BlockSet::default(),
    });
    overlaps
        .filter(|overlap| !overlap.left.is_empty())
        .collect()
}

fn refuse_disagreements(
    engine: &Engine,
    members: &[Member],
    checkpoint: &Checkpoint,
) -> Result<()> {
    let resumed = checkpoint.load().inspect(|_| {
        engine.notify(Event::Note("resuming the comparison of the stores".into()));
    });
    let mut overlaps: Vec<Overlap> = resumed.unwrap_or_else(|| self::overlaps(members));
    if overlaps.is_empty() {
        return Ok(());
    }
    let outcome = compare(engine, members, &mut overlaps, checkpoint);
    checkpoint.save(&overlaps);
    outcome?;
    let mut details = Vec::new();
    for overlap in overlaps
        .iter()
        .filter(|overlap| !overlap.disputed.is_empty())
    {
        settle(
            engine,
            overlap.members.map(|member| members[member].path),
            &overlap.disputed,
        )?;
        let [first, second] = overlap.members.map(|member| members[member].path.display());
        let ranges = overlap.disputed.ranges().into_iter();
        details.extend(ranges.map(|range| format!("  {range} in {first} and {second}")));
    }
    if !details.is_empty() {
        checkpoint.remove();
        return Err(StoreError::Disagreement { details }.into());
    }
    Ok(())
}

/// Has the CPU say which of two stores is wrong, until each `disputed` block is in doubt in one of them.
fn settle(engine: &Engine, paths: [&Path; 2], disputed: &BlockSet) -> Result<()> {
    let (stores, mut left) = (
        [Store::open(paths[0])?, Store::open(paths[1])?],
        disputed.clone(),
    );
    while let Some(index) = { left.indices().next() } {
        let records = [
            stores[0].listed_record(index)?,
            stores[1].listed_record(index)?,
        ];
        let truth = by_the_cpu(engine, &records[0], &records[1])?;
        left = left.difference(&index.range().blocks().into());
        for (store, record) in stores.iter().zip(&records) {
            if store.judge(engine, record, &truth)? {
                let (doubted, _) = store.doubted(Range::of_blocks(disputed.hull()))?;
                let warning = format!(
                    "the CPU finds {} wrong in {}",
                    store.path().display(),
                    index.range()
                );
                engine.notify(Event::Warning(warning));
                left = left.difference(&doubted);
            }
        }
    }
    Ok(())
}

fn compare(
    engine: &Engine,
    members: &[Member],
    overlaps: &mut [Overlap],
    checkpoint: &Checkpoint,
) -> Result<()> {
    let mut progress = BlockProgress::start(engine, overlaps.iter().map(|o| o.left.len()).sum());
    for position in 0..overlaps.len() {
        let left = overlaps[position].left.clone();
        if left.is_empty() {
            continue;
        }
        let [a, b] = (overlaps[position].members).map(|member| Store::open(members[member].path));
        let (a, b) = (a?, b?);
        let with_bits = overlaps[position]
            .members
            .map(|member| &members[member].coverage[Part::Bits]);
        let agree = |piece: &Blocks| {
            let with_bits = |index| with_bits.iter().all(|blocks| blocks.contains(index));
            let pairs = read(&a, piece, with_bits)?
                .into_iter()
                .zip(read(&b, piece, with_bits)?);
            Ok(pairs.map(|(a, b)| a.agrees_with(&b)).collect())
        };
        each_block(engine, left, agree, |index, agree| {
            let overlap = &mut overlaps[position];
            if !agree {
                overlap.disputed.insert_one(index);
            }
            overlap.left = overlap.left.difference(&(index.0..index.0 + 1).into());
            if checkpoint.is_due() {
                checkpoint.save(&*overlaps);
            }
            progress.advance()
        })?;
    }
    Ok(())
}

fn read(
    store: &Store,
    blocks: &Blocks,
    with_bits: impl Fn(BlockIndex) -> bool,
) -> Result<Vec<Packed>> {
    let block = |record: Record| match with_bits(record.index) {
        true => store.with_bits(&record),
        false => Ok(record.into()),
    };
    store
        .listed_records(blocks)?
        .into_iter()
        .map(block)
        .collect()
}

/// Reads `blocks` on several threads, and hands `sink` what came of each, in order.
fn each_block<T: Send>(
    engine: &Engine,
    blocks: BlockSet,
    read: impl Fn(&Blocks) -> Result<Vec<T>> + Sync,
    mut sink: impl FnMut(BlockIndex, T) -> Result<()>,
) -> Result<()> {
    /// Half a megabyte of bits.
    const PIECE: u64 = 32;
    /// This many threads read and hash faster than a disk delivers.
    const MOST_THREADS: usize = 16;
    let threads = engine.options().thread_count().min(MOST_THREADS);
    let read_piece = |piece: Blocks| (read(&piece), piece.map(BlockIndex));
    threads::in_order(
        threads,
        blocks.pieces(PIECE),
        read_piece,
        |(found, indices)| {
            indices
                .zip(found?)
                .try_for_each(|(index, found)| sink(index, found))
        },
    )
}
