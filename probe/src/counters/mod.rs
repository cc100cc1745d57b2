//! Event counts from the kernel.

mod check;
mod instructions;
mod set;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "elsewhere.rs")]
mod system;
mod tally;
#[cfg(test)]
mod tests;

use std::io;

pub use check::{CounterCheck, check_counters};
pub(crate) use instructions::InstructionCounter;
pub(crate) use set::{CounterSet, explain};
pub(crate) use tally::add_missing;

use crate::record::{Counted, Event, Missing};
use crate::{Counters, Options, Probe};

/// In order of importance: the first ones share a group, and so are never multiplexed apart.
/// Five fit a Xeon's four general counters and its fixed ones, even beside the NMI watchdog.
const HARDWARE: [Event; 5] = [
    Event::Instructions,
    Event::Cycles,
    Event::CacheMisses,
    Event::L1Misses,
    Event::LastLevelMisses,
];

pub(crate) const SOFTWARE: [Event; 3] = [
    Event::PageFaults,
    Event::ContextSwitches,
    Event::CpuMigrations,
];

/// Long enough for the kernel to give each multiplexed group its turn.
const TURNS_NS: u64 = 40_000_000;

/// One event's raw count, with the time for which it was wanted and for which it had a counter.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    count: u64,
    enabled_ns: u64,
    running_ns: u64,
}

/// A kind of core, as the type of its monitoring unit; `None` where all cores are alike.
type CoreKind = Option<u32>;

/// The system calls, which tests replace.
trait Kernel {
    fn core_kinds(&self) -> Vec<CoreKind>;

    /// Starts counting `events` together, on the calling thread.
    fn open(&self, events: &[Event], kind: CoreKind) -> io::Result<Box<dyn Group>>;
}

/// Events that get counters all at once or not at all.
trait Group {
    /// Fills in a reading for each event.
    fn read(&mut self, readings: &mut [Reading]) -> io::Result<()>;
}

/// Tries every event on this machine: those that count, and why the others do not.
pub fn available_counters() -> (Vec<Counted>, Vec<Missing>) {
    let probe = Probe::new(
        0,
        1,
        &Options {
            counters: Counters::Hardware,
            ..Options::default()
        },
    );
    let region = probe.region("trial");
    let start = crate::clock::cpu_ns();
    while crate::clock::cpu_ns() - start < TURNS_NS {}
    drop(region);
    let profile = probe.finish().profile;
    (profile.counted, profile.missing)
}
