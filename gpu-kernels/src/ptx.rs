//! The instructions that only a GPU has.

use core::arch::{asm, global_asm};

use super::WARP_SIZE;

macro_rules! special_register {
    ($name:literal) => {{
        let value: u32;
        // SAFETY: reading a special register has no effect.
        unsafe {
            asm!(concat!("mov.u32 {}, %", $name, ";"), out(reg32) value, options(pure, nomem, nostack));
        }
        value
    }};
}

/// The thread's number in its block.
#[inline(always)]
pub fn thread_in_block() -> u32 {
    special_register!("tid.x")
}

/// The thread's number in its warp.
#[inline(always)]
pub fn lane() -> u32 {
    thread_in_block() % WARP_SIZE
}

/// The number in the grid of the thread's warp.
#[inline(always)]
pub fn warp_in_grid() -> u32 {
    (special_register!("ctaid.x") * special_register!("ntid.x") + thread_in_block()) / WARP_SIZE
}

/// Adds to a word atomically, and returns what it held.
///
/// # Safety
/// `word` is valid, aligned and in global memory.
#[inline(always)]
pub unsafe fn fetch_add(word: *mut u32, value: u32) -> u32 {
    let old;
    // SAFETY: the caller's contract.
    unsafe {
        asm!("atom.global.add.u32 {}, [{}], {};", out(reg32) old, in(reg64) word, in(reg32) value, options(nostack));
    }
    old
}

/// The set of all lanes of a warp, one bit each.
pub const ALL_LANES: u32 = u32::MAX;

// The next three wait for every lane of the warp, so all must reach them together. They are LLVM's
// intrinsics because it knows not to copy those into the arms of a branch, as it may inline assembly.
unsafe extern "C" {
    #[link_name = "llvm.nvvm.vote.ballot.sync"]
    safe fn vote_ballot(members: u32, vote: bool) -> u32;
    #[link_name = "llvm.nvvm.shfl.sync.idx.i32"]
    safe fn shuffle(members: u32, value: u32, lane: u32, last_lane: u32) -> u32;
    #[link_name = "llvm.nvvm.bar.warp.sync"]
    safe fn warp_barrier(members: u32);
}

/// The lanes in which `vote` is true. It does not order memory.
#[inline(always)]
pub fn ballot(vote: bool) -> u32 {
    vote_ballot(ALL_LANES, vote)
}

/// The `value` of another lane. It does not order memory.
#[inline(always)]
pub fn from_lane(lane: u32, value: u32) -> u32 {
    shuffle(ALL_LANES, value, lane, WARP_SIZE - 1)
}

/// Orders each lane's earlier accesses to memory before the later ones of the others.
#[inline(always)]
pub fn synchronise_warp() {
    warp_barrier(ALL_LANES);
}

/// ⌊x·y/2^32⌋, in one instruction.
#[inline(always)]
pub fn high_product(x: u32, y: u32) -> u32 {
    let high;
    // SAFETY: it touches no memory.
    unsafe {
        asm!("mul.hi.u32 {}, {}, {};", out(reg32) high, in(reg32) x, in(reg32) y, options(pure, nomem, nostack));
    }
    high
}

/// Removes the highest lane from a set that is not empty, and returns it.
#[inline(always)]
pub fn take_lane(lanes: &mut u32) -> u32 {
    let lane = (WARP_SIZE - 1).wrapping_sub(lanes.leading_zeros());
    *lanes ^= 1_u32.wrapping_shl(lane);
    lane
}

global_asm!(".extern .shared .align 16 .b8 dynamic_shared[];");

/// A 32-bit word of the block's dynamic shared memory.
#[derive(Clone, Copy)]
pub struct SharedWord(u32);

impl SharedWord {
    /// # Safety
    /// The launch gave the block more than `index` words.
    #[inline(always)]
    pub unsafe fn new(index: u32) -> Self {
        let start: u32;
        // SAFETY: it only takes an address.
        unsafe {
            asm!("mov.u32 {}, dynamic_shared;", out(reg32) start, options(pure, nomem, nostack))
        };
        Self(start + 4 * index)
    }

    #[inline(always)]
    pub fn read(self) -> u32 {
        let word;
        // SAFETY: the address is valid, by the contract of `new`.
        unsafe {
            asm!("ld.shared.u32 {}, [{}];", out(reg32) word, in(reg32) self.0, options(nostack))
        };
        word
    }

    /// Zeroes this word and the next three.
    ///
    /// # Safety
    /// Its index is a multiple of four, and the launch gave the block those words too.
    #[inline(always)]
    pub unsafe fn clear_four(self) {
        // SAFETY: the caller's contract.
        unsafe {
            asm!("st.shared.v4.u32 [{}], {{{1}, {1}, {1}, {1}}};", in(reg32) self.0, in(reg32) 0, options(nostack))
        }
    }

    /// Sets `bits` atomically.
    #[inline(always)]
    pub fn set(self, bits: u32) {
        // SAFETY: as for `read`.
        unsafe {
            asm!("red.shared.or.b32 [{}], {};", in(reg32) self.0, in(reg32) bits, options(nostack))
        }
    }
}

/// `value`, hidden from LLVM. It would otherwise work out all that follows from a constant of the
/// launch at the kernel's start, and hold each result in a register to the end.
#[inline(always)]
pub fn opaque(value: u32) -> u32 {
    let copy;
    // SAFETY: it only copies.
    unsafe { asm!("mov.u32 {}, {};", out(reg32) copy, in(reg32) value, options(nomem, nostack)) };
    copy
}

/// At the top of a short loop, keeps the assembler from spending registers on unrolling it.
#[inline(always)]
pub fn do_not_unroll() {
    // SAFETY: it is only a hint.
    unsafe { asm!(".pragma \"nounroll\";", options(nomem, nostack)) }
}
