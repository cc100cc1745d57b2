//! The `femoea` command: plans a grid of runs, launches it, stores it, and compares commits.

#[macro_use]
mod output;

mod commands;
mod exit;

use std::process::ExitCode;

use clap::Parser;

/// Run, measure and report experiments on parallel multi-objective optimisers.
#[derive(Parser)]
#[command(name = "femoea", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    exit::conclude(Cli::parse().command.run())
}
