//! Where the time of one cell went, as a mean over its runs.

use femoea_probe::{CallTimes, CallTrace, Event};
use rayon::prelude::*;

use super::counts::Counts;
use super::hosts::Hosts;
use crate::parallel::charts::Provenance;
use crate::parallel::report::Error;
use crate::parallel::results::{Record, Results, Run, Status, Timing, read_profile};
use crate::parallel::trace::agreement::{FEWEST_RUNS, Shares};
use crate::parallel::trace::{Explanation, MeasuredProcedure, Program, measured_procedures};

/// The runs of a cell whose recordings are in memory at once.
const BATCH: usize = 16;
/// A sampled program has hundreds of procedures. The page shows this many of each cell's longest.
pub(crate) const FUNCTIONS_SHOWN: usize = 30;

/// The time in one procedure, without the procedures inside it. Each vector has a value a rank.
#[derive(Debug, Default)]
pub(crate) struct Procedure {
    pub(crate) name: String,
    /// Whether it is a function whose times are estimated from samples.
    pub(crate) sampled: bool,
    pub(crate) computing_s: Vec<f64>,
    /// Communicating or waiting.
    pub(crate) communicating_s: Vec<f64>,
    /// The calls of all runs that had a core for each rank.
    pub(crate) call_times: CallTimes,
}

#[derive(Debug, Default)]
pub(crate) struct Detail {
    /// Empty if the runs left no profile, or shared cores and left no trace.
    pub(crate) procedures: Vec<Procedure>,
    /// How the procedures' times were obtained.
    pub(crate) provenance: Provenance,
    /// Where the ranks were when they took those times.
    pub(crate) hosts: Hosts,
    /// The mean replay, also for a cell that was measured.
    pub(crate) explanation: Option<Explanation>,
    /// From the timed runs, and from the run under the cache simulator.
    pub(crate) counts: [Counts; 2],
    /// The samples of all ranks in all runs.
    pub(crate) samples: u64,
}

/// What the first runs of a projected cell agree on, if they had the same work. A seed may change it.
fn agreed(results: &Results, records: &[Record]) -> Option<Shares> {
    let first = records.first()?;
    let mut texts = (first.conditions.arguments.iter()).chain(first.conditions.setup.values());
    let is_seeded = results
        .manifest
        .variant_of(&first.key.cell)?
        .algorithm
        .is_some()
        || texts.any(|text| text.contains('{') && text.contains("seed"));
    if is_seeded || records.len() < FEWEST_RUNS {
        return None;
    }
    let is_replayed =
        |it: &&Record| it.status == Status::Ok && it.timing() == Timing::Oversubscribed;
    let shares = |record: &Record| {
        let trace = CallTrace::read(&results.folder(record)).ok()??;
        Some(Shares::of(
            &Program::new(&trace, &results.manifest.machine).ok()?,
        ))
    };
    let runs = records.iter().filter(is_replayed).take(BATCH);
    Shares::agreed(&Vec::from_iter(runs.filter_map(shares)))
}

impl Procedure {
    /// Its whole time, as a mean over ranks.
    pub(crate) fn mean_s(&self) -> f64 {
        let sum: f64 = self.computing_s.iter().chain(&self.communicating_s).sum();
        sum / self.computing_s.len() as f64
    }
}

