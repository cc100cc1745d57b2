//! How many ranks can compute at once.

use std::collections::HashSet;
use std::path::Path;
use std::{fs, thread};

const SYSFS: &str = "/sys/devices/system/cpu";

/// The physical cores within this process's affinity mask and its cgroup's CPU quota.
pub(crate) fn usable_cores() -> usize {
    // The standard library knows the mask and the quota, but counts hardware threads.
    let threads = thread::available_parallelism().map_or(1, usize::from);
    count(Path::new(SYSFS), &allowed_cpus(), threads)
}

/// The hardware threads of a core, among those within the affinity mask.
pub(crate) fn threads_per_core() -> usize {
    let allowed = allowed_cpus();
    let cores = count(Path::new(SYSFS), &allowed, allowed.len());
    allowed.len().div_ceil(cores.max(1)).max(1)
}

fn count(sysfs: &Path, allowed: &[usize], threads: usize) -> usize {
    let siblings =
        |cpu| fs::read(sysfs.join(format!("cpu{cpu}/topology/thread_siblings_list"))).ok();
    match allowed.iter().map(siblings).collect::<Option<HashSet<_>>>() {
        Some(cores) if !cores.is_empty() => cores.len().min(threads),
        _ => threads,
    }
}

#[cfg(target_os = "linux")]
pub(super) fn allowed_cpus() -> Vec<usize> {
    use rustix::thread::{CpuSet, sched_getaffinity};

    let Ok(mask) = sched_getaffinity(None) else {
        return Vec::new();
    };
    (0..CpuSet::MAX_CPU)
        .filter(|&cpu| mask.is_set(cpu))
        .collect()
}

#[cfg(not(target_os = "linux"))]
pub(super) fn allowed_cpus() -> Vec<usize> {
    Vec::new()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cores_are_physical_and_within_the_mask_and_the_quota() {
        let sysfs = tempfile::tempdir().unwrap();
        for cpu in 0..8 {
            let topology = sysfs.path().join(format!("cpu{cpu}/topology"));
            fs::create_dir_all(&topology).unwrap();
            let siblings = format!("{},{}\n", cpu % 4, cpu % 4 + 4);
            fs::write(topology.join("thread_siblings_list"), siblings).unwrap();
        }
        let all: Vec<usize> = (0..8).collect();
        assert_eq!(count(sysfs.path(), &all, 8), 4);
        assert_eq!(count(sysfs.path(), &[0, 4, 1], 3), 2);
        assert_eq!(count(sysfs.path(), &all, 3), 3);
        assert_eq!(count(&sysfs.path().join("absent"), &all, 8), 8);
    }
}
