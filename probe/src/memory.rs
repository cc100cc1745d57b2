//! The process's resident memory, from Linux's `/proc`. Elsewhere every answer is `None`.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::sync::LazyLock;

/// Starts the high-water mark afresh, so that a run is not charged for the runs before it.
/// Returns whether the system could.
pub(crate) fn reset_peak() -> bool {
    release_free_memory();
    fs::write("/proc/self/clear_refs", "5").is_ok()
}

/// The high-water mark.
pub(crate) fn peak_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: u64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024)
}

/// The present size.
pub(crate) fn resident_bytes() -> Option<u64> {
    static STATM: LazyLock<Option<File>> = LazyLock::new(|| File::open("/proc/self/statm").ok());
    let mut buffer = [0; 64];
    let length = STATM.as_ref()?.read_at(&mut buffer, 0).ok()?;
    let text = std::str::from_utf8(&buffer[..length]).ok()?;
    let pages: u64 = text.split(' ').nth(1)?.parse().ok()?;
    Some(pages * rustix::param::page_size() as u64)
}

/// glibc keeps freed pages resident, where they would count towards the next run's peak.
#[allow(unsafe_code)]
fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's signature. The call is thread-safe and touches only free memory.
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
