//! A run with the clock and the probe around it.

use std::time::Instant;

use femoea_probe::{Options, Probe, RankRecord};

use super::arguments::RunArgs;
use super::output::{self, Measured};
use crate::comm::{Communicator, number, word};
use crate::protocol::Transport;
use crate::run::solve_on;
use crate::{Error, Solution, Source};

/// This rank's part of a run. Rank 0 writes the files, and gets the solution and T.
///
/// T runs from a barrier to the finished front, on rank 0's clock alone.
pub(super) fn run_and_write(
    ranks: &dyn Communicator,
    transport: Transport,
    run: &RunArgs,
    source: &Source,
    options: &Options,
) -> Result<Option<(Solution, f64)>, Error> {
    // No rank's preparation may overlap with the writing of the run before.
    ranks.barrier();
    let probe = Probe::new(ranks.rank(), ranks.ranks(), options);
    ranks.barrier();
    let start = Instant::now();
    let solution = solve_on(ranks, source.problem(), &run.settings, &probe)?;
    let time_s = start.elapsed().as_secs_f64();
    // Ranks that are done would otherwise pack their records on a core that rank 0 may still need.
    ranks.barrier();
    let record = probe.finish();
    let Some(solution) = solution else {
        send_record(ranks, &record);
        return Ok(None);
    };
    let others = (1..ranks.ranks()).map(|rank| receive_record(ranks, rank));
    let records = std::iter::once(Ok(record))
        .chain(others)
        .collect::<Result<Vec<_>, _>>()?;
    output::write(
        run,
        source.problem(),
        &Measured {
            solution: &solution,
            time_s,
            transport,
            records: &records,
        },
    )?;
    Ok(Some((solution, time_s)))
}

/// The record's bytes, padded to whole words, and then their number.
fn send_record(ranks: &dyn Communicator, record: &RankRecord) {
    let bytes = record.to_bytes();
    let mut message: Vec<f64> = bytemuck::pod_collect_to_vec(&bytes);
    message.push(word(bytes.len() as u64));
    ranks.send(0, &message);
}

fn receive_record(ranks: &dyn Communicator, rank: usize) -> Result<RankRecord, Error> {
    let mut message = Vec::new();
    ranks.receive(rank, &mut message);
    let length = message.pop().map_or(0, number) as usize;
    RankRecord::from_bytes(&bytemuck::cast_slice(&message)[..length]).map_err(|error| {
        Error::RankFailed {
            rank,
            cause: error.to_string(),
        }
    })
}
