//! What each rank did, in order.

use serde::{Deserialize, Serialize};

/// The traces of one run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    /// Every rank, in order.
    pub ranks: Vec<RankTrace>,
}

/// The trace of one rank.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RankTrace {
    /// The name of its host.
    pub host: String,
    /// When the first step began, on the host's monotonic clock. Meaningless on another host.
    pub start_ns: u64,
    /// The procedure's name for each region that a step enters.
    pub names: Vec<String>,
    /// The steps.
    pub steps: Vec<Step>,
    /// Steps that came after the buffer was full.
    pub dropped: u64,
}

/// A stretch of computing, and the action that ended it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    /// The thread's CPU time while computing. It holds however many ranks share a core.
    pub cpu_ns: u64,
    /// The wall time of the same stretch.
    pub wall_ns: u64,
    /// What came next.
    pub action: Action,
    /// The wall time of the action.
    pub action_wall_ns: u64,
}

/// What ends a stretch of computing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Action {
    /// A region begins.
    Enter {
        /// An index into the rank's `names`.
        region: u32,
    },
    /// The innermost region ends.
    Exit,
    /// A blocking send.
    Send {
        /// The receiver.
        peer: u32,
        /// The message's size.
        bytes: u64,
    },
    /// A blocking receive.
    Receive {
        /// The sender.
        peer: u32,
        /// The message's size.
        bytes: u64,
    },
    /// A blocking operation of all ranks.
    Collective {
        /// This rank's contribution.
        bytes: u64,
    },
    /// Communication whose partners are not known.
    Other,
}
