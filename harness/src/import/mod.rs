//! From two spreadsheet exports, demand points and stores, to an instance file.
//!
//! [`sheet`] finds the table in a file, [`survey`] takes places from two tables, [`scaling`] picks
//! units and assumed costs, and [`writer`] lays the instance out with its comments.

mod columns;
mod numbers;
mod scaling;
mod sheet;
mod stores;
mod survey;
#[cfg(test)]
mod tests;
mod writer;

use anyhow::Context;
use femoea_solver::franchise::Instance;

use columns::ColumnNames;
use numbers::Decimal;
use sheet::Sheet;
use survey::{Coordinates, Survey};

/// How to read the two files.
#[derive(clap::Args, Default)]
pub(crate) struct Options {
    /// Your chain, as the stores file spells it
    #[arg(long, value_name = "CHAIN")]
    own: String,
    /// The instance's name [default: the demand file's]
    #[arg(long)]
    name: Option<String>,
    /// A status that means a store is trading; repeat for several [default: existing, open, ...]
    #[arg(long, value_name = "STATUS")]
    existing: Vec<String>,
    /// What the coordinates are [default: by the columns' names]
    #[arg(long)]
    coordinates: Option<Coordinates>,
    /// The decimal mark, for files in which 1,234 or 1.234 could be either
    #[arg(long)]
    decimal: Option<Decimal>,
    #[command(flatten)]
    columns: ColumnNames,
}

/// A file's name for messages, and its decoded text.
pub(crate) struct File<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a str,
}

pub(crate) struct Imported {
    /// A valid instance file.
    pub(crate) text: String,
    /// What was left out or taken for granted, for the user to check.
    pub(crate) notes: Vec<String>,
}

pub(crate) fn import(
    demand: &File,
    stores: &File,
    default_name: &str,
    options: &Options,
) -> anyhow::Result<Imported> {
    let survey = Survey::take(
        &Sheet::parse(demand, options)?,
        &Sheet::parse(stores, options)?,
        options,
    )?;
    let text = writer::write(options.name.as_deref().unwrap_or(default_name), &survey);
    Instance::from_toml(&text)
        .with_context(|| format!("{} and {} give no valid instance", demand.name, stores.name))?;
    Ok(Imported {
        text,
        notes: survey.notes,
    })
}
