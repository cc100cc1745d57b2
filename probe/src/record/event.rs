//! Events that can be counted, and why one could not be.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that a processor, the kernel or a simulator counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// Instructions retired.
    Instructions,
    /// Processor cycles.
    Cycles,
    /// The kernel's generic `cache-references`. Only profiles of release 0.1 have it.
    CacheReferences,
    /// The kernel's generic `cache-misses`: the last level on Intel, the second on AMD Zen.
    CacheMisses,
    /// Reads and writes of data. Simulated only.
    DataAccesses,
    /// Misses of the first-level data cache: loads in hardware, loads and stores when simulated.
    L1Misses,
    /// Data misses of the second-level cache. Simulated only.
    L2Misses,
    /// Data misses of the last-level cache: loads in hardware, loads and stores when simulated.
    LastLevelMisses,
    /// Page faults.
    PageFaults,
    /// Times that the thread lost its processor.
    ContextSwitches,
    /// Moves to another processor.
    CpuMigrations,
}

impl Event {
    /// The events that count cache misses, nearest to the core first.
    pub const MISSES: [Self; 4] = [
        Self::L1Misses,
        Self::L2Misses,
        Self::LastLevelMisses,
        Self::CacheMisses,
    ];

    /// The event's name in files, such as `l1_misses`.
    pub fn key(self) -> &'static str {
        self.names().0
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Instructions => ("instructions", "instructions"),
            Self::Cycles => ("cycles", "cycles"),
            Self::CacheReferences => ("cache_references", "cache references"),
            Self::CacheMisses => ("cache_misses", "cache misses"),
            Self::DataAccesses => ("data_accesses", "data accesses"),
            Self::L1Misses => ("l1_misses", "L1 data misses"),
            Self::L2Misses => ("l2_misses", "L2 data misses"),
            Self::LastLevelMisses => ("last_level_misses", "last-level misses"),
            Self::PageFaults => ("page_faults", "page faults"),
            Self::ContextSwitches => ("context_switches", "context switches"),
            Self::CpuMigrations => ("cpu_migrations", "CPU migrations"),
        }
    }
}

impl fmt::Display for Event {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.names().1)
    }
}

/// How a count was obtained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// Measured by the processor.
    Hardware,
    /// Measured by the kernel.
    Software,
    /// Simulated by valgrind.
    Simulated,
}

/// An event that was counted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counted {
    /// What was counted.
    pub event: Event,
    /// By what.
    pub source: Source,
    /// The share of computing time for which it was counted. Below 1, the counts are scaled up.
    pub coverage: f64,
}

/// Events that were asked for and not counted, for one reason.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Missing {
    /// The events.
    pub events: Vec<Event>,
    /// The reason.
    pub because: Unavailable,
}

/// Why an event has no count. Displays as the reason and its remedy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unavailable {
    /// The processor or the kernel has no such event.
    #[error("not supported by this processor or virtual machine")]
    NotSupported,
    /// The kernel refuses this user.
    #[error(
        "not permitted; run `sudo sysctl kernel.perf_event_paranoid={needs}` on the host; a \
         container needs CAP_PERFMON too, which does not help at levels 3 and 4"
    )]
    NotPermitted {
        /// The highest `perf_event_paranoid` that allows the event.
        needs: i8,
    },
    /// The event opened but never ran.
    #[error(
        "never given a counter; stop other profilers, or run `sudo sysctl kernel.nmi_watchdog=0`"
    )]
    NeverScheduled,
    /// The system has no perf events.
    #[error("counters need Linux")]
    NotLinux,
    /// Simulated counts were asked for outside valgrind.
    #[error("not run under the simulator, which `counters = \"simulated\"` in an experiment does")]
    NotSimulated,
    /// Any other error of the system.
    #[error("could not be opened: {0}")]
    Failed(String),
}
