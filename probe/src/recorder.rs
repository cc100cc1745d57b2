//! Cuts a rank's time into slices, and charges each to a call path.
//!
//! ```text
//!   enter a      enter b        begin      end      exit b    exit a
//!      |  a computes |  b computes |  b waits |  b computes | a computes |
//! ```
//!
//! CPU time and hardware events are read at each cut. What they advanced by during communication
//! is thrown away, because spinning in MPI is not work. Spinning causes no software events, so those
//! are read only where the region changes, which saves most of their cost.

use crate::call_tree::CallTree;
use crate::clock::Clock;
use crate::counters::{CounterSet, add_missing};
use crate::record::{
    Action, Event, Missing, RankProfile, RankRecord, RankTrace, Source, Step, Unavailable,
};
use crate::simulator::Simulator;
use crate::{Counters, Options, memory};

/// The CPU clock is a system call, so it is read only this long after the last reading. A slice in
/// between is taken to have kept its processor. Either way, it is too long by less than this, and
/// only if it was interrupted.
const CPU_INTERVAL_NS: u64 = 25_000;

/// A slice shorter than this, such as that between two regions, leaves its software events to the next.
const SHORT_SLICE_NS: u64 = 2_000;

/// Room for the steps of a typical run.
const PREPARED_STEPS: usize = 2048;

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
    clock: Clock,
    tree: CallTree,
    stack: Vec<Frame>,
    calls: u64,
    communicating: bool,
    peak_was_reset: bool,
    /// Whether cuts read CPU time and counters.
    detailed: bool,
    cut_wall_ns: u64,
    cpu_reading_ns: u64,
    cpu_read_at_ns: u64,
    /// When the probe gave the thread back to the program.
    resumed_ns: u64,
    /// The same, of the last cut that changed the region.
    region_resumed_ns: u64,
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
        let mut clock = Clock::from_environment();
        let now = clock.wall_ns();
        let trace = options.trace.then(|| RankTrace {
            host: host.clone(),
            start_ns: now,
            steps: prepared_steps(),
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
            cpu_reading_ns: clock.cpu_ns(),
            clock,
            cpu_read_at_ns: now,
            resumed_ns: 0,
            region_resumed_ns: 0,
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
        let now = self.clock.wall_ns();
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
        self.resume_in_region();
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
        let now = self.clock.wall_ns();
        let before = self.cut(now);
        self.communicating = true;
        self.resumed_ns = self.cut_wall_ns;
        Some(before)
    }

    pub(crate) fn end_communication(&mut self, before: Slice, action: Action) {
        let now = self.clock.wall_ns();
        let duration_ns = self.cut(now).wall_ns;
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
        if let Some(because) = self.clock.fault() {
            add_missing(&mut profile.missing, Event::Instructions, because);
        }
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
        let now = self.clock.wall_ns();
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
        self.resume_in_region();
    }

    fn change_region(&mut self, now: u64, action: Action) {
        let before = self.cut(now);
        if now.saturating_sub(self.region_resumed_ns) >= SHORT_SLICE_NS {
            let totals = self
                .current()
                .map(|node| &mut self.tree.nodes[node].readings);
            self.counters.advance(Source::Software, totals);
        }
        self.add_step(before, action, 0);
        if let (Some(node), Some(simulator)) = (self.current(), &self.simulator) {
            simulator.charge(node);
        }
        (self.region_resumed_ns, self.resumed_ns) = (now, now);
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
        // This leaves out the probe's own system calls, and the CPU clock other threads' turns.
        let mut cpu_ns = now.saturating_sub(self.resumed_ns);
        // Even after a short slice: with many ranks, those add up to a sixth of the events.
        let totals = node.as_mut().map(|node| &mut node.readings);
        self.counters.advance(Source::Hardware, totals);
        if now - self.cpu_read_at_ns >= CPU_INTERVAL_NS {
            let before = std::mem::replace(&mut self.cpu_reading_ns, self.clock.cpu_ns());
            cpu_ns = cpu_ns.min(self.cpu_reading_ns.saturating_sub(before));
            self.cpu_read_at_ns = now;
        }
        let Some(node) = node else {
            return Slice { cpu_ns: 0, wall_ns };
        };
        *node.totals.cpu_ns.get_or_insert(0) += cpu_ns;
        Slice { cpu_ns, wall_ns }
    }

    #[inline]
    fn resume_in_region(&mut self) {
        self.resume();
        self.region_resumed_ns = self.resumed_ns;
    }

    /// Comes after all bookkeeping, which is then in no slice.
    #[inline]
    fn resume(&mut self) {
        if !self.detailed {
            return;
        }
        self.resumed_ns = self.clock.wall_ns();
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

/// An empty buffer whose pages have been touched, so that filling it causes the run no page faults.
fn prepared_steps() -> Vec<Step> {
    let blank = Step {
        cpu_ns: 0,
        wall_ns: 0,
        action: Action::Exit,
        action_wall_ns: 0,
    };
    let mut steps = std::hint::black_box(vec![blank; PREPARED_STEPS]);
    steps.clear();
    steps
}
