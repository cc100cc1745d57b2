//! `femoea report`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use femoea_analysis::report;

use crate::exit::Exit;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder that `femoea run` wrote
    dir: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<Exit> {
    write(&args.dir)
}

pub(super) fn write(dir: &Path) -> Result<Exit> {
    let summary = report::write(dir)?;
    output::print(&summary)?;
    for warning in &summary.warnings {
        note!("Note: {warning}");
    }
    note!("Report: {}", summary.page.display());
    Ok(match summary.failed_runs {
        0 => Exit::Success,
        failed => {
            note!("Failed or timed out: {failed}. The next `femoea run` tries them again.");
            Exit::Negative
        }
    })
}
