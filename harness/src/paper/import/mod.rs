//! From two spreadsheet exports, demand points and stores, to an instance file.
//!
//! [`sheet`] finds the table in a file and [`choice`] its columns. [`survey`] takes places from two
//! tables, [`scaling`] picks units and assumed costs, [`writer`] lays the instance out with its
//! comments, and [`review`] tells the user what to check.

mod choice;
mod columns;
mod neighbours;
mod options;
mod outliers;
mod place;
mod review;
mod rows;
mod scaling;
mod sheet;
mod stores;
mod survey;
#[cfg(test)]
mod tests;
mod writer;

use anyhow::Context;
use femoea_solver::franchise::Instance;

pub(crate) use options::Options;
use scaling::Scaling;
pub(crate) use sheet::File;
use sheet::Sheet;
use survey::Survey;

pub(crate) struct Imported {
    /// A valid instance file.
    pub(crate) text: String,
    pub(crate) instance: Instance,
    /// What was left out or taken for granted, for the user to check.
    pub(crate) notes: Vec<String>,
}

pub(crate) fn import(
    demand: &File,
    stores: &File,
    default_name: &str,
    options: &Options,
) -> anyhow::Result<Imported> {
    let mut survey = Survey::take(
        &Sheet::parse(demand, options)?,
        &Sheet::parse(stores, options)?,
        options,
    )?;
    let scaling = Scaling::of(&survey);
    let name = options.name.as_deref().unwrap_or(default_name);
    let text = writer::write(name, &survey, &scaling);
    let instance = Instance::from_toml(&text)
        .with_context(|| format!("{} and {} give no valid instance", demand.name, stores.name))?;
    let mut notes = std::mem::take(&mut survey.notes);
    notes.extend(review::of(&survey, &scaling, [demand.name, stores.name]));
    Ok(Imported {
        text,
        instance,
        notes,
    })
}
