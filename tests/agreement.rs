//! Every CPU kernel, instruction set and method against the continued fraction, and so each other.

use std::{fs, path::Path, process::Command};

use arithmetic::continued_fraction;
use cpu_kernels::Level;
use eisenstein_engine::Discriminant;

use crate::support::{eisenstein, failure, json, known_residues, stdout};

/// Each fast kernel on each instruction set that this machine has and the kernel can use.
fn variants(line: &str) -> Vec<Command> {
    let levels = Level::available();
    let tuned = levels
        .iter()
        .flat_map(|&level| [("tuned", level), ("lenstra", level)]);
    let commands = tuned.chain([("paper", levels[0])]).map(|(kernel, level)| {
        let mut command = eisenstein(Path::new("."), line);
        command.args([
            "--kernel",
            kernel,
            "--backend",
            "cpu",
            "--no-store",
            "--quiet",
        ]);
        command.env("EISENSTEIN_SIMD", level.name());
        command
    });
    commands.collect()
}

fn assert_residues(expected: &[(u64, u8)]) {
    let list = tempfile::NamedTempFile::new().unwrap();
    fs::write(
        &list,
        expected
            .iter()
            .map(|(d, _)| format!("{d}\n"))
            .collect::<String>(),
    )
    .unwrap();
    // Asked for residues, `lenstra` is `tuned`.
    for mut command in variants("classify")
        .into_iter()
        .filter(|command| command.get_args().all(|word| word != "lenstra"))
    {
        let found = stdout(command.arg("--file").arg(list.path()));
        assert_eq!(found.lines().count(), expected.len());
        for (line, (d, residue)) in found.lines().zip(expected) {
            assert!(
                line.starts_with(&format!("{d}\t{residue}\t")),
                "{line}: {command:?}"
            );
        }
    }
}

fn with_oracle(values: impl Iterator<Item = u64>) -> Vec<(u64, u8)> {
    let family = values.filter(|&d| Discriminant::new(d).is_ok());
    family
        .map(|d| (d, continued_fraction::residue(d) as u8))
        .collect()
}

#[test]
fn awkward_d_have_their_known_residues() {
    assert_residues(&known_residues());
}

/// Each row has a d and whether it is Eisenstein.
fn hard_verdicts() -> Vec<(u64, bool)> {
    let rows = include_str!("fixtures/hard.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'));
    let mut rows: Vec<(u64, bool)> = rows
        .map(|row| {
            let fields: Vec<_> = row.split('\t').collect();
            (fields[0].parse().unwrap(), fields[1] == "1")
        })
        .collect();
    rows.sort_unstable();
    rows
}

#[test]
fn hard_d_have_their_known_verdicts_in_both_searches_at_every_level() {
    // In lists of one size, as the back end makes them.
    for rows in hard_verdicts().chunk_by(|x, y| x.0.ilog(16) == y.0.ilog(16)) {
        let (discriminants, expected): (Vec<u64>, Vec<bool>) = rows.iter().copied().unzip();
        for level in Level::available() {
            for search in [cpu_kernels::residues, cpu_kernels::verdicts] {
                let found = search(level, &discriminants, 1);
                let found: Vec<bool> = found
                    .iter()
                    .map(|residue| residue.is_eisenstein())
                    .collect();
                assert_eq!(found, expected, "{level:?}, from {}", discriminants[0]);
            }
        }
    }
}

#[test]
fn the_continued_fraction_has_the_known_residues() {
    for (d, residue) in known_residues()
        .into_iter()
        .filter(|&(d, _)| d < 10_u64.pow(15))
    {
        assert_eq!(continued_fraction::residue(d) as u8, residue, "{d}");
    }
}

#[test]
#[ignore = "takes a minute of CPU; CI runs it"]
fn the_continued_fraction_has_the_largest_known_residues() {
    for (d, residue) in known_residues()
        .into_iter()
        .filter(|&(d, _)| d >= 10_u64.pow(15))
    {
        assert_eq!(continued_fraction::residue(d) as u8, residue, "{d}");
    }
}

#[test]
fn residues_agree_on_all_d_to_10_to_the_7() {
    assert_residues(&with_oracle((5..10_000_000).step_by(8)));
}

#[test]
fn residues_agree_on_seeded_samples_to_the_limit() {
    let mut rng = fastrand::Rng::with_seed(18);
    // The oracle's cost grows as √d.
    let sizes = (8..=18)
        .flat_map(|power| std::iter::repeat_n(10_u64.pow(power), 2 << ((18 - power) * 3 / 4)));
    assert_residues(&with_oracle(
        sizes.map(|size| rng.u64(size / 80..size / 8) * 8 + 5),
    ));
}

#[test]
fn verdicts_agree_up_to_the_limit_of_ranges() {
    let narrow_limit = arithmetic::ideal::NARROW_LIMIT;
    for (start, width) in [
        (5_000_000_000, 400_000),
        (narrow_limit - 4000, 8000),
        (10_u64.pow(15) - 800, 800),
    ] {
        let residues = with_oracle(start..=start + width);
        let expected: String = residues
            .iter()
            .filter(|(_, residue)| *residue == 0)
            .map(|(d, _)| format!("{d}\n"))
            .collect();
        for mut command in variants(&format!("list {start} {}", start + width)) {
            assert_eq!(stdout(&mut command), expected, "{command:?}");
        }
    }
}

#[test]
fn residues_are_searched_for_only_if_they_will_be_shown() {
    for (flag, kernel) in [
        ("", "lenstra"),
        ("--json", "tuned"),
        ("--residues", "tuned"),
    ] {
        let line =
            format!("count 1e11-1e4 1e11 --method infrastructure --backend cpu --no-store {flag}");
        let notes = failure(&mut eisenstein(Path::new("."), &line), 0);
        assert!(notes.contains(&format!("kernel {kernel}")), "{notes}");
    }
}

#[test]
fn an_instruction_set_that_the_processor_lacks_is_refused() {
    let mut command = eisenstein(Path::new("."), "count 100 --no-store --backend cpu");
    let message = failure(command.env("EISENSTEIN_SIMD", "mmx"), 2);
    assert!(
        message.contains("'mmx'") && message.contains("portable"),
        "{message}"
    );
}

fn assert_same_bits(range: &str) {
    let folder = tempfile::tempdir().unwrap();
    let digests = ["infrastructure", "cubic"].map(|method| {
        stdout(&mut eisenstein(
            folder.path(),
            &format!("run {range} --method {method} --store {method} --quiet"),
        ));
        json(&mut eisenstein(
            folder.path(),
            &format!("info --store {method}"),
        ))["digest"]
            .as_str()
            .unwrap()
            .to_owned()
    });
    assert_eq!(digests[0], digests[1], "{range}");
}

#[test]
fn both_methods_store_the_same_bits() {
    assert_same_bits("3e10 3e10+1e7");
}

#[test]
#[ignore = "takes a minute of CPU; CI runs it"]
fn both_methods_store_the_same_bits_on_long_ranges() {
    assert_same_bits("1e9");
    assert_same_bits("1e12-1e8 1e12");
    // Across the limit of `f32`.
    assert_same_bits("2^44-5e6 2^44+5e6");
}
