//! PTX that has lost one atomic or barrier. `tests/gpu/races.rs` uses this file too.

/// For each such instruction of the `entry` point in turn: its text, and the PTX without it.
pub fn mutants(ptx: &str, entry: &str) -> Vec<(String, String)> {
    let lines: Vec<&str> = ptx.lines().collect();
    let head = format!(".entry {entry}(");
    let start = lines.iter().position(|line| line.contains(&head)).unwrap();
    let mutate = |index: usize| {
        let weak = weakened(lines[index])?;
        let mutant = [&lines[..index], &[&*weak], &lines[index + 1..]].concat();
        Some((lines[index].trim().into(), mutant.join("\n")))
    };
    let body = (start..lines.len()).take_while(|&index| lines[index] != "}");
    let mutants: Vec<_> = body.filter_map(mutate).collect();
    assert!(!mutants.is_empty(), "{entry} has no atomic");
    mutants
}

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
