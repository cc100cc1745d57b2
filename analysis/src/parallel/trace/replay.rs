//! Runs a program with a core for every rank.
//!
//! A transfer starts when both ends have been posted, as in SimGrid's SMPI, and goes on while the
//! ranks compute. Whatever waits for it ends no earlier than it does.

use std::collections::HashSet;

use femoea_probe::SendMode;

use super::Machine;
use super::collective::Awaits;
use super::program::{Action, Program, ReplayError};
use super::schedule::{Moments, Schedule};

impl Schedule {
    /// Gives every rank a core of its own on `machine`.
    pub(crate) fn replay(program: &Program, machine: &Machine) -> Result<Self, ReplayError> {
        program.ensure_replayable()?;
        let unreached = Moments {
            posted: f64::NAN,
            ..Moments::default()
        };
        let gatherings = program.collectives.iter().map(|collective| Gathering {
            absent: collective.members.len(),
            latest: None,
            transfer_ns: collective.nanoseconds(program, machine),
        });
        let mut replay = Replay {
            program,
            machine,
            moments: vec![unreached; program.operations.len()],
            next: program.ranks.iter().map(|range| range.start).collect(),
            runnable: (0..program.ranks.len()).collect(),
            blocked: vec![false; program.ranks.len()],
            gatherings: gatherings.collect(),
            buffered: HashSet::new(),
        };
        loop {
            while let Some(rank) = replay.runnable.pop() {
                replay.run_until_blocked(rank);
            }
            match replay.blocked.iter().position(|&blocked| blocked) {
                None => break,
                Some(rank) if program.intercepted => replay
                    .buffer_a_send(u64::MAX)
                    .ok_or(ReplayError::Stuck { rank })?,
                Some(rank) => replay
                    .buffer_a_send(SHORT_BYTES)
                    .ok_or(ReplayError::Deadlock { rank })?,
            }
        }
        let moments = replay.moments;
        Ok(Self { moments })
    }
}

struct Replay<'a> {
    program: &'a Program,
    machine: &'a Machine,
    /// `posted` is NaN until the operation's rank has reached it.
    moments: Vec<Moments>,
    next: Vec<usize>,
    runnable: Vec<usize>,
    blocked: Vec<bool>,
    gatherings: Vec<Gathering>,
    /// Large sends that go on at once after all.
    buffered: HashSet<usize>,
}

/// A probe's trace has only blocking calls. It records a short `MPI_Sendrecv` as a send and a receive.
const SHORT_BYTES: u64 = 2048;

/// How far a collective operation has got.
struct Gathering {
    absent: usize,
    latest: Option<usize>,
    transfer_ns: f64,
}

/// What the end of a communication depends on.
enum Need {
    Nothing,
    /// Ranks that have yet to come.
    Absent,
    /// The posting of an operation, and then a transfer of so many nanoseconds.
    Posting(usize, f64),
}

