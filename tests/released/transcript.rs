//! Replays a recorded session in a new folder.
//!
//! `$ ` begins a command, and the lines after it are its standard output. `…` stands for text that
//! depends on the machine, the clock or the version. JSON may gain keys, and an array of objects or
//! strings may gain entries, unless it is the whole result. Text may gain lines only where
//! `[more lines may be added]` says so.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::eisenstein;

pub fn replay(session: &str) -> TempDir {
    replay_beside(&[], session)
}

/// The folder starts with these `files`, each a name and a text.
pub fn replay_beside(files: &[(&str, &str)], session: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut breaks = Vec::new();
    for (line, recorded) in cases(session) {
        let (recorded, status) = match recorded.split_once("[status ") {
            Some((recorded, status)) => (recorded, status[..1].parse().unwrap()),
            None => (recorded, 0),
        };
        let output = eisenstein(folder.path(), line).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        let is_same = if line.contains("--json") {
            same_json(recorded, &printed)
        } else {
            same_text(recorded, &printed)
        };
        if !is_same || output.status.code() != Some(status) {
            let errors = String::from_utf8_lossy(&output.stderr);
            breaks.push(format!(
                "$ {line}\nreleased, status {status}:\n{recorded}\nnow, {}:\n{printed}{errors}",
                output.status
            ));
        }
    }
    assert!(breaks.is_empty(), "{}", breaks.join("\n"));
    folder
}

/// Each command of a session, with the lines after it.
pub fn cases(session: &str) -> impl Iterator<Item = (&str, &str)> {
    let cases = session.strip_prefix("$ ").unwrap().split("\n$ ");
    cases.map(|case| case.split_once('\n').unwrap_or((case, "")))
}

pub fn same_text(recorded: &str, printed: &str) -> bool {
    let mut lines = printed.lines();
    match recorded.split_once("[more lines may be added]") {
        Some((kept, _)) => {
            // A new row may widen a column.
            let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
            kept.lines()
                .all(|old| lines.any(|new| fits(&words(old), &words(new))))
        }
        None => {
            let mut kept = recorded.lines();
            kept.all(|old| lines.next().is_some_and(|new| fits(old, new))) && lines.next().is_none()
        }
    }
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('…') else {
        return pattern == text;
    };
    let after = text.strip_prefix(start);
    after.is_some_and(|after| {
        (0..=after.len()).any(|i| after.get(i..).is_some_and(|end| fits(rest, end)))
    })
}

/// Scripts read a long result line by line, so the count of lines is part of the format.
fn same_json(recorded: &str, printed: &str) -> bool {
    let old: Value = serde_json::from_str(recorded).unwrap();
    let length = |value: &Value| value.as_array().map(Vec::len);
    recorded.lines().count() == printed.lines().count()
        && serde_json::from_str(printed)
            .is_ok_and(|new| length(&old) == length(&new) && keeps(&old, &new))
}

fn keeps(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old
            .iter()
            .all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new))),
        (Value::Array(old), Value::Array(new)) => {
            let may_grow = old
                .iter()
                .all(|entry| entry.is_object() || entry.is_string());
            let mut entries = new.iter();
            (may_grow || old.len() == new.len())
                && old.iter().all(|old| entries.any(|new| keeps(old, new)))
        }
        (Value::String(old), _) if old == "…anything" => true,
        (Value::String(old), _) if old == "…number" => new.is_number(),
        (Value::String(old), Value::String(new)) => fits(old, new),
        // A sum may be taken in another order.
        (Value::Number(old), Value::Number(new)) if old.is_f64() => {
            let (old, new) = (old.as_f64().unwrap(), new.as_f64().unwrap());
            (old - new).abs() <= 1e-9 * old.abs()
        }
        _ => old == new,
    }
}

#[test]
fn additions_pass_and_changes_do_not() {
    let recorded = r#"{"d":37,"rows":[{"h":1}],"pair":[0,5],"time":"…number"}"#;
    let passes = |from, to| {
        let now = recorded.replace("\"…number\"", "0.5").replace(from, to);
        same_json(recorded, &now)
    };
    assert!(passes(r#"{"h":1}"#, r#"{"h":1,"new":2},{"h":3}"#));
    for (from, to) in [
        ("37", "38"),
        ("\"d\"", "\"D\""),
        ("0,5", "0,1,5"),
        ("0.5", "null"),
        ("{\"h\":1}", ""),
    ] {
        assert!(!passes(from, to), "{from} became {to}");
    }
    assert!(same_text("a … c", "a b c\n") && !same_text("a … c", "a b d\n"));
    assert!(!same_text("a", "a\nb\n") && !same_text("a\nb", "a\n"));
    let growing = "a\nc\n[more lines may be added]";
    assert!(same_text(growing, "a\nb\nc\n") && !same_text(growing, "c\na\n"));
}
