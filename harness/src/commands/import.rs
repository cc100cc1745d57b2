//! `femoea import`: an instance from two spreadsheet exports.

use std::path::{Path, PathBuf};

use femoea_solver::franchise::{Instance, Market};
use femoea_solver::{Settings, solve};

use crate::exit::Exit;
use crate::optimiser::table_file;
use crate::output;
use crate::paper::collapse;
use crate::paper::import::{self, File};

/// A larger market takes too long to solve for a trial. `solve` gives the same warning.
const MOST_TRIED: usize = 2000;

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
            text: &table_file::read(&args.demand)?,
        },
        &File {
            name: &args.facilities.to_string_lossy(),
            text: &table_file::read(&args.facilities)?,
        },
        &args
            .demand
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy(),
        &args.options,
    )?;
    for path in [&args.demand, &args.facilities] {
        if is_in_a_code_page(path) {
            note!(
                "note: {} was read as Windows-1252; if its names come out wrong, save it as UTF-8",
                path.display()
            );
        }
    }
    for note in &imported.notes {
        note!("note: {note}");
    }
    if let Some(advice) = try_out(&imported.instance) {
        note!("warning: with the assumed values, {advice}");
    }
    output::print(imported.text)?;
    Ok(Exit::Success)
}

/// Solves for a few points, to see whether the front collapses.
fn try_out(instance: &Instance) -> Option<String> {
    if instance.demand.len() > MOST_TRIED {
        return None;
    }
    let market = Market::new(instance).ok()?;
    let front = solve(&market, &Settings::new(10), 1).ok()?.front;
    collapse::advice(instance, &market, &front)
}

/// Neither UTF-8 nor UTF-16, which has zero bytes. A pipe cannot be read again to find out.
fn is_in_a_code_page(path: &Path) -> bool {
    path.is_file()
        && std::fs::read(path)
            .is_ok_and(|bytes| !bytes.contains(&0) && str::from_utf8(&bytes).is_err())
}
