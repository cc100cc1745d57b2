//! The subcommands, a file each.

mod completions;

use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Print a script that completes femoea's commands in your shell
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<Exit> {
        match self {
            Self::Completions(args) => completions::run(&args),
        }
    }
}
