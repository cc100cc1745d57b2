//! An MPI program that knows nothing of FEMOEA: it computes π by the midpoint rule.
//!
//! The lines that mention `probe` are all it takes to get per-rank charts and projected
//! efficiencies. `midpoint.toml` is its experiment.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use femoea_probe::{Options, Probe};
use mpi::collective::SystemOperation;
use mpi::traits::{Communicator, CommunicatorCollectives};

const ROUNDS: usize = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [points, out] = &arguments[..] else {
        return Err("usage: midpoint POINTS OUT".into());
    };
    let (points, out): (usize, _) = (points.parse()?, Path::new(out));

    let universe = mpi::initialize().ok_or("MPI has been started already")?;
    let world = universe.world();
    let (rank, ranks) = (world.rank() as usize, world.size() as usize);
    let probe = Probe::new(rank, ranks, &Options::from_environment());
    world.barrier();

    let started = Instant::now();
    let run = probe.region("run");
    let mut pi = 0.0;
    for round in 0..ROUNDS {
        let own = {
            let _region = probe.region("integrate");
            let strips = (round * points + rank..(round + 1) * points).step_by(ranks);
            area(strips, ROUNDS * points)
        };
        let _region = probe.region("sum");
        let mut all = 0.0;
        probe.collective(8, || {
            world.all_reduce_into(&own, &mut all, SystemOperation::sum())
        });
        pi += all;
    }
    drop(run);
    let time_s = started.elapsed().as_secs_f64();

    probe.finish().write(out)?;
    if rank == 0 {
        // Without a `time_s`, the harness would time the launch, and with it the start of MPI.
        let summary = serde_json::json!({ "time_s": time_s, "ranks": ranks, "pi": pi });
        std::fs::write(out.join("run.json"), summary.to_string())?;
    }
    Ok(())
}

/// The area under 4 / (1 + x²) in some of the `total` strips of [0, 1].
fn area(strips: impl Iterator<Item = usize>, total: usize) -> f64 {
    let width = 1.0 / total as f64;
    let height = |strip| 4.0 / (1.0 + ((strip as f64 + 0.5) * width).powi(2));
    strips.map(height).sum::<f64>() * width
}
