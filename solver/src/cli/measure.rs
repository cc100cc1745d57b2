//! A run with the clock and the probe around it.

use std::time::Instant;

use femoea_probe::{Counters, Options, Probe, RankRecord};

use super::alone::Tapes;
use super::arguments::RunArgs;
use super::output::{self, Measured};
use crate::comm::{Communicator, number, word};
use crate::protocol::Transport;
use crate::run::{Found, solve_on};
use crate::{Error, Solution, Source};

pub(super) type Solve<'a> = dyn Fn(&dyn Communicator, &Probe) -> Result<Option<Found>, Error> + 'a;

/// What rank 0 has in the end: the solution, T, every rank's record, and the pace of any repeats.
type Finished = (Found, f64, Vec<RankRecord>, Option<f64>);

/// This rank's part of a run. Rank 0 writes the files, and gets the solution and T.
///
/// T runs from a barrier to the finished front, on rank 0's clock alone.
pub(super) fn run_and_write(
    ranks: &dyn Communicator,
    transport: Transport,
    run: &RunArgs,
    source: &Source,
    options: &Options,
    repeats_alone: u32,
) -> Result<Option<(Solution, f64)>, Error> {
    let solve = |ranks: &dyn Communicator, probe: &Probe| {
        solve_on(ranks, source.problem(), &run.settings, probe)
    };
    let would_share_caches = options.counters == Counters::Simulated
        && transport == Transport::Threads
        && ranks.ranks() > 1;
    // Who evaluates what differs from run to run, so repeats would not match the trace.
    let is_command = source.problem().as_command().is_some();
    let repeats_alone = if is_command { 0 } else { repeats_alone };
    let finished = if would_share_caches {
        in_turn(ranks, options, &solve)?
    } else {
        together(ranks, options, repeats_alone, &solve)?
    };
    let Some((solution, time_s, records, pace)) = finished else {
        return Ok(None);
    };
    let solution = Solution::from(solution);
    output::write(
        run,
        source.problem(),
        &Measured {
            solution: &solution,
            time_s,
            pace,
            transport,
            records: &records,
        },
    )?;
    Ok(Some((solution, time_s)))
}

fn together(
    ranks: &dyn Communicator,
    options: &Options,
    repeats_alone: u32,
    solve: &Solve,
) -> Result<Option<Finished>, Error> {
    // No rank's preparation may overlap with the writing of the run before.
    ranks.barrier();
    let probe = Probe::new(ranks.rank(), ranks.ranks(), options);
    ranks.barrier();
    let start = Instant::now();
    let solution = solve(ranks, &probe)?;
    let time_s = start.elapsed().as_secs_f64();
    // Ranks that are done would otherwise pack their records on a core that rank 0 may still need.
    ranks.barrier();
    let record = probe.finish();
    // A tape would have added to the memory of the run that was measured.
    let tapes = match (options.trace && repeats_alone > 0, ranks.ranks()) {
        (false, _) => None,
        (true, 1) => Some(Tapes::of_one_rank()),
        (true, _) => Tapes::record(ranks, solve)?.map(|(_, tapes)| tapes),
    };
    let Some(solution) = solution else {
        send_record(ranks, &record);
        // Ending MPI polls, which would interrupt rank 0's repeats.
        ranks.barrier();
        return Ok(None);
    };
    let others = (1..ranks.ranks()).map(|rank| receive_record(ranks, rank));
    let mut records: Vec<_> = std::iter::once(Ok(record))
        .chain(others)
        .collect::<Result<_, _>>()?;
    let pace = match tapes {
        Some(tapes) => tapes.steady(&mut records, repeats_alone, solve)?,
        None => None,
    };
    ranks.barrier();
    Ok(Some((solution, time_s, records, pace)))
}

/// Valgrind simulates one set of caches for a whole process. So the ranks first run together,
/// unmeasured, and then one thread repeats each of them alone, starting from empty caches.
fn in_turn(
    ranks: &dyn Communicator,
    options: &Options,
    solve: &Solve,
) -> Result<Option<Finished>, Error> {
    let start = Instant::now();
    let Some((solution, tapes)) = Tapes::record(ranks, solve)? else {
        return Ok(None);
    };
    let records = tapes.play(options, solve)?;
    Ok(Some((
        solution,
        start.elapsed().as_secs_f64(),
        records,
        None,
    )))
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
