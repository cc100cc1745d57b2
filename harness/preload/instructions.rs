//! Counts the instructions between MPI calls, by a hardware counter or by our valgrind tool.

use std::env;

use crate::counters::{Group, HARDWARE};
use crate::log::{self, clock};
use crate::signals;

// The requests that `valgrind/clock.c` serves.
const RESUME: u64 = (b'F' as u64) << 24 | (b'C' as u64) << 16;
const PAUSE: u64 = RESUME + 1;
const TAKE_SAMPLE: u64 = RESUME + 2;

pub(crate) struct Instructions {
    /// `None` under valgrind.
    hardware: Option<Group>,
    /// Those of all finished stretches.
    total: u64,
}

impl Instructions {
    /// `None` if the harness asked for times.
    pub(crate) fn open() -> Result<Option<Self>, &'static str> {
        let hardware = match env::var(log::CLOCK_VARIABLE).as_deref() {
            Ok(clock::HARDWARE) => Some(Group::open(&HARDWARE[..1])),
            Ok(clock::VALGRIND) if request(RESUME) == 0 => return Err("it escaped valgrind"),
            Ok(clock::VALGRIND) => None,
            _ => return Ok(None),
        };
        let total = request(PAUSE);
        Ok(Some(Self { hardware, total }))
    }

    /// Whether it takes samples itself, in place of a timer.
    pub(crate) fn has_samples(&self) -> bool {
        self.hardware.is_none()
    }

    /// Starts a stretch.
    pub(crate) fn resume(&mut self) {
        match &mut self.hardware {
            Some(counter) => counter.advance(false),
            None => _ = request(RESUME),
        }
    }

    /// Ends a stretch, and returns its instructions.
    pub(crate) fn pause(&mut self) -> u64 {
        let total = match &mut self.hardware {
            Some(counter) => {
                counter.advance(true);
                counter.first_total()
            }
            None => {
                let total = request(PAUSE);
                while let address @ 1.. = request(TAKE_SAMPLE) {
                    signals::add_sample(address);
                }
                total
            }
        };
        total - std::mem::replace(&mut self.total, total)
    }

    /// Fails if some instructions were missed.
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        match self.hardware.as_ref().is_none_or(Group::has_always_run) {
            true => Ok(()),
            false => Err("it had no hardware counter of instructions to itself"),
        }
    }
}

/// A client request, which valgrind knows by its instructions. Elsewhere it returns 0.
fn request(code: u64) -> u64 {
    let block = [code, 0, 0, 0, 0, 0];
    let mut answer = 0;
    // SAFETY: the rotations come full circle, and the last instruction leaves its register as it
    // is. Valgrind reads `block`, and writes the answer's register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") block.as_ptr(), inout("rdx") answer, options(nostack),
        );
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!(
            "ror x12, x12, #3", "ror x12, x12, #13", "ror x12, x12, #51", "ror x12, x12, #61",
            "orr x10, x10, x10",
            in("x4") block.as_ptr(), inout("x3") answer, options(nostack),
        );
    }
    answer
}
