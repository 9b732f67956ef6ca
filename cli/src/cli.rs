//! The whole command line: one command, and the shared flags.

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, error::ErrorKind};
use list_reader::number::Real;

use crate::{
    args::{SECOND_END, SharedFlags},
    commands::Command,
    heeded, home,
};

const EXAMPLES: &str = "\
Examples:
  eisenstein run 1e9               classify every d up to 10^9 into ./eisenstein.db
  eisenstein count 123456789       how many Eisenstein d lie up to there
  eisenstein classify 37 1901      single d, up to 10^18
  eisenstein report 1e9 --out web  the paper's analysis, with figures

Ranges include both ends, and reach 10^15. Numbers may be written 1e11, 10^11, 3*10^6 or 1e11-1e8.
The ends of a range may be real, such as 10^4.5, and are rounded inwards.
Exit status: 0 done, 1 failed, 2 bad usage or input, 130 interrupted.

Environment:
  EISENSTEIN_STORE           the store's folder, unless --store names one
  EISENSTEIN_SIMD            the CPU's instruction set: avx512, avx2, neon or portable
  EISENSTEIN_CORES           the cores to plan for, in place of those that the system reports
  EISENSTEIN_LAUNCH_TIMEOUT  the seconds after which a silent GPU counts as hung; 60 by default
  EISENSTEIN_BATCH_BLOCKS    the most blocks in one write to a store; 2048 by default
  SLURM_CPUS_PER_TASK        the most threads, unless --threads gives a number
  XDG_STATE_HOME             where notes on a read-only store are kept";

/// Count Eisenstein discriminants: the squarefree d ≡ 5 (mod 8) for which the fundamental unit of
/// Q(√d) is 1 mod 2
///
/// Most d are decided by the cubic sieve, which lists the cubic fields of discriminant d and 4d.
/// The rest are decided by a search for the unit in the infrastructure. `run` keeps the answers in
/// a folder, the store, in blocks of 10^6 integers. Commands such as `count` read the store and
/// compute what it lacks.
///
/// The paper is Breuer and Punch, Quadratic units and cubic fields (arXiv:2507.06579). As there,
/// π_E(x) counts the Eisenstein d up to x, m(n) counts the real cubic fields of discriminant n, and
/// h* is the order of the 3-torsion of the class group of Q(√d).
#[derive(Parser)]
#[command(name = "eisenstein", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub flags: SharedFlags,
}

impl Cli {
    /// With a warning for each flag that changes nothing. Exits with status 2 on bad usage.
    pub fn from_words(words: &[OsString]) -> (Self, Vec<String>) {
        let matches = Self::definition().try_get_matches_from(words);
        let matches = matches.unwrap_or_else(|error| as_negative_number(error, words).exit());
        let mut cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let (command, given) = matches.subcommand().expect("a command is required");
        // It would only slow the search.
        cli.flags.residues &= heeded::heeds(command, "residues");
        (cli, heeded::warnings(command, given))
    }

    pub fn definition() -> clap::Command {
        let program = Self::command().mut_args(home::expanding);
        program.mut_subcommands(|command| {
            let command = heeded::hide_the_others(command.mut_args(home::expanding));
            if !command
                .get_arguments()
                .any(|arg| arg.get_id() == SECOND_END)
            {
                return command;
            }
            let mut usage = format!("eisenstein {} [OPTIONS] [START] <STOP>", command.get_name());
            let required = command.get_arguments().filter(|arg| arg.is_required_set());
            usage.extend(required.filter_map(|arg| {
                let (flag, value) = (arg.get_long()?, arg.get_value_names()?.first()?);
                Some(format!(" --{flag} <{value}>"))
            }));
            command.override_usage(usage)
        })
    }
}

/// clap takes `-10^5` for an unknown flag `-1`. The number parser says what is really wrong.
fn as_negative_number(error: clap::Error, words: &[OsString]) -> clap::Error {
    let mut faults = words.iter().filter_map(|word| {
        let word = word.to_str()?;
        word.strip_prefix('-')?
            .chars()
            .next()
            .filter(char::is_ascii_digit)?;
        Real::parse(word).err()
    });
    match faults.next() {
        Some(fault) if error.kind() == ErrorKind::UnknownArgument => {
            clap::Error::raw(ErrorKind::InvalidValue, format!("{fault}\n"))
        }
        _ => error,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_examples_that_parse() {
        Cli::definition().debug_assert();
        for command in Cli::definition().get_subcommands() {
            let help = command
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default();
            let calls = help
                .lines()
                .filter_map(|line| line.strip_prefix("  eisenstein "));
            let calls: Vec<&str> = calls.filter_map(|call| call.split("  ").next()).collect();
            assert!(!calls.is_empty(), "{} has no example", command.get_name());
            for call in calls {
                let words = call
                    .split(' ')
                    .take_while(|word| ![">", "|", "<"].contains(word));
                let parsed =
                    Cli::definition().try_get_matches_from(["eisenstein"].into_iter().chain(words));
                assert!(parsed.is_ok(), "{call}: {parsed:?}");
            }
        }
    }
}
