//! `femoea generate`.

use anyhow::Result;
use femoea_solver::cli::{self, GenerateArgs};

use crate::exit::Exit;
use crate::output;

pub(crate) fn run(args: &GenerateArgs) -> Result<Exit> {
    output::print(cli::generate(args)?)?;
    Ok(Exit::Success)
}
