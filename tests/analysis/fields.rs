//! `fields`.

use crate::{
    queries::folder_with,
    support::{self, Sandbox, oeis},
};
use serde_json::{Value, json};

/// d, prime, h3, split, eisenstein, and the residue if it was asked for.
type Row = Vec<u64>;

/// The rows, then the blocks that were sieved and the d that were searched.
fn fields(folder: &Sandbox, arguments: &str) -> (Vec<Row>, [usize; 2]) {
    let mut command = folder.command(&format!("fields {arguments}"));
    let output = command.output().unwrap();
    let [csv, notes] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{arguments}: {notes}");
    let number_after = |word| {
        let rest = notes.rsplit_once(word).unwrap().1;
        rest.split(' ').next().unwrap().parse().unwrap()
    };
    (
        super::numbers(&csv),
        ["sieved ", "searched "].map(number_after),
    )
}

/// Blocks 0 to 4 have tallies, residues, both, nothing, and verdicts alone.
fn patchwork() -> Sandbox {
    folder_with(&[
        "1e6 --method cubic",
        "1e6 2e6 --method infrastructure --residues",
        "2e6 3e6 --method cubic --residues",
        "4e6 5e6 --method infrastructure",
    ])
}

#[test]
fn rows_come_as_csv_or_json_and_an_empty_list_keeps_its_header() {
    let folder = folder_with(&[]);
    assert_eq!(
        folder.succeed("fields 45"),
        "d,prime,h3,split,eisenstein\n5,1,1,0,0\n13,1,1,0,0\n21,0,1,0,0\n29,1,1,0,0\n37,1,1,1,1\n"
    );
    // The paper's two examples.
    assert_eq!(
        folder.succeed("fields 1901 1901 --residues"),
        "d,prime,h3,split,eisenstein,residue\n1901,1,3,0,1,0\n"
    );
    assert_eq!(
        folder.json("fields 7053 7053"),
        json!([{"d": 7053, "prime": 0, "h3": 3, "split": 1, "eisenstein": 1}])
    );
    for empty in ["4", "6 12", "45 45", "1000 --h3 81"] {
        assert_eq!(
            folder.succeed(&format!("fields {empty}")),
            "d,prime,h3,split,eisenstein\n"
        );
        assert_eq!(folder.succeed(&format!("fields {empty} --json")), "[]\n");
    }
}

#[test]
fn the_rows_sum_to_the_table_on_any_range() {
    let (folder, mut rng) = (patchwork(), fastrand::Rng::with_seed(15));
    let random = (0..4).map(|_| {
        let start = rng.u64(..4_000_000);
        (start, start + rng.u64(..1_500_000))
    });
    let fixed = [
        (0, 5_000_000),
        (999_997, 1_000_005),
        (9_999_700_000, 10_000_200_000),
    ];
    for (start, stop) in random.chain(fixed) {
        let rows = fields(&folder, &format!("{start} {stop}")).0;
        assert!(rows.is_sorted_by(|a, b| a[0] < b[0]));
        let line = format!("table {start} {stop} --no-store");
        let table = support::json(&mut folder.command(&line));
        let largest = rows.iter().map(|row| row[2]).max().unwrap();
        let sums = (0..=largest.ilog(3)).map(|rank| {
            let h3 = 3_u64.pow(rank);
            let own = || rows.iter().filter(move |row| row[2] == h3);
            let sum = |column: usize| own().map(|row| row[column]).sum::<u64>();
            json!({"h3": h3, "eisenstein": sum(4), "split": sum(3), "squarefree": own().count()})
        });
        assert_eq!(table["rows"], Value::from_iter(sums), "[{start}, {stop}]");
    }
}

#[test]
fn h3_and_splitting_agree_with_pari() {
    let folder = folder_with(&[]);
    let lines = include_str!("../fixtures/cubic.tsv").lines().skip(1);
    for line in lines {
        let known: Vec<u64> = line.split('\t').map(|cell| cell.parse().unwrap()).collect();
        let row = &fields(&folder, &format!("{0} {0}", known[0])).0[0];
        assert_eq!([row[0], row[2], row[2] * row[3]], known[..]);
    }
}

#[test]
fn verdicts_and_primes_agree_with_the_oeis() {
    let folder = folder_with(&[]);
    for (name, filter) in [
        ("A108160", "--eisenstein"),
        ("A107997", "--not-eisenstein"),
        ("A130229", "--eisenstein --primes"),
    ] {
        let terms = oeis(name);
        let rows = fields(&folder, &format!("{} {filter}", terms.last().unwrap())).0;
        assert!(rows.iter().map(|row| row[0]).eq(terms), "{name}");
    }
}

