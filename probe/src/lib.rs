//! Records what one rank of a parallel program did: timers for each call path, event counts,
//! messages, and a trace from which the run can be replayed on another machine.
//!
//! The probe links no MPI library. It wraps the calls that the program already makes.
//!
//! ```
//! use femoea_probe::{Options, Probe, Profile};
//!
//! # let (rank, ranks) = (0, 1);
//! # let folder = tempfile::tempdir()?;
//! # let out = folder.path();
//! let probe = Probe::new(rank, ranks, &Options::from_environment());
//! {
//!     let _run = probe.region("run");
//!     for _ in 0..3 {
//!         let _step = probe.region("step");
//!         probe.collective(8, || { /* MPI_Allreduce */ });
//!     }
//! }
//! probe.finish().write(out)?;
//!
//! let profile = Profile::read(out)?.expect("every rank has written");
//! assert_eq!(profile.ranks[0].regions[1].calls, 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod call_tree;
mod clock;
mod counters;
mod files;
mod instruction_clock;
mod interception;
mod memory;
mod options;
mod probe;
mod record;
mod recorder;
mod simulator;

pub use atomic::replace_file;
pub use clock::add_delegated_time;
pub use counters::{CounterCheck, available_counters, check_counters};
pub use files::{Error, PROFILE_FILE, TRACE_FILE, why_no_profile, write, write_no_profile};
pub use instruction_clock::{HARDWARE_CLOCK_VARIABLE, write_instruction_clock};
pub use interception::{CallName, Interception, Process, Stretch};
pub use options::{Counters, Options};
pub use probe::{Probe, RegionGuard};
pub use record::{
    Action, CallStep, CallTimes, CallTrace, CollectiveKind, Counted, Envelope, Event, Intercepted,
    Missing, Operation, Profile, RankCalls, RankProfile, RankRecord, RankTrace, Region, SendMode,
    Source, Step, Trace, Unavailable,
};
pub use simulator::RegionLabel;