impl Replay<'_> {
    fn run_until_blocked(&mut self, rank: usize) {
        let range = self.program.ranks[rank].clone();
        for index in self.next[rank]..range.end {
            if self.moments[index].posted.is_nan() {
                let start = if index == range.start {
                    0.0
                } else {
                    self.moments[index - 1].done
                };
                self.post(index, start + self.program.operations[index].cpu_ns);
            }
            let Some(moments) = self.finish(index) else {
                self.blocked[rank] = true;
                return;
            };
            self.moments[index] = moments;
            self.next[rank] = index + 1;
        }
    }

    /// The moments of a posted operation; `None` while it depends on a rank that is behind.
    fn finish(&self, index: usize) -> Option<Moments> {
        let posted = |index: usize| self.moments[index].posted;
        let at_once = Moments {
            posted: posted(index),
            ready: posted(index),
            done: posted(index),
            cause: index,
        };
        let Some(start) = self.program.awaited(index) else {
            return Some(at_once);
        };
        let (other, transfer_ns) = match self.need(start) {
            Need::Nothing => return Some(at_once),
            Need::Posting(other, transfer_ns) if !posted(other).is_nan() => (other, transfer_ns),
            Need::Posting(..) | Need::Absent => return None,
        };
        let cause = if posted(other) > posted(start) {
            other
        } else {
            start
        };
        let done = posted(cause) + transfer_ns;
        Some(match done > at_once.posted {
            false => at_once,
            true => Moments {
                ready: posted(cause).max(at_once.posted),
                done,
                cause,
                ..at_once
            },
        })
    }

    /// Notes that a rank has reached an operation, and wakes the ranks that may wait for that.
    fn post(&mut self, index: usize, time: f64) {
        self.moments[index].posted = time;
        let program = self.program;
        let operation = &program.operations[index];
        match operation.action {
            Action::Send { peer, .. } | Action::Receive { peer, .. } => self.wake(peer),
            Action::Collective { .. } => {
                let collective = &program.collectives[operation.partner];
                let gathering = &mut self.gatherings[operation.partner];
                gathering.absent -= 1;
                if gathering
                    .latest
                    .is_none_or(|latest| self.moments[latest].posted < time)
                {
                    gathering.latest = Some(index);
                }
                if gathering.absent == 0 || collective.root == Some(index) {
                    for &member in &collective.members {
                        self.wake(program.operations[member].rank);
                    }
                }
            }
            _ => {}
        }
    }

    fn wake(&mut self, rank: usize) {
        if std::mem::take(&mut self.blocked[rank]) {
            self.runnable.push(rank);
        }
    }

    fn need(&self, start: usize) -> Need {
        let operation = &self.program.operations[start];
        match operation.action {
            Action::Send { mode, bytes, .. } if self.goes_on(start, mode, bytes) => Need::Nothing,
            Action::Send { peer, bytes, .. } | Action::Receive { peer, bytes } => {
                let link = self.machine.link(operation.rank, peer);
                Need::Posting(operation.partner, link.nanoseconds(bytes))
            }
            Action::Probe => Need::Posting(operation.partner, 0.0),
            Action::Collective { .. } => {
                let gathering = &self.gatherings[operation.partner];
                let collective = &self.program.collectives[operation.partner];
                match (collective.awaits(start, self.machine), gathering.latest) {
                    (Awaits::Nobody, _) => Need::Nothing,
                    (Awaits::Root(root), _) => Need::Posting(root, gathering.transfer_ns),
                    (Awaits::Everybody, Some(latest)) if gathering.absent == 0 => {
                        Need::Posting(latest, gathering.transfer_ns)
                    }
                    (Awaits::Everybody, _) => Need::Absent,
                }
            }
            _ => Need::Nothing,
        }
    }

    fn goes_on(&self, send: usize, mode: SendMode, bytes: u64) -> bool {
        match mode {
            SendMode::Buffered => true,
            SendMode::Synchronous => false,
            _ => bytes < self.machine.synchronous_bytes || self.buffered.contains(&send),
        }
    }

    /// The recorded run ended, so where all ranks wait, its MPI buffered a send that the machine
    /// would not. Lets the earliest go on; `None` if no rank waits for a standard send of at most
    /// `longest` bytes.
    fn buffer_a_send(&mut self, longest: u64) -> Option<()> {
        let program = self.program;
        let waiting = (0..self.next.len()).filter(|&rank| self.blocked[rank]);
        let sends = waiting.filter_map(|rank| program.awaited(self.next[rank]));
        let standard = |&send: &usize| {
            let action = program.operations[send].action;
            matches!(action, Action::Send { mode: SendMode::Standard, bytes, .. } if bytes <= longest)
        };
        let posted = |send: &usize| self.moments[*send].posted;
        let send = sends
            .filter(standard)
            .min_by(|a, b| posted(a).total_cmp(&posted(b)))?;
        self.buffered.insert(send);
        self.wake(program.operations[send].rank);
        Some(())
    }
}