#[test]
fn residues_agree_with_punchs_notebook_from_any_kind_of_block() {
    let folder = patchwork();
    let rows = fields(&folder, "5e6 --residues").0;
    assert!(
        rows == fields(
            &folder,
            "5e6 --residues --no-store --threads 3 --memory 500kB"
        )
        .0
    );
    // James Punch, JP1681/Fundamental-units-modulo-2O_K.
    let count = |residue| {
        rows.iter()
            .filter(|row| row[0] <= 3_000_000 && row[5] == residue)
            .count()
    };
    assert_eq!([0, 1, 2].map(count), [94_641, 104_747, 104_571]);
}

#[test]
fn every_filter_keeps_just_the_rows_that_pass_it() {
    let (folder, mut rng) = (patchwork(), fastrand::Rng::with_seed(3));
    let range = "900001 4600000";
    let all = fields(&folder, &format!("{range} --residues --no-store")).0;
    // Each flag, with a column and the least and greatest value that it lets through.
    let conditions = [
        &[("--primes", 1, 1, 1), ("--composites", 1, 0, 0)][..],
        &[
            ("--h3 1", 2, 1, 1),
            ("--h3 3", 2, 3, 3),
            ("--h3 9", 2, 9, 9),
            ("--min-h3 2", 2, 2, 99),
        ],
        &[("--split", 3, 1, 1), ("--not-split", 3, 0, 0)],
        &[("--eisenstein", 4, 1, 1), ("--not-eisenstein", 4, 0, 0)],
    ];
    for _ in 0..24 {
        let chosen = conditions
            .iter()
            .filter_map(|some| some.get(rng.usize(..=some.len())));
        let chosen: Vec<_> = chosen.collect();
        let flags = chosen.iter().map(|one| one.0).collect::<Vec<_>>().join(" ");
        if flags.contains("--split --not-eisenstein") {
            continue;
        }
        let (residues, width) = [("", 5), ("--residues", 6)][rng.usize(..2)];
        let passes = |row: &&Row| {
            chosen
                .iter()
                .all(|one| (one.2..=one.3).contains(&row[one.1]))
        };
        let expected = all.iter().filter(passes).map(|row| &row[..width]);
        let found = fields(&folder, &format!("{range} {flags} {residues}")).0;
        assert!(expected.eq(&found), "{flags} {residues}");
    }
}

#[test]
fn a_store_spares_the_search_and_the_blocks_without_a_match() {
    let folder = folder_with(&["7e7 --method cubic"]);
    let (rows, work) = fields(&folder, "7e7 --h3 27 --stored-only");
    // PARI gives h* = 27 for these two.
    assert!(
        [44_806_173, 61_310_597]
            .iter()
            .all(|d| rows.iter().any(|row| row[0] == *d))
    );
    let mut blocks: Vec<u64> = rows.iter().map(|row| row[0] / 1_000_000).collect();
    blocks.dedup();
    assert_eq!(work, [blocks.len(), 0]);
    assert_eq!(fields(&folder, "7e7 --h3 81"), (Vec::new(), [0, 0]));

    // None of these d splits, so without the store each is searched, and nothing else is.
    let work = [70, rows.len()];
    assert_eq!(fields(&folder, "7e7 --h3 27 --no-store"), (rows, work));
}

#[test]
fn only_listed_d_that_lack_an_answer_are_searched() {
    let folder = folder_with(&["1e6"]);
    let (rows, [_, searched]) = fields(&folder, "2e6 --primes");
    let open = rows
        .iter()
        .filter(|row| row[0] > 1_000_000 && row[2] > 1 && row[3] == 0);
    // The rest are from a sample of 16 candidates in a block, as a check on the sieve.
    assert!((0..=16).contains(&(searched - open.count())));
    let (rows, [_, searched]) = fields(&folder, "1e6 --h3 9 --residues");
    assert_eq!(searched, rows.iter().filter(|row| row[4] == 0).count());
}

#[test]
fn bad_filters_and_missing_verdicts_are_refused() {
    let folder = folder_with(&["1e6"]);
    folder.refuses("fields 100 --h3 4", 2, "power of 3");
    folder.refuses(
        "fields 100 --split --not-eisenstein",
        2,
        "every d that splits",
    );
    folder.refuses("fields 100 --primes --composites", 2, "cannot be used");
    folder.refuses("fields 100 --memory 1000", 2, "memory");
    folder.refuses("fields 2e6 --stored-only", 1, "[1000000, 2000000]");
    folder.refuses("fields 100 --residues --stored-only", 1, "residues");
    let known = folder.succeed("fields 40 --residues --eisenstein --stored-only");
    assert!(known.ends_with("residue\n37,1,1,1,1,0\n"), "{known}");
}
