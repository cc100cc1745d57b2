//! Tells valgrind's callgrind what to count, and for which region.
//!
//! Callgrind writes its totals at each change of region, under a [`DumpLabel`]. Whoever launched
//! it adds them to the profile afterwards. Outside valgrind every request does nothing.

use std::ffi::CString;
use std::fmt;

// Request codes from valgrind.h and callgrind.h, which promise never to change them.
const RUNNING_ON_VALGRIND: usize = 0x1001;
const CALLGRIND: usize = (b'C' as usize) << 24 | (b'T' as usize) << 16;
const TOGGLE_COLLECT: usize = CALLGRIND + 2;
const DUMP_STATS_AT: usize = CALLGRIND + 3;
const START_INSTRUMENTATION: usize = CALLGRIND + 4;

/// No cache that valgrind simulates has shorter lines.
const SHORTEST_LINE_BYTES: usize = 32;

/// Says whose events one of callgrind's dumps holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DumpLabel {
    /// The rank.
    pub rank: usize,
    /// An index into the rank's regions.
    pub region: usize,
}

impl DumpLabel {
    /// Reads a label back; `None` for any other text.
    pub fn parse(text: &str) -> Option<Self> {
        let (rank, region) = text.strip_prefix("femoea-probe ")?.split_once(' ')?;
        Some(Self {
            rank: rank.parse().ok()?,
            region: region.parse().ok()?,
        })
    }
}

impl fmt::Display for DumpLabel {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "femoea-probe {} {}", self.rank, self.region)
    }
}

/// Expects callgrind's `--instr-atstart=no --collect-atstart=no`.
pub(crate) struct Simulator {
    rank: usize,
    collecting: bool,
}

impl Simulator {
    /// Starts simulating with empty caches, whatever ran in this process before.
    pub(crate) fn start(rank: usize, cache_bytes: usize) -> Self {
        if request(RUNNING_ON_VALGRIND, 0) != 0 {
            request(START_INSTRUMENTATION, 0);
            // Replacement is least-recently-used, so reading a cache's worth evicts all else.
            // Restarting the instrumentation would too, but makes valgrind translate all code anew.
            let filler = std::hint::black_box(vec![0_u8; cache_bytes]);
            let lines = filler.iter().step_by(SHORTEST_LINE_BYTES);
            std::hint::black_box(lines.fold(0, |all, byte| all | byte));
        }
        Self {
            rank,
            collecting: false,
        }
    }

    pub(crate) fn collect(&mut self, wanted: bool) {
        if std::mem::replace(&mut self.collecting, wanted) != wanted {
            request(TOGGLE_COLLECT, 0);
        }
    }

    /// Charges all events since the last charge to `region`.
    pub(crate) fn charge(&self, region: usize) {
        let label = DumpLabel {
            rank: self.rank,
            region,
        };
        let label = CString::new(label.to_string()).expect("a label has no zero byte");
        request(DUMP_STATS_AT, label.as_ptr() as usize);
    }
}

/// Makes a valgrind client request: a sequence that changes nothing on a real processor, and that
/// valgrind recognises. Returns 0 outside valgrind, and on other architectures.
#[allow(unsafe_code, unused_mut, unused_variables)]
fn request(code: usize, argument: usize) -> usize {
    let block = [code, argument, 0, 0, 0, 0];
    let mut result = 0;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the rotations add up to 128 bits and the exchange is of a register with itself, so
    // only flags change. Valgrind reads `block` and any string it names, and writes rdx.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") block.as_ptr(), inout("rdx") result, options(nostack),
        );
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: the rotations add up to 128 bits and the `orr` is of a register with itself, so
    // nothing changes. Valgrind reads `block` and any string it names, and writes x3.
    unsafe {
        std::arch::asm!(
            "ror x12, x12, #3", "ror x12, x12, #13", "ror x12, x12, #51", "ror x12, x12, #61",
            "orr x10, x10, x10",
            in("x4") block.as_ptr(), inout("x3") result, options(nostack),
        );
    }
    result
}
