//! `femoea import`: an instance from two spreadsheet exports.

use std::path::PathBuf;

use femoea_solver::text;

use crate::exit::Exit;
use crate::import::{self, File};
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A row for each demand point: its position, and its population or buying power
    #[arg(long, value_name = "CSV")]
    demand: PathBuf,
    /// A row for each store: its position and chain, and optionally its size and status
    #[arg(long, value_name = "CSV")]
    facilities: PathBuf,
    #[command(flatten)]
    options: import::Options,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    let imported = import::import(
        &File {
            name: &args.demand.to_string_lossy(),
            text: &text::read(&args.demand)?,
        },
        &File {
            name: &args.facilities.to_string_lossy(),
            text: &text::read(&args.facilities)?,
        },
        &args
            .demand
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy(),
        &args.options,
    )?;
    for note in &imported.notes {
        note!("note: {note}");
    }
    note!("note: income and costs are assumed; edit the values that the instance marks so");
    output::print(imported.text)?;
    Ok(Exit::Success)
}
