//! `completions`.

use anyhow::Result;
use clap::Args;
use clap_complete::Shell;

use crate::context::Context;

/// Print a script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein completions bash > ~/.local/share/bash-completion/completions/eisenstein
  eisenstein completions fish > ~/.config/fish/completions/eisenstein.fish")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self, context: &Context) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut context.definition(),
            "eisenstein",
            &mut script,
        );
        context.print(String::from_utf8(script)?.trim_end())
    }
}
