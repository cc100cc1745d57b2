//! The `femoea` command: plans a grid of runs, launches it, stores it, and compares commits.

#[macro_use]
mod output;

mod calibration;
mod certification;
mod commands;
mod exit;
mod experiment;
mod fingerprint;
mod host;
mod import;
mod interrupt;
mod launch;
mod picture;
mod regression;
mod selection;
mod simulation;
mod slurm;
mod study;
mod supervise;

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
    exit::conclude(match supervise::requested() {
        Some(args) => supervise::run(&args),
        None => Cli::parse().command.run(),
    })
}
