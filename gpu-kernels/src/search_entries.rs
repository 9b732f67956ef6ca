//! The entry points of the two plain searches. The caller of each must pass a [`Launch`] that is as its fields describe,
//! with the memory that the matching [`Entry`](super::Entry) asks for.

use super::{Launch, WARP_SIZE, batch::Batch, ptx};

use arithmetic::paper::Storage;

registers!("continued_fraction", 32);
#[unsafe(no_mangle)]
unsafe extern "ptx-kernel" fn continued_fraction(launch: Launch) {
    // SAFETY: the caller's contract.
    let batch = unsafe { Batch::new(launch) };
    batch.answer_each(|d| Some(arithmetic::continued_fraction::residue(d)));
}

registers!("paper", 128);
#[unsafe(no_mangle)]
unsafe extern "ptx-kernel" fn paper(launch: Launch) {
    let words = launch.table_size;
    let warp_start = ptx::warp_in_grid() as usize * (WARP_SIZE * words) as usize;
    let first = (launch.scratch as *mut u64).wrapping_add(warp_start + ptx::lane() as usize);
    let mut column = Column { first, words };
    // SAFETY: the caller's contract.
    let batch = unsafe { Batch::new(launch) };
    batch.answer_each(|d| arithmetic::paper::search_narrow(d, &mut column));
}

/// A thread's share of the scratch memory, interleaved with the rest of its warp's as private
/// arrays are, so that accesses in step are coalesced.
struct Column {
    first: *mut u64,
    words: u32,
}

impl Storage for Column {
    fn capacity(&self) -> u32 {
        self.words
    }

    fn read(&self, index: u32) -> u64 {
        // SAFETY: the paper's dictionary keeps `index` below the capacity.
        unsafe { *self.first.add((index * WARP_SIZE) as usize) }
    }

    fn write(&mut self, index: u32, word: u64) {
        // SAFETY: as for `read`, and no other thread uses this column.
        unsafe { *self.first.add((index * WARP_SIZE) as usize) = word }
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    // SAFETY: `trap` ends the launch with an error, which the host reports.
    unsafe { core::arch::asm!("trap;", options(noreturn)) }
}
