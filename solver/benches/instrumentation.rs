//! What all instrumentation together adds to a solve at M = 1600.
//!
//! The difference is smaller than a machine's drift, so runs with and without a probe alternate in
//! pairs, which criterion cannot do. An argument sets the number of pairs.

use std::time::Instant;

use clap::Parser;
use femoea_probe::{Options, Probe};
use femoea_solver::cli::{self, SolveArgs};
use femoea_solver::{Algorithm, Settings, Source};

const INSTANCE: &str = "q50-r10-k4";
const POINTS: usize = 1600;

#[derive(Parser)]
struct Solve {
    #[command(flatten)]
    arguments: SolveArgs,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pairs = std::env::args()
        .find_map(|word| word.parse().ok())
        .unwrap_or(41_usize)
        .max(1);
    let source = Source::load(INSTANCE, "".as_ref())?;
    let folder = tempfile::tempdir()?;
    let out = folder.path().to_string_lossy();
    println!(
        "Timers, histograms, counters and trace against no probe; median of {pairs} pairs [95 % interval]"
    );
    for (algorithm, name) in [
        (Algorithm::Femoea, "femoea"),
        (Algorithm::FemoeaBalanced, "femoea-balanced"),
    ] {
        for ranks in [1, 2] {
            let line = format!(
                "solve {INSTANCE} --points {POINTS} --algorithm {name} --ranks {ranks} --out"
            );
            let command = Solve::try_parse_from(line.split(' ').chain([&*out]))?;
            let mut settings = Settings::new(POINTS);
            settings.algorithm = algorithm;
            let with = || {
                cli::solve(&command.arguments).map(|run| run.expect("rank 0 has the run").time_s)
            };
            let without = || {
                // Making a probe returns free memory to the system, so both runs start equally cold.
                drop(Probe::new(0, 1, &Options::default()));
                let start = Instant::now();
                femoea_solver::solve(source.problem(), &settings, ranks)
                    .map(|_| start.elapsed().as_secs_f64())
            };
            let mut percents = Vec::new();
            for pair in 0..pairs {
                let (bare, probed) = if pair % 2 == 0 {
                    (without()?, with()?)
                } else {
                    with().and_then(|probed| Ok((without()?, probed)))?
                };
                percents.push(100.0 * (probed / bare - 1.0));
            }
            percents.sort_by(f64::total_cmp);
            // The sign test's interval for a median lies √n places to either side.
            let reach = (pairs as f64).sqrt().ceil() as usize;
            let [low, median, high] = [
                (pairs / 2).saturating_sub(reach),
                pairs / 2,
                (pairs / 2 + reach).min(pairs - 1),
            ]
            .map(|at| percents[at]);
            println!("{name:<16} P = {ranks}  {median:+.2} % [{low:+.2}, {high:+.2}]");
        }
    }
    Ok(())
}
