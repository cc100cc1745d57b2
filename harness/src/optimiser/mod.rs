//! What belongs to optimisers: their fronts, and the algorithms and instances of `solve`.

pub(crate) mod table_file;

use std::fs;
use std::path::Path;
use std::sync::Once;

use anyhow::Result;
use clap::{Arg, Args, Command, ValueEnum};
use femoea_analysis::optimiser::front::{self, ReadOptions};
use femoea_analysis::parallel::results::{ObjectiveColumn, write_atomically};
use femoea_solver::{Algorithm, Source, cli, text};

use crate::parallel::dependencies::Helper;
use crate::parallel::solver::{Meaning, Solver};

pub(crate) const SOLVER: Solver = Solver {
    default_variant: "femoea",
    default_algorithm: "femoea",
    any_instance: "zdt1",
    options,
    is_sequential: |name| Algorithm::from_str(name, false).is_ok_and(Algorithm::is_sequential),
    check_run: |arguments, ranks| Ok(cli::check(arguments, ranks)?),
    is_built_in: Source::is_built_in,
    read_instance,
    accept_front,
    keys: &[],
    read_keys: |_, _| Ok(()),
};

fn options() -> Vec<String> {
    let solve = cli::SolveArgs::augment_args(Command::new("solve"));
    let options = solve.get_arguments().filter_map(Arg::get_long);
    options.map(str::to_owned).collect()
}

fn read_instance(name: &str, base: &Path) -> Result<Meaning> {
    let source = Source::load(name, base)?;
    let helper = source.command().map(|(command, directory)| Helper {
        command: command.into(),
        directory: directory.into(),
    });
    Ok(Meaning {
        canonical: source.canonical(),
        helper,
    })
}

fn accept_front(path: &Path, objectives: &[ObjectiveColumn]) -> Result<()> {
    let front = text::read(path)?;
    let file = front::read(&front, &ReadOptions::for_objectives(objectives))?;
    if let Some(doubt) = file.doubts.first() {
        // A grid's fronts are alike, and a finished run is not failed over a doubt.
        static WARNED: Once = Once::new();
        WARNED.call_once(|| {
            let advice =
                "a report takes all rows as one front, and the objectives that run.json names";
            note!("warning: front.csv: `femoea indicators` would ask: {doubt}. Here {advice}");
        });
    }
    // Stored fronts are UTF-8, so that their readers need no decoder.
    if fs::read(path)? != front.as_bytes() {
        write_atomically(path, front.as_bytes())?;
    }
    Ok(())
}
