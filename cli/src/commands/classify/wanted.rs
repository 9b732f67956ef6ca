//! The d to classify, gathered from arguments, files and pipes.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueHint};
use eisenstein_engine::Discriminant;
use list_reader::{
    Column, Source, Value,
    number::{BadNumber, is_grouped},
};

use crate::{context::Context, exit::Usage, family, limits};

#[derive(Args)]
pub struct Wanted {
    /// Squarefree integers that are 5 mod 8, up to 10^18, or their fields' LMFDB labels; `-` reads
    /// a list from standard input
    #[arg(value_name = "D", value_parser = Argument::parse)]
    arguments: Vec<Argument>,
    /// Read a list: numbers, a table, JSON, a vector from PARI, Sage, Magma or Mathematica, or a
    /// download from the OEIS or the LMFDB; `-` is standard input
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: Vec<PathBuf>,
    /// The column of a list that holds d, by its name or counted from 1
    #[arg(long, value_name = "NAME|N")]
    column: Option<Column>,
    /// Take each whole number in a list as a d, whatever its layout
    #[arg(long, conflicts_with = "column")]
    every_number: bool,
    /// Pass over numbers that are not squarefree and 5 mod 8, and count them on standard error
    #[arg(long)]
    skip_invalid: bool,
}

#[derive(Clone)]
enum Argument {
    Value { value: Value, typed: String },
    StandardInput,
}

impl Argument {
    fn parse(text: &str) -> Result<Self, BadNumber> {
        if text == "-" {
            return Ok(Self::StandardInput);
        }
        let value = list_reader::parse_as_typed(text)?;
        let typed = text.into();
        Ok(Self::Value { value, typed })
    }
}

/// The d found so far, and how many numbers they were among.
#[derive(Default)]
struct Gathered {
    discriminants: Vec<Discriminant>,
    values: usize,
}

impl Wanted {
    /// Those of the arguments in their order, then those of the files.
    pub fn discriminants(&self, context: &Context) -> Result<Vec<Discriminant>> {
        let mut sources: Vec<Source> = self.file.iter().map(|path| Source::named(path)).collect();
        if self.arguments.is_empty() && sources.is_empty() {
            let missing = "a d is required: give some, or --file FILE, or a list through a pipe";
            sources.push(Source::redirected_input().ok_or(Usage(missing.into()))?);
        }
        let is_list = |argument: &Argument| matches!(argument, Argument::StandardInput);
        ensure!(
            self.column.is_none() || !sources.is_empty() || self.arguments.iter().any(is_list),
            Usage("--column needs a list: give --file FILE, or -".into())
        );
        let mut gathered = Gathered::default();
        for argument in &self.arguments {
            match argument {
                Argument::Value { value, typed } => {
                    self.add_typed(context, *value, typed, &mut gathered)?
                }
                Argument::StandardInput => {
                    self.add_list(context, &Source::StandardInput, &mut gathered)?
                }
            }
        }
        for source in &sources {
            self.add_list(context, source, &mut gathered)?;
        }
        let Gathered {
            discriminants,
            values,
        } = gathered;
        if self.skip_invalid {
            context.reporter().always(format_args!(
                "skipped {} of {values} numbers as outside the family",
                values - discriminants.len()
            ));
        }
        Ok(discriminants)
    }

    fn add_typed(
        &self,
        context: &Context,
        value: Value,
        typed: &str,
        gathered: &mut Gathered,
    ) -> Result<()> {
        if let Value::Integer(d) = value
            && is_grouped(typed, ',')
        {
            context.warn(format_args!(
                "'{typed}' is read as the one number {d}; put spaces between several d"
            ));
        }
        match family::members(&[value], self.skip_invalid, 1) {
            Ok(members) => gathered.discriminants.extend(members),
            Err(outsider) => bail!(Usage(list_reader::blame(typed, &outsider.reason))),
        }
        gathered.values += 1;
        Ok(())
    }

    fn add_list(&self, context: &Context, source: &Source, gathered: &mut Gathered) -> Result<()> {
        limits::blame_the_list_if_it_runs_out();
        let bytes = source.load();
        let bytes = bytes.map_err(|error| Usage(format!("cannot read {source}: {error}")))?;
        let options = list_reader::Options {
            column: self.column.clone(),
            skip_invalid: self.skip_invalid,
            every_number: self.every_number,
        };
        let refusal = |message| Usage(format!("{source}, {message}"));
        let list = list_reader::read(bytes, &options).map_err(refusal)?;
        for note in &list.remarks.notes {
            context.note(format_args!("{source}, {note}"));
        }
        for warning in &list.remarks.warnings {
            context.warn(format_args!("{source}, {warning}"));
        }
        if list.values.is_empty() {
            context.warn(format_args!("{source} holds no numbers"));
        }
        let threads = context.options().thread_count();
        let members = family::members(&list.values, self.skip_invalid, threads)
            .map_err(|outsider| refusal(list.refusal(outsider.position, &outsider.reason)))?;
        gathered.discriminants.extend(members);
        gathered.values += list.values.len();
        Ok(())
    }
}
