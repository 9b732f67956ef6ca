//! Every atomic and every barrier in the PTX is needed, and the stand-in notices its loss.

use super::{Machine, ptx};

/// What an instruction becomes without its synchronisation, if it has any.
fn weakened(line: &str) -> Option<String> {
    let (opcode, operands) = line.trim().split_once(char::is_whitespace)?;
    let parts: Vec<&str> = opcode.split('.').collect();
    let operands: Vec<&str> = operands.split([',', ';']).map(str::trim).collect();
    let (old, address, value) = match parts[0] {
        "bar" | "barrier" => return Some(String::new()),
        "atom" => (operands[0], operands[1], operands[2]),
        "red" => ("old", operands[0], operands[1]),
        _ => return None,
    };
    let [.., operation, ty] = parts[..] else {
        panic!("{line}");
    };
    let space = if parts.contains(&"shared") {
        ".shared"
    } else {
        ""
    };
    Some(format!(
        "{{ .reg .{ty} old, new; ld{space}.{ty} old, {address}; {operation}.{ty} new, old, {value};
        st{space}.{ty} {address}, new; mov.{ty} {old}, old; }}"
    ))
}

/// Weakens each such instruction of an entry point in turn, and expects `command` to stop at a race.
fn check_entry(entry: &str, command: &str) {
    let (machine, ptx) = (Machine::new(&format!("native=1,interpret={entry}")), ptx());
    let lines: Vec<&str> = ptx.lines().collect();
    let start = lines
        .iter()
        .position(|line| line.contains(&format!(".entry {entry}(")));
    let body = (start.unwrap()..).take_while(|&index| lines[index] != "}");
    let mutants: Vec<_> = body
        .filter_map(|index| Some((index, weakened(lines[index])?)))
        .collect();
    assert!(!mutants.is_empty(), "{entry}");
    let goes_unnoticed = |(index, weak): &&(usize, String)| {
        let mutant = [&lines[..*index], &[&**weak], &lines[index + 1..]].concat();
        machine.write("mutant.ptx", mutant.join("\n"));
        let output = machine
            .command(&format!("{command} --ptx mutant.ptx"))
            .output()
            .unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        let reported =
            errors.contains("violation: a race") && errors.contains(&format!("of {entry}\n"));
        !reported || output.status.code() != Some(1)
    };
    let unnoticed = mutants.iter().filter(goes_unnoticed);
    let unnoticed: Vec<_> = unnoticed
        .map(|(index, _)| (index + 1, lines[*index]))
        .collect();
    assert!(unnoticed.is_empty(), "{entry}: {unnoticed:?}");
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
    for entry in gpu_kernels::sieve::NAMES {
        check_entry(
            entry,
            "count 1e9 1e9+1e6 --no-store --method cubic --route device-sieve",
        );
    }
}
