//! `scripts/publish-data`, in a folder that stands in for the checkout.

use std::{fs, path::Path, process::Command};

use crate::support::{Printed, Sandbox};

const COUNTS: &str = "docs/data/counts.csv";
const BY_H3: &str = "docs/data/by-h3.csv";
const RARE: &str = "docs/data/h3-from-81.csv";
const FIGURES: [&str; 2] = [
    "docs/figures/prediction.svg",
    "docs/figures/secondary-terms.svg",
];

#[test]
fn only_a_run_that_agrees_and_is_no_shorter_replaces_what_is_published() {
    let sandbox = Sandbox::with(());
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for folder in ["scripts", "docs/data", "docs/figures"] {
        fs::create_dir_all(sandbox.path(folder)).unwrap();
    }
    let files = [COUNTS, BY_H3, RARE, FIGURES[0], FIGURES[1]];
    for name in files
        .into_iter()
        .chain(["scripts/publish-data", "scripts/lib.sh"])
    {
        fs::copy(root.join(name), sandbox.path(name)).unwrap();
    }
    sandbox.succeed("run 1.1e9 --method cubic --backend cpu");
    let read = |name| fs::read_to_string(sandbox.path(name)).unwrap();
    let publish = |stop, status| {
        let mut script = Command::new("bash");
        script
            .args(["scripts/publish-data", "eisenstein.db", stop])
            .env("EISENSTEIN", env!("CARGO_BIN_EXE_eisenstein"))
            .current_dir(sandbox.path(""));
        Printed::by(&mut script, status)
    };
    let replaces_nothing = |stop, status, words: &str| {
        let before = files.map(read);
        publish(stop, status).says(words);
        assert!(files.map(read) == before, "{words}");
    };
    let first_lines = |text: &str, count| String::from_iter(text.split_inclusive('\n').take(count));
    let counts = read(COUNTS);

    replaces_nothing("1e9", 0, "confirms the published rows up to 1000000000");
    sandbox.write(COUNTS, counts.replace(",6545089,", ",6545090,"));
    replaces_nothing("1e9", 1, "counts.csv, first in line 3;");

    // From here on the published files end at 10^9, and the run is longer.
    let by_h3 = read(BY_H3);
    let rows = by_h3.lines().filter(|row| row.starts_with("1000000000,"));
    let lines = 1 + rows.count();
    let header = first_lines(&read(RARE), 1);
    sandbox.write(COUNTS, first_lines(&counts, 11));
    sandbox.write(RARE, &header);
    sandbox.write(BY_H3, first_lines(&by_h3, lines - 1));
    replaces_nothing("1.1e9", 1, &format!("by-h3.csv, first in line {lines};"));
    sandbox.write(BY_H3, first_lines(&by_h3, lines));
    sandbox.write(RARE, format!("{header}229,1,81,0,0\n"));
    replaces_nothing("1.1e9", 1, "h3-from-81.csv, first in line 2;");

    sandbox.write(RARE, &header);
    let figures = FIGURES.map(read);
    publish("1.1e9", 0);
    assert_eq!(read(COUNTS), first_lines(&counts, 12));
    for (name, old) in FIGURES.into_iter().zip(figures) {
        assert!(read(name) != old, "{name}");
    }
}
