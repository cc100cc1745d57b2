//! Writes one rank's log, in constant memory.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::{env, mem, process};

use crate::counters::{Group, HARDWARE, SOFTWARE};
use crate::instructions::Instructions;
use crate::log::{self, Event, key};
use crate::stopwatch::{Stopwatch, Stretch};
use crate::summary::{Summary, give_up, host, path};
use crate::{signals, system};

const BUFFER_BYTES: usize = 1 << 16;
/// Polls this close together are summed, or a rank that waits would fill the disk.
const IDLE_NS: u64 = 1_000;

/// The files and counters of a rank. They are opened before `MPI_Init`, which can take long
/// enough that ranks would otherwise start their clocks at different times.
pub(crate) struct Prepared {
    file: File,
    hardware: Group,
    software: Group,
    pub(crate) instructions: Option<Instructions>,
}

pub(crate) struct Recorder {
    stopwatch: Stopwatch,
    /// If present, a stretch is as long as its instructions.
    instructions: Option<Instructions>,
    software: Group,
    file: io::Result<File>,
    buffer: Vec<u8>,
    /// For each call that is polling: its name, and the sums that [`Event::Polls`] holds.
    polls: Vec<(u64, [u64; 4])>,
    polling: bool,
    /// Time off the processor in stretches that slept, which includes waiting for a core.
    absent_ns: u64,
    start: Totals,
    summary: Summary,
}

struct Totals {
    elsewhere_ns: u64,
    /// Grows only while the thread neither runs nor waits for a processor.
    asleep_ns: u64,
}

pub(crate) fn is_set(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| value == "1")
}

impl Prepared {
    pub(crate) fn new(folder: &Path) -> Result<Self, String> {
        let counts = is_set(log::COUNTERS_VARIABLE);
        let open = |events| Group::open(if counts { events } else { &[] });
        let file = File::create(path(folder, log::CALLS));
        Ok(Self {
            file: file.map_err(|error| format!("its log could not be created: {error}"))?,
            instructions: Instructions::open()?,
            hardware: open(&HARDWARE[..]),
            software: open(&SOFTWARE[..]),
        })
    }
}

impl Recorder {
    /// `facts` are lines of the summary.
    pub(crate) fn start(mut prepared: Prepared, facts: &[(&str, String)], sharing: bool) -> Self {
        let mut summary = Summary::default();
        facts
            .iter()
            .for_each(|(key, value)| summary.add(key, value));
        prepared.software.advance(false);
        let start = Totals::now();
        let stopwatch = Stopwatch::start(prepared.hardware, sharing);
        summary.add(key::START_NS, stopwatch.cut_ns());
        Self {
            stopwatch,
            instructions: prepared.instructions,
            software: prepared.software,
            file: Ok(prepared.file),
            buffer: Vec::with_capacity(2 * BUFFER_BYTES),
            polls: Vec::new(),
            polling: false,
            absent_ns: 0,
            start,
            summary,
        }
    }

    /// Adds a line to the summary.
    pub(crate) fn note(&mut self, key: &str, value: impl Display) {
        self.summary.add(key, value);
    }

    #[inline]
    pub(crate) fn enter(&mut self) -> Stretch {
        let counted = self.instructions.as_mut().map(Instructions::pause);
        let timed = self.stopwatch.enter();
        counted.map_or(timed, |instructions| Stretch {
            cpu_ns: instructions,
            wall_ns: instructions,
            slept: false,
        })
    }

    /// The last thing to do before the program goes on.
    #[inline]
    pub(crate) fn resume(&mut self) {
        self.instructions.iter_mut().for_each(Instructions::resume);
    }

