//! Lists of valid d, typed at random in the ways that the releases read, come back whole.

use fastrand::Rng;

use super::{Options, values_with};

fn is_d(n: u64) -> bool {
    n % 8 == 5 && (2..=n.isqrt()).all(|p| !n.is_multiple_of(p * p))
}

/// A few lines of d. Most have up to three digits, and so look like the thousands of another.
fn lines(rng: &mut Rng) -> Vec<Vec<u64>> {
    let widest = rng.usize(1..5);
    let is_ragged = rng.bool();
    let widths: Vec<usize> = (0..rng.usize(1..5))
        .map(|_| {
            if is_ragged {
                rng.usize(1..=widest)
            } else {
                widest
            }
        })
        .collect();
    let bounds = rng
        .choice([[1000, 1000], [30, 1000], [30, 100_000], [1000, 10_000]])
        .unwrap();
    let mut all = Vec::new();
    while all.len() < widths.iter().sum() {
        let bound = rng.choice(bounds).unwrap();
        all.extend(Some(rng.u64(..bound)).filter(|&n| is_d(n) && !all.contains(&n)));
    }
    if rng.bool() {
        all.sort_unstable();
    }
    let mut rest = all.into_iter();
    let line = |width| rest.by_ref().take(width).collect();
    widths.into_iter().map(line).collect()
}

fn typed(lines: &[Vec<u64>], rng: &mut Rng) -> String {
    let titles = [
        "",
        "",
        "",
        "d\n",
        "# to check\n",
        "my list\n",
        "Values of d\n\n",
    ];
    let title = rng.choice(titles).unwrap();
    // What stands before the list, around each line, between lines, and after the list.
    let [before, open, close, between, after] = rng
        .choice([
            ["", "", "", "\n", "\n"],
            ["", "", "", "\n", ""],
            ["", "", "", "\r\n", "\r\n"],
            ["", "  ", " ", "\n\n", "\n"],
            ["", "", "", ",\n", "\n"],
            ["", "", " # seen", "\n", "\n"],
            ["", "[", "]", "\n", "\n"],
            ["", "{", "}", "\n", "\n"],
            ["", "(", ")", "\n", "\n"],
            ["", "v = [", "];", "\n", "\n"],
            ["", "v@ = [", "]~", "\n", "\n"],
            ["", "%@ = [", "]", "\n", "\n"],
            ["[", "", "", ",\n", "]\n"],
            ["[", "", "", "\n", "]\n"],
            ["[", "", "", ";\n", "]\n"],
            ["L := [", "", "", ",\\\n", "];\n"],
            ["{\nD = [", "", "", ",\n", "];\n}\n"],
            ["{\n", "v@ = [", "];", "\n", "\n}\n"],
            ["v = {[", "", "", ",\n", "]};\n"],
        ])
        .unwrap();
    let separators = [" ", ",", ", ", ";", "; ", "\t", "  "];
    let (usual, is_mixed) = (rng.choice(separators).unwrap(), rng.u8(..5) == 0);
    let line = |(i, line): (usize, &Vec<u64>)| {
        let separator = rng.choice(separators).filter(|_| is_mixed).unwrap_or(usual);
        let numbers: Vec<String> = line.iter().map(u64::to_string).collect();
        let open = open.replace('@', &(i + 1).to_string());
        format!("{open}{}{close}", numbers.join(separator))
    };
    let lines: Vec<String> = lines.iter().enumerate().map(line).collect();
    format!("{title}{before}{}{after}", lines.join(between))
}

/// Whether each line is also one d with thousands marks, and only that reading is in order.
fn is_ambiguous(lines: &[Vec<u64>]) -> bool {
    let joined = |line: &Vec<u64>| {
        let is_grouped = line[0] < 1000 && line[1..].iter().all(|n| (100..1000).contains(n));
        let whole = line.iter().fold(0, |whole, n| 1000 * whole + n);
        (line.len() == 1 || is_grouped).then_some(whole)
    };
    let wholes: Option<Vec<u64>> = lines.iter().map(joined).collect();
    wholes.is_some_and(|wholes| {
        lines.len() > 1
            && wholes.is_sorted()
            && !lines.concat().is_sorted()
            && wholes.into_iter().all(is_d)
    })
}

#[test]
fn a_typed_list_comes_back_whole_unless_it_has_two_readings() {
    let mut rng = Rng::with_seed(5);
    let mut faults = Vec::new();
    for _ in 0..20_000 {
        let lines = lines(&mut rng);
        let text = typed(&lines, &mut rng);
        match values_with(&text, &Options::default()) {
            Ok(found) if found == lines.concat() => {}
            Err(refusal) if refusal.contains("thousands mark") && is_ambiguous(&lines) => {}
            outcome => faults.push(format!("{text:?}: {outcome:?}")),
        }
    }
    faults.sort_by_key(String::len);
    let shortest = faults[..faults.len().min(40)].join("\n");
    assert!(faults.is_empty(), "{} faults:\n{shortest}", faults.len());
}
