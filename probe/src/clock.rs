//! A rank's two clocks, in nanoseconds; or one that counts instructions in place of both.

use std::cell::Cell;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use crate::counters::InstructionCounter;
use crate::instruction_clock::HARDWARE_CLOCK_VARIABLE;
use crate::record::Unavailable;

thread_local! {
    static DELEGATED_NS: Cell<u64> = const { Cell::new(0) };
}

/// Counts `time`, for which the calling thread has just slept while another process worked for it,
/// as the thread's own CPU time. Without that, a projection would take the work to be free.
pub fn add_delegated_time(time: Duration) {
    DELEGATED_NS.set(DELEGATED_NS.get() + time.as_nanos() as u64);
}

pub(crate) struct Clock(Option<InstructionCounter>);

impl Clock {
    /// The one that the launcher asked for.
    pub(crate) fn from_environment() -> Self {
        let counts = std::env::var_os(HARDWARE_CLOCK_VARIABLE).is_some_and(|value| value == "1");
        Self(counts.then(InstructionCounter::open))
    }

    /// Wall time. All processes of one host share this clock; other hosts have their own.
    #[inline]
    pub(crate) fn wall_ns(&mut self) -> u64 {
        match &mut self.0 {
            None => read(ClockId::Monotonic),
            Some(counter) => counter.read(),
        }
    }

    pub(crate) fn cpu_ns(&mut self) -> u64 {
        self.0
            .as_mut()
            .map_or_else(|| cpu_ns() + DELEGATED_NS.get(), InstructionCounter::read)
    }

    /// Why the instructions that were asked for are not all there.
    pub(crate) fn fault(self) -> Option<Unavailable> {
        self.0?.fault()
    }
}

/// Time for which the calling thread has had a processor. Reading it is a system call.
pub(crate) fn cpu_ns() -> u64 {
    read(ClockId::ThreadCPUTime)
}

#[inline]
fn read(clock: ClockId) -> u64 {
    let time = clock_gettime(clock);
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}
