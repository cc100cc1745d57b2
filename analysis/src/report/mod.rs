//! Everything that is derived from a folder of stored runs: tables, figures and one page.

mod error;
mod folder;
mod study;
mod table1;
mod words;

use std::fmt;
use std::path::{Path, PathBuf};

pub use error::Error;

use crate::results::{Results, Status};
use crate::tables::{Table, frames};

/// What a report says in the terminal. It displays as Table 1 and what a reader must know of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The runs that failed or timed out. They are in no mean.
    pub failed_runs: usize,
    /// The report's page.
    pub page: PathBuf,
    text: String,
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// Derives the report from the runs stored in `dir`, and replaces `dir/report` with it.
pub fn write(dir: &Path) -> Result<Summary, Error> {
    let results = Results::load(dir)?;
    let study = study::Study::of(&results)?;
    let draft = folder::Draft::begin(results.layout.report())?;
    for (name, frame) in &study.frames {
        draft.write(&format!("{name}.csv"), frames::to_csv(frame)?)?;
        draft.write(&format!("{name}.parquet"), frames::to_parquet(frame)?)?;
    }
    let variants = results.manifest.variants.iter();
    let tables: Vec<_> = variants
        .map(|variant| table1::of(&study, variant, None))
        .collect();
    let set =
        |format: fn(&Table) -> String| tables.iter().map(format).collect::<Vec<_>>().join("\n");
    draft.write("table1.md", set(Table::to_markdown))?;
    draft.write("table1.tex", set(Table::to_latex))?;
    draft.publish()?;
    Ok(Summary {
        failed_runs: results
            .runs
            .iter()
            .filter(|run| run.status != Status::Ok)
            .count(),
        page: results.layout.report().join("index.html"),
        text: set(Table::to_terminal),
    })
}
