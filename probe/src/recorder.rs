//! Cuts a rank's time into slices, and charges each to a call path.
//!
//! ```text
//!   enter a      enter b        begin      end      exit b    exit a
//!      |  a computes |  b computes |  b waits |  b computes | a computes |
//! ```
//!
//! CPU time and counters are read at each cut. What they advanced by during communication is
//! thrown away, because spinning in MPI is not work.

use crate::call_tree::CallTree;
use crate::counters::CounterSet;
use crate::record::{
    Action, Event, Missing, RankProfile, RankRecord, RankTrace, Step, Unavailable,
};
use crate::simulator::Simulator;
use crate::{Counters, Options, clock, memory};

/// A thread cannot lose its processor and get it back within a slice this short, so the slice's
/// wall time is its CPU time. That saves the system calls between one region and the next.
const SHORT_SLICE_NS: u64 = 1_000;

/// Names one call of a region, so that a guard dropped late cannot end another.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    depth: usize,
    serial: u64,
}

struct Frame {
    node: usize,
    serial: u64,
    entered_ns: u64,
}

/// A finished slice.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    cpu_ns: u64,
    wall_ns: u64,
}

pub(crate) struct Recorder {
    profile: RankProfile,
    ranks: usize,
    tree: CallTree,
    stack: Vec<Frame>,
    calls: u64,
    communicating: bool,
    peak_was_reset: bool,
    /// Whether cuts read CPU time and counters.
    detailed: bool,
    cut_wall_ns: u64,
    cut_cpu_ns: u64,
    /// When the readings of the last cut were done.
    resumed_ns: u64,
    counters: CounterSet,
    simulator: Option<Simulator>,
    trace: Option<RankTrace>,
    trace_limit: usize,
}

impl Recorder {
    pub(crate) fn new(rank: usize, ranks: usize, options: &Options) -> Self {
        let host = rustix::system::uname()
            .nodename()
            .to_string_lossy()
            .into_owned();
        let now = clock::wall_ns();
        let trace = options.trace.then(|| RankTrace {
            host: host.clone(),
            start_ns: now,
            ..RankTrace::default()
        });
        let simulator = (options.counters == Counters::Simulated)
            .then(|| Simulator::start(rank, options.simulated_cache_bytes));
        let missing = matches!(simulator, Some(None)).then(|| Missing {
            events: Event::MISSES.into(),
            because: Unavailable::NotSimulated,
        });
        Self {
            profile: RankProfile {
                rank,
                host,
                process: std::process::id(),
                missing: missing.into_iter().collect(),
                ..RankProfile::default()
            },
            ranks,
            tree: CallTree::default(),
            stack: Vec::new(),
            calls: 0,
            communicating: false,
            peak_was_reset: memory::reset_peak(),
            detailed: options.trace || options.counters != Counters::Off,
            cut_wall_ns: now,
            cut_cpu_ns: clock::cpu_ns(),
            resumed_ns: 0,
            counters: CounterSet::open(options.counters),
            simulator: simulator.flatten(),
            trace,
            trace_limit: options.trace_limit,
        }
    }

    #[inline]
    pub(crate) fn enter(&mut self, name: &'static str) -> Option<Call> {
        if self.communicating {
            return None;
        }
        let Some(node) = self.tree.child(self.current(), name) else {
            self.profile.dropped_calls += 1;
            return None;
        };
        let now = clock::wall_ns();
        if self.detailed {
            self.change_region(
                now,
                Action::Enter {
                    region: node as u32,
                },
            );
        }
        self.calls += 1;
        let (depth, serial) = (self.stack.len(), self.calls);
        self.stack.push(Frame {
            node,
            serial,
            entered_ns: now,
        });
        self.resume();
        Some(Call { depth, serial })
    }

    #[inline]
    pub(crate) fn exit(&mut self, call: Call) {
        if self
            .stack
            .get(call.depth)
            .is_some_and(|frame| frame.serial == call.serial)
        {
            self.close_down_to(call.depth);
        }
    }

