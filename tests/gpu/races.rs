//! Every atomic and every barrier in the PTX is needed, and the stand-in notices its loss.

use super::{Machine, Printed, ptx};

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

/// Weakens each such instruction of each chosen entry point in turn, and returns how many there were.
fn check_entries(chosen: impl Fn(&str) -> bool, kernel: &str) -> usize {
    let (machine, ptx) = (Machine::new(""), ptx());
    let lines: Vec<&str> = ptx.lines().collect();
    let (mut entry, mut count) = ("", 0);
    for (index, line) in lines.iter().enumerate() {
        if let Some((_, name)) = line.split_once(".entry ") {
            entry = name.split('(').next().unwrap();
        }
        let Some(weak) = weakened(line).filter(|_| chosen(entry)) else {
            continue;
        };
        let mutant = [&lines[..index], &[&*weak], &lines[index + 1..]].concat();
        // The name makes a failure say which instruction it was.
        let file = format!("line-{}.ptx", index + 1);
        machine.write(&file, mutant.join("\n"));
        let mut selftest = machine.command(&format!("selftest --ptx {file} --kernel {kernel}"));
        Printed::by(&mut selftest, 1)
            .says("violation: a race")
            .says(&format!("of {entry}\n"));
        count += 1;
    }
    count
}

#[test]
fn losing_any_atomic_or_barrier_of_a_search_fails_the_self_test() {
    for search in gpu_kernels::Entry::ALL {
        let chosen = |name: &str| search.widths().any(|entry| entry.name == name);
        // At the least it draws d and reports answers.
        assert!(check_entries(chosen, &search.name.replace('_', "-")) >= 2);
    }
}

#[test]
fn losing_any_atomic_of_the_sieve_fails_the_self_test() {
    let searches = || {
        gpu_kernels::Entry::ALL
            .into_iter()
            .flat_map(|search| search.widths())
    };
    let chosen = |name: &str| searches().all(|entry| entry.name != name);
    assert!(check_entries(chosen, "lenstra") > 0);
}
