//! The entry points. The caller of each must pass what [`Step::run`] asks for.

use core::arch::asm;

use super::{ListRows, MarkRows, Pack, Pick, Step, Strike, SumMarks};

macro_rules! entries {
    ($($name:ident: $step:ty, $registers:literal registers;)*) => {$(
        registers!(stringify!($name), $registers);
        #[unsafe(no_mangle)]
        unsafe extern "ptx-kernel" fn $name(step: $step) {
            let (thread, threads) = place_in_grid();
            // SAFETY: the caller's contract.
            unsafe { step.run(thread, threads) }
        }
    )*};
}

entries! {
    list_rows: ListRows, 64 registers;
    mark_rows: MarkRows, 128 registers;
    sum_marks: SumMarks, 32 registers;
    strike: Strike, 32 registers;
    pick: Pick, 48 registers;
    pack: Pack, 48 registers;
}

registers!(concat!("eisenstein_interface_", interface!()), 32);
/// It is never launched. Its name says which [`INTERFACE`](crate::INTERFACE) the PTX was built for.
#[unsafe(export_name = concat!("eisenstein_interface_", interface!()))]
extern "ptx-kernel" fn interface() {}

/// The thread's number in the grid, and the number of threads.
#[inline(always)]
fn place_in_grid() -> (u32, u32) {
    let (thread, block, block_size, blocks): (u32, u32, u32, u32);
    // SAFETY: reading special registers has no effect.
    unsafe {
        asm!(
            "mov.u32 {}, %tid.x;",
            "mov.u32 {}, %ctaid.x;",
            "mov.u32 {}, %ntid.x;",
            "mov.u32 {}, %nctaid.x;",
            out(reg32) thread,
            out(reg32) block,
            out(reg32) block_size,
            out(reg32) blocks,
            options(pure, nomem, nostack),
        );
    }
    (block * block_size + thread, blocks * block_size)
}
