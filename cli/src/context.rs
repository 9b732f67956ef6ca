//! What every command is given: the engine, the store and the output, set up by the shared flags.

use std::{cell::OnceCell, env, fmt::Display, io, path::PathBuf};

use anyhow::{Result, ensure};
use eisenstein_engine::{CancelFlag, Engine, Options, query::Query};
use serde::Serialize;

use crate::{
    args::{PublishedArg, SharedFlags},
    exit::{Usage, advice},
    home,
    output::{Format, Items, Lines},
    progress::Reporter,
};

pub struct Context {
    flags: SharedFlags,
    reporter: Reporter,
    cancel: CancelFlag,
    engine: OnceCell<Engine>,
    definition: fn() -> clap::Command,
}

impl Context {
    pub fn new(flags: SharedFlags, definition: fn() -> clap::Command) -> Self {
        Self {
            reporter: Reporter::new(flags.quiet),
            cancel: CancelFlag::default(),
            engine: OnceCell::new(),
            flags,
            definition,
        }
    }

    /// Every command and flag, for the commands that describe them.
    pub fn definition(&self) -> clap::Command {
        (self.definition)()
    }

    fn format(&self) -> Format {
        if self.flags.json {
            Format::Json
        } else {
            Format::Text
        }
    }

    /// Prints a result in the chosen format. Only that one of the two closures is called.
    pub fn show<T: Display, J: Serialize>(
        &self,
        text: impl FnOnce() -> T,
        json: impl FnOnce() -> J,
    ) -> Result<()> {
        self.print(self.format().render(text, json))
    }

    /// Standard output for a long list of results, in the chosen format.
    pub fn items(&self) -> Items {
        Items::new(self.lines(), self.format())
    }

    /// Refuses `--json` beside something that only text can give, saying `refusal`.
    pub fn require_text(&self, refusal: &str) -> Result<()> {
        ensure!(self.format() == Format::Text, Usage(refusal.into()));
        Ok(())
    }

    /// Refuses text where only JSON can give what was asked, saying `refusal`.
    pub fn require_json(&self, refusal: &str) -> Result<()> {
        ensure!(self.format() == Format::Json, Usage(refusal.into()));
        Ok(())
    }

    pub fn options(&self) -> Options {
        self.flags.options()
    }

    /// An engine that shows its progress and heeds Ctrl-C. All share one back end, so that GPUs are
    /// opened and tested once.
    pub fn engine(&self) -> Result<Engine> {
        self.writing_engine(false)
    }

    /// The same, for a command that has `--counts-only`. It must be the first that is asked for.
    pub fn writing_engine(&self, counts_only: bool) -> Result<Engine> {
        if let Some(engine) = self.engine.get() {
            return Ok(engine.clone());
        }
        let reporter = self.reporter.clone();
        let observer = move |event| reporter.observe(event);
        let mut options = self.options();
        options.counts_only = counts_only;
        let engine = Engine::observed(options, observer, self.cancel_flag())?.advising(advice);
        Ok(self.engine.get_or_init(|| engine).clone())
    }

    /// Answers from the store and the engine, as far as the flags allow each.
    pub fn query(&self) -> Result<Query> {
        let SharedFlags {
            no_store,
            stored_only,
            ..
        } = self.flags;
        ensure!(
            !(no_store && stored_only),
            Usage("--no-store and --stored-only together leave nothing to answer from".into())
        );
        let query = if no_store {
            Query::new(self.engine()?)
        } else {
            Query::open(self.engine()?, &self.store_path()?)?
        };
        // Only JSON shows residues that were not asked for.
        Ok(query
            .stored_only(stored_only)
            .verdicts_suffice(self.format() == Format::Text))
    }

    /// The same, starting from a published table if one is given.
    pub fn query_from(&self, table: &PublishedArg) -> Result<Query> {
        Ok(
            (table.published.iter())
                .try_fold(self.query()?, |query, file| query.published(file))?,
        )
    }

    /// The store's folder, for a command that cannot do without it.
    pub fn store_path(&self) -> Result<PathBuf> {
        ensure!(
            !self.flags.no_store,
            Usage("this command works on a store, so it cannot take --no-store".into())
        );
        let variable = || env::var_os("EISENSTEIN_STORE").filter(|path| !path.is_empty());
        let chosen = self
            .flags
            .store
            .clone()
            .or_else(|| variable().map(|path| home::expanded(path.into())));
        Ok(chosen.unwrap_or_else(|| "eisenstein.db".into()))
    }

    pub fn stored_only(&self) -> bool {
        self.flags.stored_only
    }

    pub fn cancel_flag(&self) -> CancelFlag {
        self.cancel.clone()
    }

    pub fn reporter(&self) -> &Reporter {
        &self.reporter
    }

    /// A line on standard error, unless `--quiet`.
    pub fn note(&self, message: impl Display) {
        self.reporter.note(message);
    }

    /// A line on standard error, even under `--quiet`.
    pub fn warn(&self, message: impl Display) {
        self.reporter.warn(message);
    }

    /// Standard output for a long result. A closed pipe ends the command, with status 0.
    pub fn lines(&self) -> Lines {
        self.reporter.make_way_for_output();
        Lines::new()
    }

    /// Prints a result and a newline. A closed pipe is ignored, so the command keeps its status.
    pub fn print(&self, result: impl Display) -> Result<()> {
        self.reporter.clear();
        let mut lines = Lines::new();
        match lines.write(result).and_then(|()| lines.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            other => Ok(other?),
        }
    }
}
