//! Cuts a thread's time into computing and MPI.
//!
//! The wall clock and any hardware counters are read at each cut. The CPU clock costs a system call,
//! so it is read only at cuts that come long enough after the last reading. In between, the thread
//! is taken to have kept its processor.

use crate::counters::Group;
use crate::system::{self, MONOTONIC, THREAD_CPU, now_ns};

const READING_NS: u64 = 25_000;
/// Where ranks share cores, any call that is not over at once may have given its processor away.
const SHARED_READING_NS: u64 = 2_000;
/// After this long off the processor, it is worth asking whether the thread slept.
const ABSENCE_NS: u64 = 50_000;

#[derive(Clone, Copy, Default)]
pub(crate) struct Stretch {
    pub(crate) cpu_ns: u64,
    pub(crate) wall_ns: u64,
    /// Whether the thread slept or blocked in it.
    pub(crate) slept: bool,
}

pub(crate) struct Stopwatch {
    /// Counts only outside MPI.
    pub(crate) counters: Group,
    pub(crate) computing_ns: u64,
    after_call_ns: u64,
    cut_ns: u64,
    read_at_ns: u64,
    cpu_read_ns: u64,
    sleeps: i64,
}

impl Stopwatch {
    /// The first stretch begins now.
    pub(crate) fn start(mut counters: Group, shares_cores: bool) -> Self {
        counters.advance(false);
        let (sleeps, cpu_read_ns, now) = (system::sleeps(), now_ns(THREAD_CPU), now_ns(MONOTONIC));
        Self {
            counters,
            computing_ns: 0,
            after_call_ns: if shares_cores {
                SHARED_READING_NS
            } else {
                READING_NS
            },
            cut_ns: now,
            read_at_ns: now,
            cpu_read_ns,
            sleeps,
        }
    }

    /// The time of the last cut.
    pub(crate) fn cut_ns(&self) -> u64 {
        self.cut_ns
    }

    /// Ends a stretch of computing.
    #[inline]
    pub(crate) fn enter(&mut self) -> Stretch {
        let now = now_ns(MONOTONIC);
        self.counters.advance(true);
        let began = std::mem::replace(&mut self.cut_ns, now);
        let wall_ns = now - began;
        if wall_ns < READING_NS {
            self.computing_ns += wall_ns;
            return Stretch {
                cpu_ns: wall_ns,
                wall_ns,
                slept: false,
            };
        }
        let cpu_now = now_ns(THREAD_CPU);
        let earlier_ns = self.cpu_read_ns + (began - self.read_at_ns);
        let cpu_ns = cpu_now.saturating_sub(earlier_ns).min(wall_ns);
        self.computing_ns += cpu_ns;
        let slept = self.read(now, cpu_now);
        Stretch {
            cpu_ns,
            wall_ns,
            slept,
        }
    }

    /// Ends a call, and returns its wall time.
    #[inline]
    pub(crate) fn leave(&mut self) -> u64 {
        self.counters.advance(false);
        let mut now = now_ns(MONOTONIC);
        if now - self.read_at_ns >= self.after_call_ns {
            self.read(now, now_ns(THREAD_CPU));
            now = self.read_at_ns;
        }
        now - std::mem::replace(&mut self.cut_ns, now)
    }

    /// Returns whether the thread has slept since the last reading.
    fn read(&mut self, now: u64, mut cpu_now: u64) -> bool {
        let used_ns = cpu_now - self.cpu_read_ns;
        let mut slept = false;
        if (now - self.read_at_ns).saturating_sub(used_ns) >= ABSENCE_NS {
            let before = std::mem::replace(&mut self.sleeps, system::sleeps());
            slept = self.sleeps > before;
            // That system call is no part of the next stretch.
            cpu_now = now_ns(THREAD_CPU);
        }
        (self.cpu_read_ns, self.read_at_ns) = (cpu_now, now_ns(MONOTONIC));
        slept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counters::SOFTWARE;
    use crate::log::key;

    fn spin(cpu_ns: u64) {
        let start = now_ns(THREAD_CPU);
        while now_ns(THREAD_CPU) - start < cpu_ns {}
    }

    /// Few virtual machines have hardware events, so the kernel's own task clock stands in.
    #[test]
    fn counters_and_cpu_time_leave_out_what_happens_in_mpi() {
        let counters = Group::open(&[("task_clock", 1, 1, false)]);
        let mut stopwatch = Stopwatch::start(counters, false);
        for _ in 0..10 {
            spin(2_000_000);
            stopwatch.enter();
            spin(20_000_000);
            stopwatch.leave();
        }
        assert!((19_000_000..40_000_000).contains(&stopwatch.computing_ns));
        let (line, value) = stopwatch.counters.summary().remove(0);
        if line == key::UNCOUNTED {
            return femoea_testkit::skip("perf events");
        }
        let count: u64 = value.split(' ').nth(1).unwrap().parse().unwrap();
        assert!((15_000_000..110_000_000).contains(&count), "{count}");
    }

    #[test]
    fn a_short_stretch_keeps_its_own_events_and_gets_none_of_a_call() {
        const APART: usize = 2 << 20;
        let mut memory = vec![0_u8; 201 * APART];
        // The allocator has touched the first page.
        let mut pages = memory.iter_mut().step_by(APART).skip(1);
        let mut fault = || *std::hint::black_box(pages.next().unwrap()) = 1;
        let mut stopwatch = Stopwatch::start(Group::open(&SOFTWARE[..1]), false);
        for _ in 0..50 {
            fault();
            stopwatch.enter();
            (0..3).for_each(|_| fault());
            spin(100_000);
            stopwatch.leave();
        }
        if !stopwatch.counters.has_always_run() {
            return femoea_testkit::skip("perf events");
        }
        let faults = stopwatch.counters.first_total();
        assert!((50..55).contains(&faults), "{faults}");
    }
}
