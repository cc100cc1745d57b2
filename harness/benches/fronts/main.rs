//! How good the fronts are, and how soon: on the built-in instances, and on the markets with known
//! fronts when `FEMOEA_TEST_DATA` names their folder.
//!
//! ```text
//! cargo bench --bench fronts -- quality
//! cargo bench --bench fronts -- race
//! ```

mod quality;
mod race;
mod truth;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The gap over limit of both FEMOEAs
    Quality,
    /// The time to a gap of 1.10, against genoxide
    Race,
}

#[derive(Parser)]
struct Arguments {
    /// One part; by default both
    part: Option<Part>,
    /// The runs on each instance
    #[arg(long, default_value_t = 10)]
    seeds: u64,
    /// Only instances whose name contains this
    #[arg(long, default_value = "")]
    only: String,
    /// A rival is stopped after this many times our own time
    #[arg(long, default_value_t = 25.0)]
    patience: f64,
    /// The race's chart, without the extension
    #[arg(long, default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/race"))]
    chart: PathBuf,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> anyhow::Result<()> {
    let arguments = Arguments::parse();
    let truths = truth::all(&arguments.only)?;
    if arguments.part != Some(Part::Race) {
        quality::print(&truths, arguments.seeds)?;
    }
    if arguments.part != Some(Part::Quality) {
        race::run(
            &truths,
            arguments.seeds,
            arguments.patience,
            &arguments.chart,
        )?;
    }
    Ok(())
}
