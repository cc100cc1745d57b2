//! Whole solves of the paper's setting (50, 10, 4) on one rank: their time, and their memory.

use std::process::{Command, Stdio};

use criterion::{Criterion, SamplingMode};
use femoea_probe::Profile;
use femoea_solver::franchise::{Market, built_in};
use femoea_solver::{Algorithm, Settings, solve};

use crate::timings::Timings;

const INSTANCE: &str = "q50-r10-k4";

pub(crate) fn bench(criterion: &mut Criterion) {
    let market = Market::new(&built_in(INSTANCE).unwrap()).unwrap();
    let (mut group, mut timings) = (criterion.benchmark_group("solve"), Timings::default());
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let mut memories = Vec::new();
    for (algorithm, sizes) in [
        (Algorithm::Femoea, &[400, 6400][..]),
        (Algorithm::FemoeaBalanced, &[400, 6400, 64_000]),
    ] {
        for &points in sizes {
            let mut settings = Settings::new(points);
            settings.algorithm = algorithm;
            timings.bench(&mut group, &format!("{algorithm}/{points}"), || {
                settings.seed = settings.seed % 10 + 1;
                solve(&market, &settings, 1).unwrap()
            });
            if timings.has(&format!("{algorithm}/{points}")) {
                memories.push((algorithm, points));
            }
        }
    }
    group.finish();
    timings.print_ratio("femoea/6400", "femoea/400", " (target: at most 30)");
    timings.print_ratio(
        "femoea-balanced/6400",
        "femoea-balanced/400",
        " (target: at most 22)",
    );
    timings.print_ratio(
        "femoea-balanced/64000",
        "femoea-balanced/6400",
        " (target: at most 14)",
    );
    for (algorithm, points) in memories {
        let shown = peak_memory(algorithm, points).map_or("n/a on this system".into(), |bytes| {
            format!("{:.1} MB", bytes as f64 / 1e6)
        });
        println!("peak memory {algorithm}/{points} = {shown}");
    }
}

/// In a process of its own, so that the benchmark's memory is not counted.
fn peak_memory(algorithm: Algorithm, points: usize) -> Option<u64> {
    let out = tempfile::tempdir().unwrap();
    let mut solver = Command::new(env!("CARGO_BIN_EXE_femoea-solver"));
    solver.args([
        INSTANCE,
        "--algorithm",
        &algorithm.to_string(),
        "--points",
        &points.to_string(),
        "--out",
    ]);
    assert!(
        solver
            .arg(out.path())
            .stdout(Stdio::null())
            .status()
            .unwrap()
            .success()
    );
    Profile::read(out.path()).unwrap()?.peak_memory_bytes()
}
