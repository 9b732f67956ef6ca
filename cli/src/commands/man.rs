//! `man`.

use anyhow::Result;
use clap::{Arg, Args, Command};
use clap_mangen::{
    Man as Page,
    roff::{Roff, bold, roman},
};

use crate::{context::Context, heeded};

/// Print the manual page
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein man | man -l -
  eisenstein man > ~/.local/share/man/man1/eisenstein.1")]
pub struct Man;

impl Man {
    pub fn execute(self, context: &Context) -> Result<()> {
        context.print(manual(context.definition())?.trim_end())
    }
}

/// One page: the program, each command with its own flags, then the flags that all share.
fn manual(program: Command) -> Result<String> {
    let version = format!("eisenstein {}", env!("CARGO_PKG_VERSION"));
    let page = Page::new(program.clone().mut_args(with_choices_in_its_help))
        .source(version)
        .manual("User Commands");
    let mut manual = rendered(|out| {
        page.render_title(out)?;
        page.render_name_section(out)
    })?;
    let mut roff = Roff::new();
    roff.control("SH", ["SYNOPSIS"]);
    roff.text([bold("eisenstein"), roman(" <COMMAND> [OPTIONS]")]);
    roff.control("SH", ["DESCRIPTION"]);
    describe(&program, &mut roff);
    add_examples(&program, &mut roff);
    roff.control("SH", ["COMMANDS"]);
    manual += &roff.to_roff();
    for command in program
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
    {
        manual += &section(command)?;
    }
    manual += ".SH OPTIONS\nThese may stand before or after any command.\n";
    let options = rendered(|out| page.render_options_section(out))?;
    Ok(manual + &options.replace(".SH OPTIONS\n", "").replace(".SH ", ".SS "))
}

fn section(command: &Command) -> Result<String> {
    let name = format!("eisenstein {}", command.get_name());
    let mut command = command
        .clone()
        .mut_args(with_choices_in_its_help)
        .bin_name(&name)
        .disable_help_flag(true);
    let usage = command.render_usage().to_string();
    let mut roff = Roff::new();
    roff.control("SS", [command.get_name()]);
    roff.text([bold(usage.trim_start_matches("Usage: "))]);
    describe(&command, &mut roff);
    let heeded = heeded::shared_flags(command.get_name())
        .into_iter()
        .filter(|(_, is_heeded)| *is_heeded);
    let flags =
        Vec::from_iter(heeded.map(|(arg, _)| format!("--{}", arg.get_long().unwrap_or_default())));
    roff.control("PP", []).text([roman(format!(
        "Of the shared options it heeds {}.",
        flags.join(", ")
    ))]);
    let mut examples = Roff::new();
    add_examples(&command, &mut examples);
    let options = rendered(|out| Page::new(command).render_options_section(out))?;
    let options: String = options
        .split_inclusive('\n')
        .filter(|line| !line.starts_with(".SH"))
        .collect();
    Ok(roff.to_roff() + &options + &examples.to_roff())
}

/// `clap_mangen` would give each choice a paragraph.
fn with_choices_in_its_help(arg: Arg) -> Arg {
    let choices = arg.get_possible_values();
    if choices.is_empty() || !arg.get_action().takes_values() {
        return arg;
    }
    let names: Vec<&str> = choices.iter().map(|choice| choice.get_name()).collect();
    let help = arg.get_help().map(ToString::to_string).unwrap_or_default();
    arg.help(format!("{help}. One of: {}", names.join(", ")))
        .hide_possible_values(true)
}

fn describe(command: &Command, roff: &mut Roff) {
    let about = command.get_long_about().or(command.get_about());
    for paragraph in about
        .map(ToString::to_string)
        .unwrap_or_default()
        .split("\n\n")
    {
        roff.control("PP", []);
        roff.text([roman(paragraph.trim_end_matches('.')), roman(".")]);
    }
}

/// An example's explanation goes below it, since both would not fit on a line of the page.
fn add_examples(command: &Command, roff: &mut Roff) {
    let help = command.get_after_help().map(ToString::to_string);
    for line in help
        .unwrap_or_default()
        .lines()
        .filter(|line| !line.is_empty())
    {
        let Some(example) = line.strip_prefix("  ") else {
            roff.control("PP", []).text([roman(line)]);
            continue;
        };
        let (call, explanation) = example.split_once("  ").unwrap_or((example, ""));
        roff.control("RS", ["4"]).text([bold(call)]);
        if !explanation.is_empty() {
            roff.control("RS", ["4"])
                .text([roman(explanation.trim())])
                .control("RE", []);
        }
        roff.control("RE", []);
    }
}

fn rendered(render: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<String> {
    let mut roff = Vec::new();
    render(&mut roff)?;
    Ok(String::from_utf8(roff)?)
}
