//! The examples of the manual.
//!
//! A `console` block is run. `$ ` begins a line for the shell, which must succeed, and the lines
//! after it are all that it prints, on standard output and standard error together. They must match
//! exactly, except that:
//!
//! - `…` stands for any text within one line, such as a time or the name of an instruction set;
//! - lines of progress are left out, since they come only when a command is slow.
//!
//! The blocks of one page run in order, in one new folder that has `docs`. An `sh` block is for commands that take
//! over ten seconds, or need other software or hardware. It is not run, but its flags must exist.

use std::{env, path::Path, process::Command, thread};

use super::Page;
use crate::{
    released::transcript::{cases, same_text},
    support::{Sandbox, stdout},
};

/// What a terminal would show of `line`, on a machine with no GPU.
fn shown(sandbox: &Sandbox, line: &str) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_eisenstein")).parent();
    let path = format!(
        "{}:{}",
        programs.unwrap().display(),
        env::var("PATH").unwrap()
    );
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("exec 2>&1; {line} || echo \"[status $?]\"")])
        .current_dir(sandbox.folder.path())
        .envs([("PATH", &*path), ("CUDA_VISIBLE_DEVICES", "")])
        .env_remove("EISENSTEIN_STORE");
    let is_progress = |line: &str| {
        let percent = line.split_once("% after ");
        percent.is_some_and(|(percent, _)| percent.parse::<f64>().is_ok())
    };
    let printed = stdout(&mut shell);
    let lines = printed.split_inclusive('\n');
    lines.filter(|line| !is_progress(line)).collect()
}

/// For each console example of `page`, how it differs from the truth, if it does.
fn outcomes(page: &Page) -> Vec<Option<String>> {
    let sandbox = Sandbox::with(());
    if page.name() == "README.md" {
        // Its reader has run `scripts/start`.
        sandbox.succeed("run 1e9");
    }
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    std::os::unix::fs::symlink(docs, sandbox.path("docs")).unwrap();
    let sessions = page.blocks().filter(|block| block.0 == "console");
    let examples = sessions.flat_map(|(_, session)| cases(session));
    examples
        .map(|(line, expected)| {
            let (name, printed) = (page.name(), shown(&sandbox, line));
            (!same_text(expected, &printed))
                .then(|| format!("{name} shows\n$ {line}\n{expected}\nbut it prints\n{printed}"))
        })
        .collect()
}

#[test]
fn console_examples_print_what_they_show() {
    let pages = Page::all();
    let outcomes: Vec<_> = thread::scope(|scope| {
        let running = pages.iter().map(|page| scope.spawn(|| outcomes(page)));
        let running: Vec<_> = running.collect();
        running
            .into_iter()
            .flat_map(|page| page.join().unwrap())
            .collect()
    });
    let typed = pages.iter().map(|page| page.text.matches("\n$ ").count());
    assert_eq!(
        outcomes.len(),
        typed.sum::<usize>(),
        "an example is outside a console block"
    );
    let drifts: Vec<String> = outcomes.into_iter().flatten().collect();
    assert!(drifts.is_empty(), "{}", drifts.join("\n"));
}

#[test]
fn an_example_that_drifts_is_caught() {
    let passes = |session: &str| {
        let (path, text) = ("page.md".into(), format!("\n```console\n{session}\n```\n"));
        outcomes(&Page { path, text }) == [None]
    };
    assert!(passes("$ eisenstein list 150 -q\n37\n1…1\n141"));
    for drifted in [
        "$ eisenstein list 150 -q\n37\n101\n149",
        "$ eisenstein list 150 -q\n37\n…",
        "$ eisenstein list 150 -q\n37\n101\n141\n197",
        "$ eisenstein list 150\n37\n101\n141",
        "$ eisenstein classify 45\n…",
    ] {
        assert!(!passes(drifted), "{drifted}");
    }
}

#[test]
fn commands_that_are_not_run_have_real_flags() {
    let sandbox = Sandbox::with(());
    let mut checked = 0;
    for page in Page::all() {
        let scripts = page.blocks().filter(|block| block.0 == "sh");
        for line in scripts.flat_map(|(_, script)| script.lines()) {
            let mut words = line.split_whitespace().take_while(|&word| word != "#");
            let Some(command) = words.find(|&word| word == "eisenstein").and(words.next()) else {
                continue;
            };
            let help = sandbox.succeed(&format!("{command} -h"));
            for flag in words.filter(|word| word.starts_with("--")) {
                let is_listed = help.split_whitespace().any(|word| word == flag);
                assert!(is_listed, "{}: {line}", page.name());
                checked += 1;
            }
        }
    }
    assert!(checked > 0);
}
