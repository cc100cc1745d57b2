//! Totals for each rank and call path.

use serde::{Deserialize, Serialize};

use super::{CallTimes, Counted, Missing, Operation, Source};

/// The totals of one run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// Every rank, in order.
    pub ranks: Vec<RankProfile>,
    /// Who counted, if the run's clock counted instructions. It then has no times.
    pub instruction_clock: Option<Source>,
}

/// The totals of one rank.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RankProfile {
    /// The rank.
    pub rank: usize,
    /// The name of its host.
    pub host: String,
    /// Its process. Ranks that are threads share one.
    pub process: u32,
    /// The process's peak resident size during the run. Linux only.
    pub peak_memory_bytes: Option<u64>,
    /// The events counted, in the order of each region's `counts`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub counted: Vec<Counted>,
    /// The events that could not be counted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<Missing>,
    /// Calls left out because the rank had too many call paths. Their time is in their callers'.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub dropped_calls: u64,
    /// Present if the program was not changed: its MPI calls were intercepted and its functions
    /// sampled. Events are then counted for the whole rank, in the outermost region.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub intercepted: Option<Intercepted>,
    /// A region for each call path, parents first.
    pub regions: Vec<Region>,
}

/// What only an intercepted rank has to say.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Intercepted {
    /// Why its trace cannot be replayed, as a clause: "it calls MPI_Put, which is one-sided".
    pub no_projection: Option<String>,
    /// Why its functions were not sampled, as a clause.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub no_samples: Option<String>,
    /// Why its work may depend on the order of messages, as a clause. Only the instruction clock
    /// looks for that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order_dependence: Option<String>,
}

/// The totals of one call path. All but `inclusive_ns` and `call_times` leave out inner regions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// The procedure's name.
    pub name: String,
    /// The index of the enclosing region.
    pub parent: Option<usize>,
    /// Times entered.
    pub calls: u64,
    /// Present for a sampled function. Its times are then estimates, its share of the rank's
    /// samples times the rank's computing, and its calls are not known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub samples: Option<u64>,
    /// Wall time, with inner regions.
    pub inclusive_ns: u64,
    /// Wall time, computing and communicating.
    pub exclusive_ns: u64,
    /// The part of `exclusive_ns` spent communicating or waiting.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub communication_ns: u64,
    /// CPU time spent computing. Read only when there is a trace or there are counters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_ns: Option<u64>,
    /// Sends and collective operations.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub messages_sent: u64,
    /// Their size.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub bytes_sent: u64,
    /// Receives.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub messages_received: u64,
    /// Their size.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub bytes_received: u64,
    /// The process's largest resident size at the end of a call, sampled every 20 ms. Linux only.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resident_bytes: Option<u64>,
    /// Events, in the order of the rank's `counted`; only software events include communication.
    /// `None` where the event never had a counter during this region. The software events of a call
    /// under 2 µs go to the next region.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub counts: Vec<Option<u64>>,
    /// The distribution of inclusive times.
    pub call_times: CallTimes,
}

fn is_zero(value: &u64) -> bool {
    *value == 0
}

impl Profile {
    /// Whether the run was made under the cache simulator or by the instruction clock, so that its
    /// times mean nothing.
    pub fn is_simulated(&self) -> bool {
        let mut counted = self.ranks.iter().flat_map(|rank| &rank.counted);
        self.instruction_clock.is_some() || counted.any(|it| it.source == Source::Simulated)
    }

    /// Whether the program's MPI calls were intercepted and its functions sampled.
    pub fn is_intercepted(&self) -> bool {
        self.ranks.iter().any(|rank| rank.intercepted.is_some())
    }

    /// The wall time of an intercepted run: the longest of any rank, from `MPI_Init` to `MPI_Finalize`.
    pub fn intercepted_s(&self) -> Option<f64> {
        let ranks = self.ranks.iter().filter(|rank| rank.intercepted.is_some());
        let times = ranks.filter_map(|rank| Some(rank.regions.first()?.inclusive_ns));
        Some(times.max()? as f64 / 1e9)
    }

    /// Why an intercepted run has no projection, in the words of the first rank that knows a reason.
    pub fn why_no_projection(&self) -> Option<String> {
        self.ranks.iter().find_map(|rank| {
            let reason = rank.intercepted.as_ref()?.no_projection.as_ref()?;
            Some(format!("rank {} cannot be replayed: {reason}", rank.rank))
        })
    }

    /// Why an intercepted run's functions were not sampled.
    pub fn why_no_samples(&self) -> Option<&str> {
        let mut ranks = self.ranks.iter();
        ranks.find_map(|rank| rank.intercepted.as_ref()?.no_samples.as_deref())
    }

    /// Why the work of an intercepted run may depend on the order in which messages arrive.
    pub fn order_dependence(&self) -> Option<&str> {
        let mut ranks = self.ranks.iter();
        ranks.find_map(|rank| rank.intercepted.as_ref()?.order_dependence.as_deref())
    }

    /// Whether some ranks were threads of one process. Memory is then per process, not per rank.
    pub fn ranks_share_memory(&self) -> bool {
        let mut seen = std::collections::HashSet::new();
        !self
            .ranks
            .iter()
            .all(|rank| seen.insert((&rank.host, rank.process)))
    }

    /// The largest peak memory of any process.
    pub fn peak_memory_bytes(&self) -> Option<u64> {
        self.ranks
            .iter()
            .filter_map(|rank| rank.peak_memory_bytes)
            .max()
    }
}

impl RankProfile {
    /// The names from the outermost region down to the one at `index`.
    pub fn path(&self, index: usize) -> Vec<&str> {
        let upwards = std::iter::successors(Some(index), |&at| self.regions[at].parent);
        let mut names: Vec<&str> = upwards.map(|at| self.regions[at].name.as_str()).collect();
        names.reverse();
        names
    }
}

impl Region {
    /// A region with no calls yet.
    pub fn new(name: &str, parent: Option<usize>) -> Self {
        Self {
            name: name.to_owned(),
            parent,
            ..Self::default()
        }
    }

    /// Wall time outside inner regions and communication.
    pub fn computing_ns(&self) -> u64 {
        self.exclusive_ns.saturating_sub(self.communication_ns)
    }

    pub(crate) fn count_messages(&mut self, operation: Operation) {
        let sent = (&mut self.messages_sent, &mut self.bytes_sent);
        let ((messages, bytes), size) = match operation {
            Operation::Send { message, .. } => (sent, message.bytes),
            Operation::Collective { sent: size, .. } => (sent, size),
            Operation::Receive { message }
            | Operation::Complete {
                received: Some(message),
                ..
            } => (
                (&mut self.messages_received, &mut self.bytes_received),
                message.bytes,
            ),
            _ => return,
        };
        *messages += 1;
        *bytes = bytes.saturating_add(size);
    }
}
