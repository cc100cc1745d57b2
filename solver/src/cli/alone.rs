//! Runs each rank by itself, on the messages that it received (Zhai, Chen and Zheng, 2010).
//!
//! Ranks that share a core evict one another's data at every message, and a replay makes all of
//! them wait for each one's bad luck. A rank that never waits keeps its caches, and bad luck seldom
//! strikes the same stretch in every repeat. Rank 0 plays every part, since a process's luck with
//! its memory layout would last through all of its repeats and look like imbalance.

use femoea_probe::{Options, Probe, RankRecord, RankTrace};

use super::measure::Solve;
use crate::Error;
use crate::comm::Communicator;
use crate::comm::tape::{Playback, Recording};
use crate::run::Found;

/// What every rank received in one run.
pub(super) struct Tapes(Vec<Vec<f64>>);

impl Tapes {
    /// Those of a run on one rank, which receives nothing.
    pub(super) fn of_one_rank() -> Self {
        Self(vec![Vec::new()])
    }

    /// Solves, unmeasured. Every rank calls it, and rank 0 gets the result.
    pub(super) fn record(
        ranks: &dyn Communicator,
        solve: &Solve,
    ) -> Result<Option<(Found, Self)>, Error> {
        let recording = Recording::new(ranks);
        let solution = solve(&recording, &Probe::disabled())?;
        let tape = recording.into_tape();
        let Some(solution) = solution else {
            ranks.send(0, &tape);
            return Ok(None);
        };
        let others = (1..ranks.ranks()).map(|rank| {
            let mut tape = Vec::new();
            ranks.receive(rank, &mut tape);
            tape
        });
        let tapes = std::iter::once(tape).chain(others).collect();
        Ok(Some((solution, Self(tapes))))
    }

    /// Repeats the ranks one after another, on this thread.
    pub(super) fn play(&self, options: &Options, solve: &Solve) -> Result<Vec<RankRecord>, Error> {
        let size = self.0.len();
        let play = |(rank, tape): (usize, &Vec<f64>)| {
            let probe = Probe::new(rank, size, options);
            solve(&Playback::new(rank, size, tape), &probe)?;
            Ok(probe.finish())
        };
        self.0.iter().enumerate().map(play).collect()
    }

    /// Gives each step of the traces its shortest CPU time in any of `repeats`. Those are the times
    /// of a machine at its best, so all are then stretched alike until they add up to the median
    /// repeat. Returns that factor, the pace.
    pub(super) fn steady(
        &self,
        records: &mut [RankRecord],
        repeats: u32,
        solve: &Solve,
    ) -> Result<Option<f64>, Error> {
        let longest = traces(records).map(|trace| trace.steps.len()).max();
        let Some(trace_limit) = longest else {
            return Ok(None);
        };
        let options = Options {
            trace: true,
            trace_limit,
            ..Options::default()
        };
        let measured_ns = cpu_ns(records);
        let mut totals = Vec::new();
        for repeat in 0..repeats {
            let again = self.play(&options, solve)?;
            totals.push(cpu_ns(&again));
            for (record, again) in records.iter_mut().zip(&again) {
                let steps = record.trace.iter_mut().flat_map(|trace| &mut trace.steps);
                for (step, again) in steps.zip(again.trace.iter().flat_map(|it| &it.steps)) {
                    step.cpu_ns = match repeat {
                        0 => again.cpu_ns,
                        _ => again.cpu_ns.min(step.cpu_ns),
                    };
                }
            }
        }
        totals.sort_by(f64::total_cmp);
        // One rank was alone in the run too, and its trace must add up to what was measured.
        let usual_ns = match records.len() {
            1 => measured_ns,
            _ => totals[(totals.len() - 1) / 2],
        };
        let pace = usual_ns / cpu_ns(records);
        if !pace.is_normal() {
            return Ok(None);
        }
        for step in traces(records).flat_map(|trace| &mut trace.steps) {
            step.cpu_ns = (step.cpu_ns as f64 * pace).round() as u64;
        }
        Ok(Some(pace))
    }
}

fn traces(records: &mut [RankRecord]) -> impl Iterator<Item = &mut RankTrace> {
    records.iter_mut().filter_map(|it| it.trace.as_mut())
}

fn cpu_ns(records: &[RankRecord]) -> f64 {
    let traces = records.iter().filter_map(|it| it.trace.as_ref());
    let steps = traces.flat_map(|trace| &trace.steps);
    steps.map(|step| step.cpu_ns as f64).sum()
}
