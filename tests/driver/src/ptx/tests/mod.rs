mod instructions;
mod races;

use std::time::Duration;

use super::{grid::Counts, *};
use crate::{error::Code, memory::Outcome};

/// A kernel in which `body` computes `r` from the thread's number `i` in its block and `n` in the
/// grid. Each thread then stores `r` at its own `out`. The 256 bytes at `common` start as zeros.
fn module(body: &str, memory: &mut Memory, approximation: Approximation) -> Parsed<Module> {
    let text = format!(
        ".version 6.0\n.target sm_70\n.address_size 64\n.extern .shared .align 4 .b8 pool[];
        .global .align 16 .b8 common[256];
        .visible .entry k(.param .u64 base) {{
            .reg .b32 i, n, r, t; .reg .b64 out, w; .reg .pred p;
            mov.u32 i, %tid.x; mad.lo.u32 n, %ctaid.x, %ntid.x, i;
            ld.param.u64 out, [base]; mad.wide.u32 out, n, 4, out;
            {body}
            st.global.u32 [out], r; ret;
        }}"
    );
    Module::load(&text, memory, approximation)
}

fn launch(
    body: &str,
    approximation: Approximation,
    (blocks, threads): (u32, u32),
    seed: u64,
) -> Outcome<(Vec<u32>, Counts)> {
    let mut memory = Memory::default();
    let out = memory.allocate(4 * (blocks * threads) as usize);
    let module = module(body, &mut memory, approximation).unwrap();
    let shape = Shape {
        blocks,
        threads,
        shared_bytes: 256,
    };
    let mut grid = Grid::new(
        module.kernel("k").unwrap(),
        shape,
        out.to_le_bytes().into(),
        seed,
    );
    assert!(grid.run(&mut memory, Duration::from_secs(60))?);
    let words = memory.allocation_at(out)?.as_chunks().0.iter();
    Ok((
        words.map(|&word| u32::from_le_bytes(word)).collect(),
        grid.counts,
    ))
}

/// On one warp.
fn run_with(body: &str, approximation: Approximation) -> Result<(Vec<u32>, Counts), Code> {
    launch(body, approximation, (1, 32), 1).map_err(|fault| fault.code)
}

fn run(body: &str) -> Result<Vec<u32>, Code> {
    run_with(body, Approximation::Nearest).map(|(words, _)| words)
}