    pub(crate) fn begin_communication(&mut self) -> Option<Slice> {
        if self.communicating || self.stack.is_empty() {
            return None;
        }
        let before = self.cut(clock::wall_ns());
        self.communicating = true;
        Some(before)
    }

    pub(crate) fn end_communication(&mut self, before: Slice, action: Action) {
        let duration_ns = self.cut(clock::wall_ns()).wall_ns;
        self.communicating = false;
        if let Some(node) = self.current() {
            self.tree.nodes[node].add_communication(action, duration_ns);
            self.add_step(before, action, duration_ns);
        }
        self.resume();
    }

    pub(crate) fn finish(mut self) -> RankRecord {
        self.close_down_to(0);
        let mut profile = self.profile;
        profile.peak_memory_bytes = memory::peak_bytes().filter(|_| self.peak_was_reset);
        let readings = self.tree.nodes.iter().map(|node| node.readings.as_slice());
        let tally = self.counters.tally(readings);
        profile.regions = self.tree.finish(|readings| tally.counts(readings));
        profile.counted = tally.counted;
        profile.missing.extend(tally.missing);
        let mut trace = self.trace;
        if let Some(trace) = &mut trace {
            trace.names = profile
                .regions
                .iter()
                .map(|region| region.name.clone())
                .collect();
        }
        RankRecord {
            ranks: self.ranks,
            profile,
            trace,
        }
    }

    #[inline]
    fn current(&self) -> Option<usize> {
        self.stack.last().map(|frame| frame.node)
    }

    #[inline]
    fn close_down_to(&mut self, depth: usize) {
        let now = clock::wall_ns();
        while self.stack.len() > depth {
            if self.detailed {
                self.change_region(now, Action::Exit);
            }
            if let Some(frame) = self.stack.pop() {
                self.tree.nodes[frame.node].add_call(now - frame.entered_ns);
            }
        }
        // Still set only if a communication panicked.
        self.communicating = false;
        self.resume();
    }

    fn change_region(&mut self, now: u64, action: Action) {
        let before = self.cut(now);
        self.add_step(before, action, 0);
        if let (Some(node), Some(simulator)) = (self.current(), &self.simulator) {
            simulator.charge(node);
        }
    }

    /// Ends the running slice, and charges it to the open region if it was computing.
    fn cut(&mut self, now: u64) -> Slice {
        let wall_ns = now - std::mem::replace(&mut self.cut_wall_ns, now);
        if !self.detailed {
            return Slice { cpu_ns: 0, wall_ns };
        }
        if let Some(simulator) = &mut self.simulator {
            simulator.collect(false);
        }
        let computing = self.current().filter(|_| !self.communicating);
        let mut node = computing.map(|node| &mut self.tree.nodes[node]);
        let mut cpu_ns = now.saturating_sub(self.resumed_ns);
        if cpu_ns < SHORT_SLICE_NS {
            self.cut_cpu_ns += cpu_ns;
        } else {
            self.counters
                .advance(node.as_mut().map(|node| &mut node.readings));
            let before = std::mem::replace(&mut self.cut_cpu_ns, clock::cpu_ns());
            // The wall time leaves out the probe's system calls, and the CPU time other threads' turns.
            cpu_ns = cpu_ns.min(self.cut_cpu_ns.saturating_sub(before));
        }
        self.resumed_ns = clock::wall_ns();
        let Some(node) = node else {
            return Slice { cpu_ns: 0, wall_ns };
        };
        *node.totals.cpu_ns.get_or_insert(0) += cpu_ns;
        Slice { cpu_ns, wall_ns }
    }

    #[inline]
    fn resume(&mut self) {
        if let Some(simulator) = &mut self.simulator {
            simulator.collect(!self.stack.is_empty());
        }
    }

    fn add_step(&mut self, before: Slice, action: Action, action_wall_ns: u64) {
        let Some(trace) = &mut self.trace else { return };
        if trace.steps.len() < self.trace_limit {
            let Slice { cpu_ns, wall_ns } = before;
            trace.steps.push(Step {
                cpu_ns,
                wall_ns,
                action,
                action_wall_ns,
            });
        } else {
            trace.dropped += 1;
        }
    }
}
