//! Recording what the kernels make of each block, and replaying it in their place. That is about as
//! quick as a real card, so the host then works as it would beside one.
//!
//! It serves runs of whole blocks on `device-sieve`, without residues, whose batches take one slice each.

use std::{
    fs::{self, File},
    io::Read,
    mem::offset_of,
    path::{Path, PathBuf},
    slice,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use gpu_kernels::{
    Launch, Output,
    sieve::{
        Address, BLOCK_CANDIDATES, BLOCK_WORDS, Batch, BlockTally, ListRows, MarkCounters, Marking,
        Pack, Pick, Plane, Referral, Slice, Step,
    },
};

use crate::{native::Search, ptx::Grid, settings::ABOVE_SELF_TEST};

const PLANES: [Plane; 4] = [
    Plane::Squarefree,
    Plane::Primes,
    Plane::Searched,
    Plane::Eisenstein,
];

/// A block's file begins with the numbers of its d that were searched, and that were given up. Its
/// tally, its planes and its referrals follow.
type Header = [u32; 2];

/// Set by the first segment beyond the self-tests, which come first and are really run.
static IS_REPLAYING: AtomicBool = AtomicBool::new(false);

/// Files the blocks of a launch of [`Pack`] that has ended.
///
/// # Safety
/// The launch's addresses are the host's own, and its argument is as its fields describe.
pub unsafe fn record(grid: &Grid, folder: &Path) {
    if grid.kernel.name != Pack::NAME {
        return;
    }
    // SAFETY: the caller's contract.
    unsafe {
        let pack: Pack = argument(grid);
        let batch = pack.slice.batch;
        if 8 * batch.origin < ABOVE_SELF_TEST {
            return;
        }
        let referrals = values(pack.referrals, values(pack.referred, 1)[0]);
        for (number, path) in files(pack.slice, folder) {
            let own = referrals
                .iter()
                .filter(|referral| referral.index / BLOCK_CANDIDATES == number);
            let searched = batch.plane(Plane::Searched).at(number * BLOCK_WORDS);
            let searched = values(searched, BLOCK_WORDS).iter();
            let header: Header = [
                searched.map(|word| word.count_ones()).sum(),
                own.clone().map(|own| u32::from(own.unanswered)).sum(),
            ];
            let mut bytes = header.map(u32::to_ne_bytes).concat();
            parts(batch, number).for_each(|part| bytes.extend_from_slice(part));
            for referral in own {
                bytes.extend((referral.index % BLOCK_CANDIDATES).to_ne_bytes());
                bytes.extend(referral.mark.to_ne_bytes());
                bytes.extend(referral.unanswered.to_ne_bytes());
            }
            fs::write(path, bytes).expect("the folder for record is writable");
        }
    }
}

/// Leaves all that the host will see of a launch, unless that belongs to a self-test.
///
/// # Safety
/// As for [`record`].
pub unsafe fn replay(grid: &Grid, folder: &Path) -> bool {
    let name = &*grid.kernel.name;
    // SAFETY: the caller's contract. A `ListRows` begins with its `Marking`.
    unsafe {
        if name == ListRows::NAME && 8 * argument::<Marking>(grid).first >= ABOVE_SELF_TEST {
            // No row is listed, so the marks stay blank and agree with their checksum.
            let counters = argument::<Marking>(grid).counters;
            let pairs = counters.field(offset_of!(MarkCounters, pairs));
            values(pairs, 1)[0] = argument::<ListRows>(grid).pairs();
            IS_REPLAYING.store(true, Relaxed);
        }
        if !IS_REPLAYING.load(Relaxed) {
            return false;
        }
        if name == Pick::NAME {
            replay_pick(argument(grid), folder);
        } else if name == Pack::NAME {
            replay_pack(argument(grid), folder);
        } else if Search::of(grid).is_some() {
            let launch: Launch = argument(grid);
            let declined = values::<u32>(Address::new(launch.discriminants), 1)[0];
            values(Address::new(launch.output), Output::words(0) as u32)[Output::DECLINED] =
                declined;
        }
    }
    true
}

/// In the place of its d, the list tells the search how many to give up.
unsafe fn replay_pick(pick: Pick, folder: &Path) {
    let mut sums = Header::default();
    for (_, path) in files(pick.slice, folder) {
        let (header, _) = open(&path);
        sums = [sums[0] + header[0], sums[1] + header[1]];
    }
    // SAFETY: as for `record`.
    unsafe { [values(pick.listed, 1)[0], values(pick.list.cast(), 1)[0]] = sums };
}

unsafe fn replay_pack(pack: Pack, folder: &Path) {
    let mut referred = 0;
    for (number, path) in files(pack.slice, folder) {
        let ((_, mut file), mut rest) = (open(&path), Vec::new());
        // SAFETY: as for `record`. There is room for a referral of each candidate.
        unsafe {
            for part in parts(pack.slice.batch, number) {
                file.read_exact(part).expect("the block is whole");
            }
            file.read_to_end(&mut rest).expect("the block is readable");
            let (to, count) = (
                pack.referrals.at(referred),
                rest.len() / size_of::<Referral>(),
            );
            values(to.cast(), rest.len() as u32).copy_from_slice(&rest);
            for referral in values(to, count as u32) {
                referral.index += number * BLOCK_CANDIDATES;
            }
            referred += count as u32;
        }
    }
    // SAFETY: as for `record`.
    unsafe { values(pack.referred, 1)[0] = referred };
}

/// Each block's number in the batch, and its file.
fn files(slice: Slice, folder: &Path) -> impl Iterator<Item = (u32, PathBuf)> {
    let Batch { origin, blocks, .. } = slice.batch;
    assert_eq!(
        slice.words,
        blocks * BLOCK_WORDS,
        "a tape takes whole batches"
    );
    let first = origin / u64::from(BLOCK_CANDIDATES);
    (0..blocks).map(move |number| (number, folder.join((first + u64::from(number)).to_string())))
}

fn open(path: &Path) -> (Header, File) {
    let mut file = File::open(path).expect("the block was recorded");
    let mut header = [[0; 4]; 2];
    file.read_exact(header.as_flattened_mut())
        .expect("the block is whole");
    (header.map(u32::from_ne_bytes), file)
}

/// The bytes of one block's tally, and of each of its planes.
unsafe fn parts<'a>(batch: Batch, number: u32) -> impl Iterator<Item = &'a mut [u8]> {
    let tally = (
        batch.output.at(number).cast(),
        size_of::<BlockTally>() as u32,
    );
    let words = |plane| batch.plane(plane).at(number * BLOCK_WORDS);
    let planes = PLANES.map(|plane| (words(plane).cast(), 8 * BLOCK_WORDS));
    let places = [tally].into_iter().chain(planes);
    // SAFETY: as for `record`, and the batch has this block.
    places.map(|(start, len)| unsafe { values(start, len) })
}

/// # Safety
/// The kernel's argument begins with a `T`.
unsafe fn argument<T>(grid: &Grid) -> T {
    // SAFETY: the caller's contract.
    unsafe { grid.parameters.as_ptr().cast::<T>().read_unaligned() }
}

/// # Safety
/// The host has `len` values there, which nothing else is using.
unsafe fn values<'a, T>(start: Address<T>, len: u32) -> &'a mut [T] {
    // SAFETY: the caller's contract.
    unsafe { slice::from_raw_parts_mut(start.0 as *mut T, len as usize) }
}
