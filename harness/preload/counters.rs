//! The kernel's event counters, for the calling thread.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsRawFd, FromRawFd};

use crate::log::key;
use crate::system::{self, number};

/// An event's key in the probe's files, the kernel's type and number for it, and whether it
/// happens in the kernel.
pub(crate) type Event = (&'static str, u32, u64, bool);

/// In order of importance. Those that do not fit the processor together are left out.
pub(crate) const HARDWARE: [Event; 5] = [
    ("instructions", 0, 1, false),
    ("cycles", 0, 0, false),
    ("cache_misses", 0, 3, false),
    ("l1_misses", 3, 1 << 16, false),
    ("last_level_misses", 3, 1 << 16 | 2, false),
];

pub(crate) const SOFTWARE: [Event; 3] = [
    ("page_faults", 1, 2, false),
    ("context_switches", 1, 3, true),
    ("cpu_migrations", 1, 4, true),
];

/// As the kernel gives it: the number of events, the time enabled, the time running, the counts.
type Reading = [u64; 3 + HARDWARE.len()];

/// Events that are counted together, and read by one system call.
#[derive(Default)]
pub(crate) struct Group {
    members: Vec<(&'static str, File)>,
    refused: Vec<(&'static str, i32)>,
    previous: Reading,
    totals: Reading,
}

impl Group {
    pub(crate) fn open(events: &[Event]) -> Self {
        let mut group = Self::default();
        for &event in events {
            match open(event, group.members.first().map(|(_, leader)| leader)) {
                Ok(file) => group.members.push((event.0, file)),
                Err(error) => {
                    group
                        .refused
                        .push((event.0, error.raw_os_error().unwrap_or(0)));
                    continue;
                }
            }
            // A group with one event too many opens, and then never runs.
            let running_ns = || group.read().map(|reading| reading[2]);
            if running_ns() == running_ns() {
                group.members.pop();
                group.refused.push((event.0, 0));
            }
        }
        group
    }

    /// Keeps or drops what has happened since the last time.
    #[inline]
    pub(crate) fn advance(&mut self, keep: bool) {
        let Some(now) = self.read() else { return };
        let before = std::mem::replace(&mut self.previous, now);
        if keep {
            for (index, total) in self.totals.iter_mut().enumerate() {
                *total += now[index].saturating_sub(before[index]);
            }
        }
    }

    /// What was kept of the first event.
    pub(crate) fn first_total(&self) -> u64 {
        self.totals[3]
    }

    /// Whether it had its counters for all of the time that was kept.
    pub(crate) fn has_always_run(&self) -> bool {
        let [_, enabled_ns, running_ns, ..] = self.totals;
        running_ns as f64 > 0.999 * enabled_ns as f64
    }

    /// Its lines of the summary.
    pub(crate) fn summary(&self) -> Vec<(&'static str, String)> {
        let [_, enabled_ns, running_ns, counts @ ..] = self.totals;
        let counted = self.members.iter().zip(counts).map(|((name, _), count)| {
            (
                key::COUNT,
                format!("{name} {count} {enabled_ns} {running_ns}"),
            )
        });
        let refused = self.refused.iter();
        let refused = refused.map(|(name, error)| (key::UNCOUNTED, format!("{name} {error}")));
        counted.chain(refused).collect()
    }

    #[inline]
    fn read(&self) -> Option<Reading> {
        let mut leader = &self.members.first()?.1;
        let mut bytes = [0; size_of::<Reading>()];
        leader.read(&mut bytes).ok().filter(|&length| length > 0)?;
        let (words, _) = bytes.as_chunks();
        Some(std::array::from_fn(|at| u64::from_ne_bytes(words[at])))
    }
}

fn open((_, kind, number, in_kernel): Event, leader: Option<&File>) -> io::Result<File> {
    const GROUP_WITH_TIMES: u64 = 8 | 2 | 1;
    const WITHOUT_KERNEL: u64 = 1 << 5;
    const WITHOUT_HYPERVISOR: u64 = 1 << 6;
    const CLOSE_ON_EXEC: i64 = 8;
    // The first, 64-byte version of `perf_event_attr`.
    let mut attributes = [0_u64; 8];
    attributes[0] = u64::from(kind) | 64 << 32;
    attributes[1] = number;
    attributes[4] = GROUP_WITH_TIMES;
    attributes[5] = WITHOUT_HYPERVISOR | if in_kernel { 0 } else { WITHOUT_KERNEL };
    let (call, this_thread, any_core) = (number::PERF_EVENT_OPEN, 0_i64, -1_i64);
    let leader = leader.map_or(-1, |file| i64::from(file.as_raw_fd()));
    // SAFETY: the attributes are as long as they say, and the descriptor returned is new.
    unsafe {
        match system::syscall(
            call,
            &attributes,
            this_thread,
            any_core,
            leader,
            CLOSE_ON_EXEC,
        ) {
            -1 => Err(io::Error::last_os_error()),
            descriptor => Ok(File::from_raw_fd(descriptor as i32)),
        }
    }
}
