//! The kernels of the committed PTX, or of `TEST_PTX`, launched with no host program around them.

mod answers;
mod marking;
mod mutants;
mod occupancy;

use std::{
    env, fs,
    sync::{Arc, LazyLock},
    time::Duration,
};

use arithmetic::Residue;
use gpu_kernels::{Entry, Output, WARP_SIZE};

use crate::{
    memory::Memory,
    ptx::{Approximation, Grid, Kernel, Module, Shape},
};

static PTX: LazyLock<String> = LazyLock::new(|| match env::var_os("TEST_PTX") {
    Some(path) => fs::read_to_string(path).unwrap(),
    None => gpu_kernels::PTX.into(),
});

/// The searches with tables, each in its narrow form.
fn tuned() -> impl Iterator<Item = Entry> {
    let all = Entry::ALL.iter().copied();
    all.filter(|entry| entry.widths().count() > 1)
}

/// The text of one kernel, from its name to its closing brace.
fn text_of<'a>(ptx: &'a str, name: &str) -> &'a str {
    let start = ptx.find(&format!(".entry {name}(")).unwrap();
    &ptx[start..start + ptx[start..].find("\n}").unwrap() + 2]
}

/// One kernel, with the module's variables in `memory`. The others are not decoded, to save time.
fn load(ptx: &str, name: &str, memory: &mut Memory, approximation: Approximation) -> Arc<Kernel> {
    let starts = [".version", ".target", ".extern", ".global"];
    let head = ptx
        .lines()
        .filter(|line| starts.iter().any(|start| line.starts_with(start)));
    let text = head
        .chain([text_of(ptx, name)])
        .collect::<Vec<_>>()
        .join("\n");
    Module::load(&text, memory, approximation)
        .unwrap()
        .kernel(name)
        .unwrap()
}

/// A kernel's one argument.
fn bytes_of<T: Copy>(argument: T) -> Vec<u8> {
    let mut bytes = vec![0_u8; size_of::<T>()];
    // SAFETY: there is room for it, and a kernel reads no padding.
    unsafe { bytes.as_mut_ptr().cast::<T>().write_unaligned(argument) };
    bytes
}

/// On one warp: the answer for each d, or `None` where the kernel left it to the CPU.
fn search(
    entry: Entry,
    discriminants: &[u64],
    class_factor: u32,
    approximation: Approximation,
) -> Vec<Option<Residue>> {
    let mut memory = Memory::default();
    let kernel = load(&PTX, entry.name, &mut memory, approximation);
    let (count, largest) = (discriminants.len(), *discriminants.iter().max().unwrap());
    assert!(largest <= entry.limit);
    let table_size = (entry.table_size)(largest, class_factor);
    let listed: Vec<u8> = discriminants.iter().flat_map(|d| d.to_le_bytes()).collect();
    let argument = gpu_kernels::Launch {
        discriminants: memory.allocate_with(&listed),
        output: memory.allocate_with(&vec![0; 4 * Output::words(count)]),
        scratch: memory.allocate(WARP_SIZE as usize * (entry.scratch_bytes)(table_size)),
        count: count as u32,
        table_size,
        class_factor,
    };
    let shape = Shape {
        blocks: 1,
        threads: WARP_SIZE,
        shared_bytes: WARP_SIZE * entry.shared_bytes,
    };
    let mut grid = Grid::new(kernel, shape, bytes_of(argument), 1);
    assert!(grid.run(&mut memory, Duration::from_secs(600)).unwrap());

    let words = memory
        .allocation_at(argument.output)
        .unwrap()
        .as_chunks()
        .0
        .iter();
    let words: Vec<u32> = words.map(|&word| u32::from_le_bytes(word)).collect();
    let answers: Vec<_> = (0..count)
        .map(|index| Output(&words).answer(index))
        .collect();
    assert_eq!(
        answers.iter().flatten().count() + Output(&words).declined(),
        count
    );
    answers
}