impl Detail {
    /// Reads the runs of one cell, and its run under the cache simulator if it has one.
    pub(super) fn read<'a>(
        results: &Results,
        records: &'a [Record],
        simulation: Option<&Record>,
    ) -> Result<(Vec<Run<'a>>, Self), Error> {
        let (mut runs, mut detail) = (Vec::new(), Self::default());
        let mut profiled = 0;
        let mut replays = Vec::new();
        let (machine, agreed) = (&results.manifest.machine, agreed(results, records));
        for batch in records.chunks(BATCH) {
            let read = batch
                .par_iter()
                .map(|record| Run::read(&results.layout, record, machine, agreed.as_ref()));
            let mut explanations = Vec::new();
            for (run, recording) in read.collect::<Result<Vec<_>, _>>()? {
                if let Some(profile) = recording.profile {
                    let procedures = measured_procedures(&profile);
                    detail.counts[0].add(&profile, &procedures);
                    let regions = profile.ranks.iter().flat_map(|rank| &rank.regions);
                    let samples = regions.filter_map(|region| region.samples);
                    detail.samples = samples.fold(detail.samples, u64::saturating_add);
                    if run.timing == Timing::Measured {
                        match profiled {
                            0 => detail.hosts = Hosts::of_run(&profile),
                            _ => detail.hosts.agree_with(&Hosts::of_run(&profile)),
                        }
                        profiled += 1;
                        procedures
                            .into_iter()
                            .for_each(|procedure| detail.add(procedure));
                    }
                }
                explanations.extend(recording.explanation);
                runs.push(run);
            }
            replays.extend(Explanation::mean(&explanations).map(|mean| (mean, explanations.len())));
        }
        let weighted = replays
            .iter()
            .flat_map(|(mean, runs)| std::iter::repeat_n(mean, *runs));
        detail.explanation = Explanation::mean(weighted);
        for procedure in &mut detail.procedures {
            let sums = procedure
                .computing_s
                .iter_mut()
                .chain(&mut procedure.communicating_s);
            sums.for_each(|sum| *sum /= f64::from(profiled));
        }
        let finished = runs.iter().filter(|run| run.time_s.is_some());
        if let Some(timing @ (Timing::Projected | Timing::Simulated)) =
            finished.map(|run| run.timing).min()
        {
            detail.take_replay(timing.provenance());
            detail.hosts = Hosts::of_replay(machine, records[0].key.cell.ranks());
        }
        if detail.is_sampled() {
            // After the outermost region, functions come in no order of their own.
            detail.procedures[1..].sort_by(|a, b| b.mean_s().total_cmp(&a.mean_s()));
        }
        if let Some(record) = simulation
            && let Some(profile) = read_profile(&results.layout, record, &mut runs[0].faults)?
        {
            detail.counts[1].add(&profile, &measured_procedures(&profile));
        }
        Ok((runs, detail))
    }

    fn add(&mut self, new: MeasuredProcedure) {
        let MeasuredProcedure {
            name,
            sampled,
            computing_s,
            communication_s,
            call_times,
            ..
        } = new;
        let Some(known) = self.procedures.iter_mut().find(|known| known.name == name) else {
            let communicating_s = communication_s;
            return self.procedures.push(Procedure {
                name,
                sampled,
                computing_s,
                communicating_s,
                call_times,
            });
        };
        let sums = known
            .computing_s
            .iter_mut()
            .chain(&mut known.communicating_s);
        sums.zip(computing_s.iter().chain(&communication_s))
            .for_each(|(sum, value)| *sum += value);
        known.call_times = CallTimes::merged([&known.call_times, &call_times]);
    }

    fn take_replay(&mut self, provenance: Provenance) {
        let replayed = self.explanation.iter().flat_map(|run| &run.procedures);
        let procedures = replayed.map(|times| Procedure {
            name: times.name.clone(),
            sampled: times.sampled,
            computing_s: times.computing_s.clone(),
            communicating_s: (0..times.computing_s.len())
                .map(|rank| times.communication_s(rank))
                .collect(),
            call_times: CallTimes::default(),
        });
        self.procedures = procedures.collect();
        self.provenance = provenance;
    }

    /// Whether some procedures are sampled functions.
    pub(crate) fn is_sampled(&self) -> bool {
        self.procedures.iter().any(|procedure| procedure.sampled)
    }

    /// Whether it has the procedure; if it is sampled, among its longest.
    pub(crate) fn is_among_longest(&self, name: &str) -> bool {
        let position = self.procedures.iter().position(|it| it.name == name);
        position.is_some_and(|at| !self.is_sampled() || (1..=FUNCTIONS_SHOWN).contains(&at))
    }

    pub(crate) fn procedure(&self, name: &str) -> Option<&Procedure> {
        self.procedures
            .iter()
            .find(|procedure| procedure.name == name)
    }

    /// The counts that have `event`: the hardware's if it counted it, or else the simulator's.
    pub(crate) fn counts_with(&self, event: Event) -> Option<&Counts> {
        self.counts
            .iter()
            .find(|counts| counts.total(event).is_some())
    }
}
