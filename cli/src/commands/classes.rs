//! `classes`.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context as _, Result};
use clap::{Args, ValueHint};
use eisenstein_engine::analysis;
use list_reader::number;

use crate::{args::RangeArgs, context::Context, exit::Usage};

/// Count the Eisenstein d of a range in each class mod M, as CSV
///
/// There is a row for each class that holds a squarefree d ≡ 5 (mod 8). A store made with
/// --counts-only lacks the answers for single d, so they are then computed again.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein classes 1e9 --mod 7
  eisenstein classes 9e9 9.4e9 --mod 9 --predicted --plot mod-9.svg
  eisenstein classes 1e8 --mod 1e6 --json")]
pub struct Classes {
    #[command(flatten)]
    range: RangeArgs,
    /// The modulus, from 1 to 10^6
    #[arg(long = "mod", value_name = "M", value_parser = number::parse)]
    modulus: u64,
    /// Add the count that cubic fields predict, the true count less that, and its 95% margin. The
    /// cubic fields of the whole range are then listed again, even under --stored-only
    #[arg(long)]
    predicted: bool,
    /// Also draw the Eisenstein share of each class against 1/3, as SVG; the file is replaced. With
    /// `-`, the figure goes to standard output in place of the table
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
}

impl Classes {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        // Found out now, not after hours of computing.
        let file = self.plot.as_deref().filter(|&path| path != "-");
        if let Some(path) = file {
            try_writing(path).map_err(|error| Usage(format!("{}: {error}", failure(path))))?;
            if path
                .extension()
                .is_some_and(|ending| !ending.eq_ignore_ascii_case("svg"))
            {
                context.warn(format_args!(
                    "{} gets SVG, whatever its name. For a PDF, plot to a.svg and run \
                     `rsvg-convert -f pdf -o a.pdf a.svg`",
                    path.display()
                ));
            }
        }
        let count = if self.predicted {
            analysis::Classes::predicted
        } else {
            analysis::Classes::of
        };
        let classes = count(&context.query()?, range, self.modulus)?;
        if self.plot.is_some() && file.is_none() {
            return context.print(classes.svg()?.trim_end());
        }
        // Neither a closed pipe nor a full disk may cost the other output.
        let printed = print(context, &classes);
        if let Some(path) = file {
            fs::write(path, classes.svg()?).with_context(|| failure(path))?;
        }
        Ok(printed?)
    }
}

fn print(context: &Context, classes: &analysis::Classes) -> io::Result<()> {
    let mut items = context.items();
    items.column_names(&classes.columns())?;
    (classes.rows.iter()).try_for_each(|row| items.cells(&row.cells(), None))?;
    items.finish()
}

/// Fails if `path` cannot be written, and leaves it as it was.
fn try_writing(path: &Path) -> io::Result<()> {
    match File::create_new(path) {
        Ok(_) => fs::remove_file(path),
        Err(_) if path.exists() => File::options().append(true).open(path).map(drop),
        Err(error) => Err(error),
    }
}

fn failure(path: &Path) -> String {
    format!("cannot write the plot to {}", path.display())
}
