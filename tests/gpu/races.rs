//! Every atomic and every barrier in the PTX is needed, and the stand-in notices its loss.

#[path = "../driver/src/kernels/mutants.rs"]
mod mutants;

use gpu_kernels::sieve::{MarkRows, Step};

use super::{Machine, ptx};

/// Expects `command` to stop at a race, whichever atomic or barrier the `entry` point loses.
fn check_entry(entry: &str, command: &str) {
    let machine = Machine::new(&format!("native=1,interpret={entry}"));
    for (lost, mutant) in mutants::mutants(&ptx(), entry) {
        machine.write("mutant.ptx", mutant);
        let output = machine
            .command(&format!("{command} --ptx mutant.ptx"))
            .output()
            .unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        let reported =
            errors.contains("violation: a race") && errors.contains(&format!("of {entry}\n"));
        assert!(
            reported && output.status.code() == Some(1),
            "{entry} without `{lost}`: {errors}"
        );
    }
}

#[test]
fn losing_any_atomic_or_barrier_of_a_search_is_a_race() {
    for search in gpu_kernels::Entry::ALL {
        let kernel = search.name.replace('_', "-");
        let mut start = 1_000_000_000;
        for entry in search.widths() {
            // The self-test has the short cycles, and the range makes lanes trade slots.
            let range = format!("{start} {start}+1e4 --no-store --method infrastructure");
            check_entry(
                entry.name,
                &format!("count {range} --kernel {kernel} --route host-sieve"),
            );
            start = entry.limit;
        }
    }
}

#[test]
fn losing_any_atomic_of_the_sieves_is_a_race() {
    // No small range has a mark that wraps, so the driver's own tests take the kernel that marks.
    for entry in gpu_kernels::sieve::NAMES
        .into_iter()
        .filter(|&name| name != MarkRows::NAME)
    {
        check_entry(
            entry,
            "count 1e9 1e9+1e6 --no-store --method cubic --route device-sieve",
        );
    }
}
