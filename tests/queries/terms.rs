//! `list` and `nth` against the OEIS.

use super::{folder_with, numbers};
use crate::support::{json, oeis};

#[test]
fn list_and_nth_give_the_oeis_terms() {
    let folder = folder_with(&["1e6"]);
    for (name, flag) in [("A108160", ""), ("A130229", "--primes")] {
        let terms = oeis(name);
        let last = terms[terms.len() - 1];
        for source in ["--stored-only", "--no-store"] {
            assert_eq!(
                numbers(&folder.succeed(&format!("list {last} {flag} {source}"))),
                terms
            );
            for n in [1, 2, terms.len()] {
                assert_eq!(
                    numbers(&folder.succeed(&format!("nth {n} {flag} {source}"))),
                    [terms[n - 1]]
                );
            }
        }
    }
}

#[test]
fn the_other_d_are_a107997() {
    let folder = folder_with(&[]);
    let others: Vec<String> = oeis("A107997").iter().map(u64::to_string).collect();
    let verdicts = folder.succeed(&format!("classify {}", others.join(" ")));
    assert_eq!(verdicts.matches("\tnot-eisenstein\n").count(), others.len());
    let counts = json(&mut folder.command(&format!("count {}", others[others.len() - 1])));
    let count = |name: &str| counts[name].as_u64().unwrap();
    assert_eq!(
        count("squarefree") - count("eisenstein"),
        others.len() as u64
    );
}

#[test]
fn a_b_file_numbers_terms_from_the_start_of_the_sequence() {
    let folder = folder_with(&[]);
    assert_eq!(folder.succeed("list 141 --b-file"), "1 37\n2 101\n3 141\n");
    assert_eq!(folder.succeed("list 101 141 --b-file"), "2 101\n3 141\n");
    assert_eq!(folder.succeed("list 102 200 --b-file --primes"), "3 197\n");
}

#[test]
fn a_json_list_is_an_array_even_when_empty() {
    let folder = folder_with(&[]);
    let list = |line| json(&mut folder.command(line));
    assert_eq!(list("list 141"), serde_json::json!([37, 101, 141]));
    assert_eq!(list("list 36"), serde_json::json!([]));
}

#[test]
fn a_term_out_of_reach_is_refused_at_once() {
    let folder = folder_with(&[]);
    folder.refuses("nth 0", 2, "no term 0");
    folder.refuses("nth 3.4e13", 2, "limit of 10^15");
    folder.refuses("nth 2.5e12 --primes", 2, "limit of 10^15");
    folder.refuses("nth 3.3e13 --stored-only", 1, "no store");
    folder.refuses("nth 2.4e12 --primes --stored-only", 1, "no store");
}
