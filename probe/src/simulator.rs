//! Tells valgrind's callgrind what to count, and for which region.
//!
//! At each change of region, valgrind's log gets a [`RegionLabel`] and callgrind's running totals,
//! as `callgrind_control` would ask for them. Whoever launched it adds the differences to the
//! profile afterwards.
//!
//! Callgrind's own dumps would give the same figures, but each walks all the code run so far and
//! takes milliseconds.

use std::ffi::CString;
use std::fmt;

// Request codes from valgrind.h and callgrind.h, which promise never to change them.
const RUNNING_ON_VALGRIND: usize = 0x1001;
const MONITOR_COMMAND: usize = 0x1202;
const PRINTF: usize = 0x1403;
const CALLGRIND: usize = (b'C' as usize) << 24 | (b'T' as usize) << 16;
const TOGGLE_COLLECT: usize = CALLGRIND + 2;
const START_INSTRUMENTATION: usize = CALLGRIND + 4;

/// No cache that is simulated has shorter lines.
const SHORTEST_LINE_BYTES: usize = 64;

/// The allocator maps a block this large afresh. A smaller one it would clear, which is slow here.
const UNTOUCHED_BYTES: usize = 64 << 20;

/// Says, in valgrind's log, whose events the next totals add.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RegionLabel {
    /// The rank.
    pub rank: usize,
    /// An index into the rank's regions.
    pub region: usize,
}

impl RegionLabel {
    /// Reads a label back; `None` for any other text.
    pub fn parse(text: &str) -> Option<Self> {
        let (rank, region) = text.strip_prefix("femoea-probe ")?.split_once(' ')?;
        Some(Self {
            rank: rank.parse().ok()?,
            region: region.parse().ok()?,
        })
    }
}

impl fmt::Display for RegionLabel {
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
    /// Starts simulating with empty caches, whatever ran in this process before. `None` outside
    /// valgrind.
    pub(crate) fn start(rank: usize, cache_bytes: usize) -> Option<Self> {
        if request(RUNNING_ON_VALGRIND, [0; 2]) == 0 {
            return None;
        }
        request(START_INSTRUMENTATION, [0; 2]);
        // Replacement is least-recently-used, so reading a cache's worth evicts all else.
        // Restarting the instrumentation would too, but makes valgrind translate all code anew.
        let filler = std::hint::black_box(vec![0_u8; cache_bytes.max(UNTOUCHED_BYTES)]);
        let lines = filler[..cache_bytes].iter().step_by(SHORTEST_LINE_BYTES);
        std::hint::black_box(lines.fold(0, |all, byte| all | byte));
        Some(Self {
            rank,
            collecting: false,
        })
    }

    pub(crate) fn collect(&mut self, wanted: bool) {
        if std::mem::replace(&mut self.collecting, wanted) != wanted {
            request(TOGGLE_COLLECT, [0; 2]);
        }
    }

    /// Charges all events since the last charge to `region`.
    pub(crate) fn charge(&self, region: usize) {
        let label = RegionLabel {
            rank: self.rank,
            region,
        };
        let label = CString::new(format!("{label}\n")).expect("a label has no zero byte");
        // Valgrind copies a `va_list`, of which a label without `%` reads nothing.
        let no_arguments = [0_usize; 4];
        request(
            PRINTF,
            [label.as_ptr() as usize, no_arguments.as_ptr() as usize],
        );
        request(MONITOR_COMMAND, [c"status internal".as_ptr() as usize, 0]);
    }
}

/// Makes a valgrind client request: a sequence that changes nothing on a real processor, and that
/// valgrind recognises. Returns 0 outside valgrind, and on other architectures.
#[allow(unsafe_code, unused_mut, unused_variables)]
fn request(code: usize, [first, second]: [usize; 2]) -> usize {
    let block = [code, first, second, 0, 0, 0];
    let mut result = 0;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the rotations add up to 128 bits and the exchange is of a register with itself, so
    // only flags change. Valgrind reads `block` and what it points to, and writes rdx.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") block.as_ptr(), inout("rdx") result, options(nostack),
        );
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: the rotations add up to 128 bits and the `orr` is of a register with itself, so
    // nothing changes. Valgrind reads `block` and what it points to, and writes x3.
    unsafe {
        std::arch::asm!(
            "ror x12, x12, #3", "ror x12, x12, #13", "ror x12, x12, #51", "ror x12, x12, #61",
            "orr x10, x10, x10",
            in("x4") block.as_ptr(), inout("x3") result, options(nostack),
        );
    }
    result
}
