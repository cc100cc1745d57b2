//! The two clocks, in nanoseconds.

use rustix::time::{ClockId, clock_gettime};

/// Wall time. All processes of one host share this clock; other hosts have their own.
#[inline]
pub(crate) fn wall_ns() -> u64 {
    read(ClockId::Monotonic)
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
