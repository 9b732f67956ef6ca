//! Which command heeds which of the shared flags. Every command accepts them all, as in every release.

use clap::{Arg, ArgMatches, Command, parser::ValueSource};

use crate::args::SharedFlags;

const STORE: &str = "store no-store stored-only";
const GPU: &str = "backend route device ptx kernel";
const COMPUTING: &str = "backend route device ptx kernel threads memory";

/// Some commands, and the flags that they heed. All heed `--quiet`.
const HEEDED: &[(&str, &[&str])] = &[
    ("run count", &[STORE, COMPUTING, "method residues json"]),
    (
        "list nth series classes fit report",
        &[STORE, COMPUTING, "method json"],
    ),
    ("fields", &[STORE, COMPUTING, "residues json"]),
    ("table", &[STORE, COMPUTING, "json"]),
    ("classify", &[STORE, GPU, "threads json"]),
    ("verify", &[COMPUTING, "store method json"]),
    ("merge", &["store threads json"]),
    ("info", &["store json"]),
    ("bench", &[COMPUTING, "method residues json"]),
    ("devices selftest", &[GPU, "json"]),
    ("constants", &["json"]),
    ("completions man gp", &[]),
];

/// A flag as it may be given, and the flags that change nothing beside it. A command may lead.
const OVERRULED: &[(&str, &str)] = &[
    ("backend cpu", "device ptx"),
    ("route cpu", "device ptx"),
    ("no-store", "store counts-only"),
    ("stored-only", "counts-only"),
    ("kernels", "kernel"),
    ("verify: published", "store"),
    ("plot -", "json"),
];

pub fn heeds(command: &str, flag: &str) -> bool {
    let row = HEEDED.iter().find(|(commands, _)| lists(commands, command));
    flag == "quiet" || row.is_none_or(|(_, flags)| flags.iter().any(|flags| lists(flags, flag)))
}

fn lists(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

/// The shared flags, each with whether `command` heeds it.
pub fn shared_flags(command: &str) -> Vec<(Arg, bool)> {
    let shared = <SharedFlags as clap::Args>::augment_args(Command::default());
    let judged = |arg: &Arg| {
        (
            arg.clone(),
            heeds(command, arg.get_long().unwrap_or_default()),
        )
    };
    shared.get_arguments().map(judged).collect()
}

/// A command's own copy of a shared flag takes its place, so a hidden one keeps it out of the help.
pub fn hide_the_others(command: Command) -> Command {
    let others = shared_flags(command.get_name())
        .into_iter()
        .filter(|(_, is_heeded)| !is_heeded);
    command.args(others.map(|(arg, _)| arg.hide(true)))
}

/// A warning for each flag that was given and changes nothing.
pub fn warnings(command: &str, matches: &ArgMatches) -> Vec<String> {
    let is_given = |usage: &str| {
        let usage = usage.trim_start_matches(&format!("{command}: "));
        let (flag, value) = usage.split_once(' ').unwrap_or((usage, ""));
        let id = flag.replace('-', "_");
        matches.ids().any(|known| *known == *id)
            && matches.value_source(&id) == Some(ValueSource::CommandLine)
            && (value.is_empty()
                || matches
                    .get_raw(&id)
                    .is_some_and(|mut raw| raw.any(|given| given == value)))
    };
    let mut warnings = Vec::new();
    for flag in matches.ids().map(|id| id.as_str().replace('_', "-")) {
        let is_shared = |(arg, _): &(Arg, bool)| arg.get_long() == Some(&flag);
        let overruling = OVERRULED
            .iter()
            .find(|(usage, flags)| lists(flags, &flag) && is_given(usage));
        match (
            shared_flags(command).into_iter().find(is_shared),
            overruling,
        ) {
            _ if !is_given(&flag) => {}
            (Some((_, false)), _) => warnings.push(format!("`{command}` has no use for --{flag}")),
            (_, Some((usage, _))) => {
                let usage = usage.rsplit(": ").next().unwrap_or(usage);
                warnings.push(format!("--{flag} changes nothing beside --{usage}"))
            }
            _ => {}
        }
    }
    warnings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::Cli;

    #[test]
    fn the_tables_name_every_command_once_and_only_flags_that_exist() {
        let program = Cli::definition();
        let mut listed = Vec::from_iter(HEEDED.iter().flat_map(|row| row.0.split(' ')));
        let mut commands = Vec::from_iter(program.get_subcommands().map(Command::get_name));
        listed.sort_unstable();
        commands.sort_unstable();
        assert_eq!(listed, commands);
        let all = program
            .get_subcommands()
            .chain([&program])
            .flat_map(Command::get_arguments);
        let flags = Vec::from_iter(all.filter_map(Arg::get_long));
        let heeded = HEEDED.iter().flat_map(|row| row.1.iter().copied());
        let overruled = OVERRULED.iter().flat_map(|row| {
            [
                row.0.split(' ').find(|word| !word.ends_with(':')).unwrap(),
                row.1,
            ]
        });
        for flag in heeded.chain(overruled).flat_map(|words| words.split(' ')) {
            assert!(flags.contains(&flag), "{flag}");
        }
    }
}
