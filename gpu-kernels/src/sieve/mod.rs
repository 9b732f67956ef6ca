//! All that a GPU does besides the search: ranges in, bits out.
//!
//! For each segment, [`ListRows`] and [`MarkRows`] count the cubic fields of every candidate, and
//! [`SumMarks`] checks the counts. For each batch, [`Strike`] finds the squarefree and the prime d,
//! [`Pick`] lists those that need a search, and after the search [`Pack`] turns the answers into bits
//! and tallies.
//!
//! Threads meet only in atomic operations, so these kernels also run on the host, one thread after
//! another.

mod address;
mod batch;
mod checksum;
#[cfg(target_arch = "nvptx64")]
mod entries;
mod mark;
mod pack;
mod pick;
mod strike;

pub use address::Address;
pub use batch::{BLOCK_CANDIDATES, BLOCK_WORDS, Batch, BlockTally, Cell, Plane, Slice};
pub use checksum::SumMarks;
pub use mark::{ListRows, MarkCounters, MarkRows, Marking};
pub use pack::{Pack, Referral};
pub use pick::Pick;
pub use strike::Strike;

/// The one argument of a kernel.
pub trait Step: Copy {
    /// The kernel's entry point.
    const NAME: &str;

    /// The work of one `thread` in a grid of `threads`.
    ///
    /// # Safety
    /// The fields are as they describe, and nothing else uses the memory that the step writes.
    unsafe fn run(&self, thread: u32, threads: u32);
}

/// The entry points of this module.
pub const NAMES: [&str; 6] = [
    ListRows::NAME,
    MarkRows::NAME,
    SumMarks::NAME,
    Strike::NAME,
    Pick::NAME,
    Pack::NAME,
];

/// Does the work of a launch on the calling thread, unless no kernel here has this `name`.
///
/// # Safety
/// `argument` points to that kernel's [`Step`], whose addresses are the host's, as [`Step::run`] asks.
#[cfg(not(target_arch = "nvptx64"))]
#[inline(always)]
pub unsafe fn run_on_host(name: &str, argument: *const u8, threads: u32) -> bool {
    #[inline(always)]
    unsafe fn run_grid<S: Step>(argument: *const u8, threads: u32) {
        // SAFETY: the caller's contract.
        let step = unsafe { argument.cast::<S>().read_unaligned() };
        for thread in 0..threads {
            // SAFETY: the caller's contract.
            unsafe { step.run(thread, threads) }
        }
    }
    // SAFETY: the caller's contract.
    unsafe {
        match name {
            ListRows::NAME => run_grid::<ListRows>(argument, threads),
            MarkRows::NAME => run_grid::<MarkRows>(argument, threads),
            SumMarks::NAME => run_grid::<SumMarks>(argument, threads),
            Strike::NAME => run_grid::<Strike>(argument, threads),
            Pick::NAME => run_grid::<Pick>(argument, threads),
            Pack::NAME => run_grid::<Pack>(argument, threads),
            _ => return false,
        }
    }
    true
}
