//! `femoea solve` without the harness: the small binary that `femoea compare` builds.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use femoea_solver::cli;

#[derive(Parser)]
#[command(version, about = "Solve one instance, on threads or under mpirun", long_about = None)]
struct Arguments {
    #[command(flatten)]
    solve: cli::SolveArgs,
}

fn main() -> ExitCode {
    // The results are in files, so a closed pipe is no reason to fail.
    match cli::solve(&Arguments::parse().solve) {
        Ok(finished) => {
            let _ = finished.map(|finished| writeln!(io::stdout(), "{finished}"));
            ExitCode::SUCCESS
        }
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::from(error.exit_code())
        }
    }
}
