//! The tuned kernels of the committed PTX, or of `TEST_PTX`, each launched alone on one warp.

mod answers;
mod occupancy;

use std::{env, fs, sync::LazyLock, time::Duration};

use arithmetic::Residue;
use gpu_kernels::{Entry, Output, WARP_SIZE};

use crate::{
    memory::Memory,
    ptx::{Approximation, Grid, Module, Shape},
};

static PTX: LazyLock<String> = LazyLock::new(|| match env::var_os("TEST_PTX") {
    Some(path) => fs::read_to_string(path).unwrap(),
    None => gpu_kernels::PTX.into(),
});

const SHANKS: [Entry; 2] = [Entry::TUNED, Entry::TUNED_HASH];
const LENSTRA: [Entry; 2] = [Entry::LENSTRA, Entry::LENSTRA_HASH];

/// The text of one kernel, from its name to its closing brace.
fn text_of(entry: Entry) -> &'static str {
    let start = PTX.find(&format!(".entry {}(", entry.name)).unwrap();
    &PTX[start..start + PTX[start..].find("\n}").unwrap() + 2]
}

/// The answer for each d, or `None` where the kernel left it to the CPU.
fn search(
    entry: Entry,
    discriminants: &[u64],
    class_factor: u32,
    approximation: Approximation,
) -> Vec<Option<Residue>> {
    let mut memory = Memory::default();
    let lines = PTX.lines().filter(|line| {
        [".version", ".target", ".extern", ".global"]
            .iter()
            .any(|start| line.starts_with(start))
    });
    let text = lines.chain([text_of(entry)]).collect::<Vec<_>>().join("\n");
    let module = Module::load(&text, &mut memory, approximation).unwrap();

    let (count, largest) = (discriminants.len(), *discriminants.iter().max().unwrap());
    assert!(largest <= entry.limit);
    let table_size = (entry.table_size)(largest, class_factor);
    let listed: Vec<u8> = discriminants.iter().flat_map(|d| d.to_le_bytes()).collect();
    let launch = gpu_kernels::Launch {
        discriminants: memory.allocate_with(&listed),
        output: memory.allocate_with(&vec![0; 4 * Output::words(count)]),
        scratch: memory.allocate(WARP_SIZE as usize * (entry.scratch_bytes)(table_size)),
        count: count as u32,
        table_size,
        class_factor,
    };
    let addresses = [launch.discriminants, launch.output, launch.scratch].map(u64::to_le_bytes);
    let numbers = [launch.count, launch.table_size, launch.class_factor, 0].map(u32::to_le_bytes);
    let parameters = [addresses.as_flattened(), numbers.as_flattened()].concat();
    let shape = Shape {
        blocks: 1,
        threads: WARP_SIZE,
        shared_bytes: WARP_SIZE * entry.shared_bytes,
    };
    let mut grid = Grid::new(module.kernel(entry.name).unwrap(), shape, parameters, 1);
    assert!(grid.run(&mut memory, Duration::from_secs(600)).unwrap());

    let words = memory
        .allocation_at(launch.output)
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
