//! How good the default solver's fronts are, and how soon. `docs/performance.md` has the results.
//!
//! ```text
//! cargo bench --bench fronts -- quality
//! ```

mod efficiency;
mod pymoo;
mod quality;
mod race;
mod rivals;
mod suite;
mod truth;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// The hypervolume on test problems, over that of the best of four rivals
    Suite,
    /// The gap over limit on markets
    Quality,
    /// The time at M = 6400 against genoxide's SMS-EMOA
    Race,
    /// The time with three objectives against two
    Objectives,
    /// Eff(64) on markets
    Efficiency,
    /// Eff(64) with an evaluator that sleeps
    Costly,
    #[value(hide = true)]
    Evaluator,
}

#[derive(Parser)]
struct Arguments {
    /// By default all
    #[arg(default_values = ["suite", "quality", "race", "objectives", "efficiency", "costly"])]
    parts: Vec<Part>,
    /// The runs on each problem, by default a number that suits the part
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: Option<u64>,
    /// Only problems whose name contains this
    #[arg(long, default_value = "")]
    only: String,
    /// A Python with pymoo
    #[arg(long, default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/../python/bin/python"))]
    python: PathBuf,
    /// Where pymoo's fronts are kept
    #[arg(long, default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/pymoo"))]
    cache: PathBuf,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> anyhow::Result<()> {
    let arguments = Arguments::parse();
    let (only, seeds) = (&arguments.only, |usual| arguments.seeds.unwrap_or(usual));
    for part in &arguments.parts {
        match part {
            Part::Suite => rivals::print(only, seeds(5), &arguments.python, &arguments.cache)?,
            Part::Quality => quality::print(only, seeds(5))?,
            Part::Race => race::against_genoxide(only, seeds(1))?,
            Part::Objectives => race::three_objectives_against_two(seeds(5))?,
            Part::Efficiency => efficiency::on_markets(seeds(5))?,
            Part::Costly => efficiency::with_costly_evaluator(seeds(1))?,
            Part::Evaluator => efficiency::evaluate_slowly()?,
        }
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}
