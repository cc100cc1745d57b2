//! What a probe leaves behind.

mod call_times;
mod calls;
mod counts;
mod event;
mod profile;
mod trace;

pub use call_times::CallTimes;
pub use calls::{CallStep, CallTrace, CollectiveKind, Envelope, Operation, RankCalls, SendMode};
pub use event::{Counted, Event, Missing, Source, Unavailable};
pub use profile::{Intercepted, Profile, RankProfile, Region};
pub use trace::{Action, RankTrace, Step, Trace};

/// All that one rank recorded.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RankRecord {
    /// The number of ranks in the run.
    pub ranks: usize,
    /// Its totals.
    pub profile: RankProfile,
    /// Its trace, if one was asked for.
    pub trace: Option<RankTrace>,
}
