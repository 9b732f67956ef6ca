//! The commands that answer questions, with a store and without.

mod classify;
mod conventions;
mod flags;
mod published;
mod real_ends;
mod stored;
mod table;
mod terms;

use crate::support::Sandbox;

/// A folder in which each of `runs` has been made into the default store.
pub fn folder_with(runs: &[&str]) -> Sandbox {
    let folder = Sandbox::with(());
    for run in runs {
        folder.succeed(&format!("run {run}"));
    }
    folder
}

fn numbers(text: &str) -> Vec<u64> {
    text.lines().map(|line| line.parse().unwrap()).collect()
}
