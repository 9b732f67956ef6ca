//! The layout of the source: what each folder may name.

use std::{fs, path::Path};

/// The engine's folders, each of which may use only those before it, and the names by which the crate's
/// root offers what they hold.
const FOLDERS: [(&str, &[&str]); 7] = [
    ("base", &[]),
    ("compute", &["Engine", "Explanation", "CubicForm"]),
    ("store", &[]),
    ("query", &[]),
    ("upkeep", &[]),
    ("analysis", &[]),
    ("bench", &[]),
];

/// Each file below `path` with its code, less comments and tests, which may reach anywhere.
fn sources(path: &str) -> Vec<(String, String)> {
    let full = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    if full.file_stem().is_some_and(|stem| stem == "tests") {
        return Vec::new();
    }
    if let Ok(entries) = fs::read_dir(&full) {
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        return names
            .flat_map(|name| sources(&format!("{path}/{name}")))
            .collect();
    }
    let text = fs::read_to_string(full).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    let code = lines.map(|line| line.split("//").next().unwrap());
    vec![(path.into(), Vec::from_iter(code).join("\n"))]
}

/// The files below `path` that have one of `words` at the start of a name.
fn users(path: &str, words: &[&str]) -> Vec<String> {
    let starts_a_name = |before: &str| !before.ends_with(|c: char| c.is_alphanumeric() || c == '_');
    let has = |code: &str, word| {
        code.match_indices(word)
            .any(|(at, _)| starts_a_name(&code[..at]))
    };
    let mut files = sources(path);
    files.retain(|(_, code)| words.iter().any(|&word| has(code, word)));
    files.into_iter().map(|(path, _)| path).collect()
}

#[test]
fn each_folder_of_the_engine_uses_only_those_before_it() {
    for (position, (higher, offered)) in FOLDERS.iter().enumerate().skip(1) {
        let name = format!("{higher}::");
        let words = [&[&*name][..], offered].concat();
        for (lower, _) in &FOLDERS[..position] {
            let mut found = users(&format!("engine/src/{lower}"), &words);
            // It has a module of each name, for the errors of that folder.
            found.retain(|path| !path.ends_with("error/mod.rs"));
            assert!(found.is_empty(), "{found:?} use {higher}");
        }
    }
    assert!(!users("engine/src/query", &["store::"]).is_empty());
    assert_eq!(users("engine/src/store", &["compute::", "Engine"]), [""; 0]);
}

#[test]
fn rocksdb_the_driver_and_the_output_format_are_each_known_in_one_place() {
    for (words, homes) in [
        (&["rocksdb::"][..], &["engine/src/store/db/"][..]),
        (&["cust::"], &["engine/src/compute/cuda/driver/"]),
        (
            &["Format::Json", "Format::Text", "flags.json"],
            &["cli/src/context.rs", "cli/src/output.rs"],
        ),
    ] {
        let found = [users("engine/src", words), users("cli/src", words)].concat();
        let is_at_home = |path: &String| homes.iter().any(|home| path.starts_with(home));
        assert!(
            !found.is_empty() && found.iter().all(is_at_home),
            "{words:?} in {found:?}"
        );
    }
}
