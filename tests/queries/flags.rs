//! No flag is ignored in silence, and a path means what the user thinks.

use std::{fs, os::unix::fs::symlink};

use super::folder_with;
use crate::support::{Printed, assert_says};

#[test]
fn a_flag_that_changes_nothing_is_named_and_the_command_still_succeeds() {
    let folder = folder_with(&[]);
    for (line, warning) in [
        (
            "series 100 --step 50 --residues",
            "`series` has no use for --residues",
        ),
        ("--residues list 100", "`list` has no use for --residues"),
        (
            "completions bash --ptx nope",
            "`completions` has no use for --ptx",
        ),
        (
            "constants --threads 2",
            "`constants` has no use for --threads",
        ),
        (
            "classify 37 --method auto",
            "`classify` has no use for --method",
        ),
        (
            "selftest --backend cpu --kernel tuned --no-store",
            "`selftest` has no use for --no-store",
        ),
        ("gp --json", "`gp` has no use for --json"),
        (
            "count 100 --backend cpu --ptx nope",
            "--ptx changes nothing beside --backend cpu",
        ),
        (
            "--route cpu count 100 --device 3",
            "--device changes nothing beside --route cpu",
        ),
        (
            "count 100 --no-store --store s",
            "--store changes nothing beside --no-store",
        ),
        (
            "run 100 --no-store --counts-only",
            "--counts-only changes nothing beside --no-store",
        ),
    ] {
        let said = folder.stderr(&format!("{line} --quiet"), 0);
        assert_eq!(said, format!("warning: {warning}\n"), "{line}");
    }
    for line in [
        "count 100 --residues --json --threads 1 --backend cpu",
        "man",
        "fields 100 --residues",
    ] {
        assert_eq!(folder.stderr(&format!("{line} --quiet"), 0), "", "{line}");
    }
}

#[test]
fn a_help_shows_just_the_shared_flags_that_draw_no_warning() {
    let folder = folder_with(&[]);
    folder.succeed("run 1e6");
    let shared = [
        "--store eisenstein.db",
        "--method auto",
        "--residues",
        "--kernel paper",
        "--threads 1",
        "--memory 1GiB",
        "--json",
    ];
    for line in [
        "series 9 --step 9",
        "info",
        "classify 5",
        "table 99",
        "constants",
        "gp",
        "devices",
    ] {
        let help = folder.succeed(&format!("{line} -h"));
        let said = folder.stderr(&format!("{line} {}", shared.join(" ")), 0);
        for flag in shared.map(|usage| usage.split(' ').next().unwrap()) {
            let is_shown = help
                .lines()
                .any(|row| row.split_whitespace().next() == Some(flag));
            assert_ne!(
                is_shown,
                said.contains(&format!("no use for {flag}\n")),
                "{line} {flag}"
            );
        }
    }
}

#[test]
fn a_plot_is_svg_and_says_so_under_another_name() {
    let folder = folder_with(&[]);
    let plot = |name: &str| folder.exits(0, &format!("classes 1e5 --mod 7 --quiet --plot {name}"));
    assert_eq!(plot("a.SVG").stderr, "");
    for name in ["a.pdf", "a.png"] {
        plot(name).says("rsvg-convert -f pdf");
    }
    assert_eq!(
        plot("-").stdout.trim_end(),
        fs::read_to_string(folder.path("a.pdf")).unwrap().trim_end()
    );
    assert!(!folder.path("-").exists());
}

#[test]
fn a_tilde_is_the_home_folder_unless_a_folder_of_that_name_has_the_store() {
    let folder = folder_with(&[]);
    let home = folder.path("home");
    fs::create_dir(&home).unwrap();
    fs::write(home.join("list"), "37").unwrap();
    let at_home = |line: &str, store: &str| {
        Printed::by(
            folder
                .command(line)
                .env("HOME", &home)
                .env("EISENSTEIN_STORE", store),
            0,
        )
    };
    at_home("run 1e6 --store=~/a.db", "");
    at_home("merge ~/a.db", "~/b.db");
    at_home("classes 1e5 --mod 7 --plot=~/a.svg", "");
    at_home("classify --file=~/list", "");
    for made in ["a.db", "b.db", "a.svg"] {
        assert!(
            home.join(made).exists() && !folder.path("~").exists(),
            "{made}"
        );
    }
    at_home("run 2e6 --store=./~/old.db", "");
    for (line, store) in [("info --store=~/old.db", ""), ("info", "~/old.db")] {
        assert_says(
            &at_home(line, store).says("a folder that is named ~").stdout,
            "[0, 2000000]",
        );
    }
    assert!(!home.join("old.db").exists());
}

#[test]
fn litter_leaves_a_folder_empty_and_anything_else_is_named() {
    let folder = folder_with(&[]);
    fs::create_dir_all(folder.path("s/lost+found")).unwrap();
    for name in [".DS_Store", ".gitkeep", "notes.txt"] {
        fs::write(folder.path("s").join(name), "mine").unwrap();
    }
    folder.refuses("run 1e6 --store s", 1, "it holds notes.txt");
    fs::remove_file(folder.path("s/notes.txt")).unwrap();
    folder.refuses("info --store s", 1, "there is no store");
    folder.succeed("run 1e6 --store s");
    folder.succeed("verify --repair --store s");
    assert!(folder.path("s/lost+found").exists() && folder.path("s/.gitkeep").exists());
}

#[test]
fn no_resuming_is_promised_where_no_repeat_can_help() {
    let folder = folder_with(&[]);
    symlink("gone/away", folder.path("link")).unwrap();
    for (store, cause) in [
        ("link", "link is a link to gone/away, which does not exist"),
        ("link/s", "link is a link to gone/away"),
        ("/proc/none/s", "No such file"),
        (&"s".repeat(300), "File name too long"),
    ] {
        let said = folder.stderr(&format!("run 1e6 --store {store}"), 1);
        assert!(said.contains(cause) && !said.contains("resume"), "{said}");
    }
    assert_eq!(folder.succeed("count 100 --store link"), "1\n");
}
