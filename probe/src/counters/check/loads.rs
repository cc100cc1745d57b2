//! Work whose events are known beforehand.

use std::fs;
use std::hint::black_box;
use std::path::Path;

/// Executes `instructions`, an even number above zero. Returns false on a processor for which there
/// is no such loop.
#[allow(unsafe_code)]
#[inline]
pub(super) fn execute(instructions: u64) -> bool {
    let turns = (instructions / 2).max(1);
    // SAFETY: each loop only counts its own register down, and changes the flags.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("2: dec {0}", "jnz 2b", inout(reg) turns => _, options(nomem, nostack));
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("2: subs {0}, {0}, #1", "b.ne 2b", inout(reg) turns => _, options(nomem, nostack));
    }
    cfg!(any(target_arch = "x86_64", target_arch = "aarch64"))
}

/// Processors fetch up to two lines of 64 bytes together.
const STRIDE_WORDS: usize = 128 / size_of::<usize>();

/// A cycle of loads, each of which needs the one before, in an order that no prefetcher follows.
pub(super) struct Walk {
    words: Vec<usize>,
    at: usize,
}

impl Walk {
    /// The cycle touches `bytes` of memory, rounded up to a power of two.
    pub(super) fn new(bytes: usize) -> Self {
        let stops = bytes.next_power_of_two() / (STRIDE_WORDS * size_of::<usize>());
        let mut words = vec![0; stops * STRIDE_WORDS];
        for stop in 0..stops {
            // With this multiplier and an odd step, the sequence has the full period.
            let next = stop.wrapping_mul(1_664_525).wrapping_add(1_013_904_223) % stops;
            words[stop * STRIDE_WORDS] = next * STRIDE_WORDS;
        }
        Self { words, at: 0 }
    }

    pub(super) fn load(&mut self, loads: u64) {
        let (words, mut at) = (self.words.as_slice(), self.at);
        for _ in 0..loads {
            at = words[at];
        }
        self.at = black_box(at);
    }
}

/// The sizes of the data caches in a processor's `cache` folder of sysfs, smallest first.
pub(super) fn cache_bytes(folder: &Path) -> Vec<usize> {
    let size = |entry: fs::DirEntry| {
        let field = |name| fs::read_to_string(entry.path().join(name)).ok();
        let kibibytes: usize = field("size")?.trim().strip_suffix('K')?.parse().ok()?;
        (field("type")?.trim() != "Instruction" && kibibytes > 0).then_some(kibibytes << 10)
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut sizes = Vec::from_iter(entries.filter_map(size));
    sizes.sort_unstable();
    sizes
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn a_walk_makes_every_stop_once_and_seldom_repeats_a_stride() {
        let mut walk = Walk::new(1 << 20);
        let stops = Vec::from_iter((0..8192).map(|_| {
            walk.load(1);
            walk.at
        }));
        assert_eq!(HashSet::<_>::from_iter(&stops).len(), 8192);
        let repeats = stops.windows(3).filter(|it| it[0] + it[2] == 2 * it[1]);
        assert!(repeats.count() < 8);
    }

    #[test]
    fn instruction_caches_are_left_out() {
        let sysfs = tempfile::tempdir().unwrap();
        let caches = [("Data", 48), ("Instruction", 32), ("Unified", 1280)];
        for (index, (kind, size)) in caches.into_iter().enumerate() {
            let cache = sysfs.path().join(format!("index{index}"));
            fs::create_dir(&cache).unwrap();
            fs::write(cache.join("type"), format!("{kind}\n")).unwrap();
            fs::write(cache.join("size"), format!("{size}K\n")).unwrap();
        }
        assert_eq!(cache_bytes(sysfs.path()), [48 << 10, 1280 << 10]);
    }
}