    /// Ends a call that came after `before` and did `events`; `None` if it polled in vain.
    #[inline]
    pub(crate) fn leave(&mut self, name: u64, before: Stretch, events: Option<&[Event]>) {
        let Stretch {
            cpu_ns, wall_ns, ..
        } = before;
        let was_polling = mem::replace(&mut self.polling, events.is_none());
        if before.slept && !was_polling {
            self.absent_ns += wall_ns - cpu_ns;
        }
        if was_polling && self.polling && cpu_ns < IDLE_NS && !signals::has_samples() {
            let known = self.polls.iter().position(|(known, _)| *known == name);
            let at = known.unwrap_or_else(|| {
                self.polls.push((name, [0; 4]));
                self.polls.len() - 1
            });
            let parts = [1, cpu_ns, wall_ns, self.stopwatch.leave()];
            let sums = self.polls[at].1.iter_mut();
            return sums.zip(parts).for_each(|(sum, part)| *sum += part);
        }
        self.add(events.unwrap_or_default());
        let call_ns = self.stopwatch.leave();
        let event = match events {
            Some(_) => Event::Call {
                name,
                cpu_ns,
                wall_ns,
                call_ns,
            },
            None => Event::Polls {
                name,
                count: 1,
                cpu_ns,
                wall_ns,
                call_ns,
            },
        };
        event.write(&mut self.buffer);
    }

    /// Logs the polls and samples that have gathered, and then `events`.
    #[inline]
    pub(crate) fn add(&mut self, events: &[Event]) {
        let buffer = &mut self.buffer;
        for (name, [count, cpu_ns, wall_ns, call_ns]) in self.polls.drain(..) {
            Event::Polls {
                name,
                count,
                cpu_ns,
                wall_ns,
                call_ns,
            }
            .write(buffer);
        }
        if signals::has_samples() {
            signals::take_samples(|address, count| Event::Sample { address, count }.write(buffer));
        }
        events.iter().for_each(|event| event.write(buffer));
        if buffer.len() >= BUFFER_BYTES {
            self.flush();
        }
    }

    pub(crate) fn finish(mut self, folder: &Path) {
        let Stretch {
            cpu_ns,
            wall_ns,
            slept,
        } = self.enter();
        self.software.advance(true);
        let end = Totals::now();
        self.absent_ns += if slept { wall_ns - cpu_ns } else { 0 };
        self.add(&[Event::End { cpu_ns, wall_ns }]);
        self.flush();
        // On a network's file system, another host sees the log only once it is closed.
        if let Err(error) = self.file.map(drop) {
            return give_up(folder, format!("its log could not be written: {error}"));
        }
        if let Some(Err(reason)) = self.instructions.as_ref().map(Instructions::check) {
            return give_up(folder, reason);
        }

        let mut summary = self.summary;
        summary.add(key::HOST, host());
        summary.add(key::PROCESS, process::id());
        summary.add(key::COMPUTING_NS, self.stopwatch.computing_ns);
        let elsewhere_ns = end.elsewhere_ns.saturating_sub(self.start.elsewhere_ns);
        summary.add(key::ELSEWHERE_NS, elsewhere_ns);
        let asleep_ns = end.asleep_ns.saturating_sub(self.start.asleep_ns);
        summary.add(key::ASLEEP_NS, asleep_ns.min(self.absent_ns));
        if let Some(bytes) = system::peak_bytes() {
            summary.add(key::PEAK_BYTES, bytes);
        }
        for (key, value) in [self.stopwatch.counters.summary(), self.software.summary()].concat() {
            summary.add(key, value);
        }
        for line in system::code_mappings() {
            summary.add(key::MAPPING, line);
        }
        summary.write(folder);
    }

    fn flush(&mut self) {
        if let Ok(file) = &mut self.file
            && let Err(error) = file.write_all(&self.buffer)
        {
            // If the disk is full, the program needs the room more.
            let _ = file.set_len(0);
            self.file = Err(error);
        }
        self.buffer.clear();
    }
}

impl Totals {
    fn now() -> Self {
        let awake_ns = system::queued_ns() + system::now_ns(system::THREAD_CPU);
        Self {
            asleep_ns: system::now_ns(system::MONOTONIC).saturating_sub(awake_ns),
            elsewhere_ns: system::cpu_elsewhere_ns(),
        }
    }
}
