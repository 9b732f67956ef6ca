//! The warps that a multiprocessor holds, by the rules of NVIDIA's occupancy calculator.
//!
//! Registers are taken at the limit that the PTX states. `scripts/assemble-ptx` checks that `ptxas`
//! keeps to it without spilling, and adds no shared memory.

use gpu_kernels::sieve::{MarkRows, Step};

use super::*;
use crate::api::shared_limits;

/// `shared_bytes` are those of each thread.
fn resident_warps(name: &str, shared_bytes: u32, capability: u32, block_threads: u32) -> u32 {
    let (most_warps, most_blocks) = match capability {
        80 => (64, 32),
        89 => (48, 24),
        _ => unreachable!("no figures for sm_{capability}"),
    };
    let limit = text_of(&PTX, name)
        .lines()
        .find_map(|line| line.strip_prefix(".maxnreg "));
    let registers: u32 = limit.unwrap().parse().unwrap();
    // Each of four schedulers has 16,384 registers, and gives them out 256 at a time.
    let by_registers = 4 * (16_384 / (registers * WARP_SIZE).next_multiple_of(256));
    // The system keeps 1 KB for each block, and gives out 128 bytes at a time.
    let block_bytes = (shared_bytes * block_threads + 1024).next_multiple_of(128);
    let by_shared_memory = shared_limits(capability).0 / block_bytes;
    let block_warps = block_threads / WARP_SIZE;
    let blocks = by_registers.min(most_warps) / block_warps;
    block_warps * blocks.min(by_shared_memory).min(most_blocks)
}

#[test]
fn sixteen_warps_are_resident_up_to_ten_to_the_thirteenth() {
    for narrow in tuned() {
        let entry = narrow.reaching(10_u64.pow(13)).unwrap();
        for capability in [80, 89] {
            let warps = resident_warps(entry.name, entry.shared_bytes, capability, 64);
            println!("{}: {warps} warps on sm_{capability}", entry.name);
            assert!(warps >= 16);
        }
    }
}

#[test]
fn the_marking_has_sixteen_warps() {
    for capability in [80, 89] {
        assert_eq!(resident_warps(MarkRows::NAME, 0, capability, 128), 16);
    }
}

#[test]
fn the_wide_kernels_have_sixteen_warps_on_sm_80() {
    for narrow in tuned() {
        let entry = narrow.widths().last().unwrap();
        let warps = resident_warps(entry.name, entry.shared_bytes, 80, 128);
        assert!(warps >= 16, "{}", entry.name);
    }
}
