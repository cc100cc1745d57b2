//! The probe as a measured program sees it.

mod counters;
mod files;
mod hardware;
mod interception;
mod memory;
mod recording;

use std::time::Duration;

use femoea_probe::{Counters, Options, Probe, RankProfile, Region};
use rustix::time::{ClockId, clock_gettime};

fn everything() -> Options {
    Options {
        counters: Counters::Hardware,
        trace: true,
        ..Options::default()
    }
}

fn region<'a>(profile: &'a RankProfile, name: &str) -> &'a Region {
    profile
        .regions
        .iter()
        .find(|region| region.name == name)
        .unwrap()
}

/// Computes for so much CPU time, however long that takes.
fn burn(milliseconds: u64) {
    let now = || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap();
    let end = now() + Duration::from_millis(milliseconds);
    while now() < end {}
}

fn inside(probe: &Probe, name: &'static str, work: impl FnOnce()) {
    let _region = probe.region(name);
    work();
}

/// Runs the test of this name in a process of its own, through `wrapper`. Returns that process's
/// output to the parent, and `None` to the child, which goes on with the test.
#[cfg(target_os = "linux")]
fn in_own_process(test: &str, wrapper: &[&str]) -> Option<std::process::Output> {
    const CHILD: &str = "FEMOEA_TEST_CHILD";
    if std::env::var_os(CHILD).is_some() {
        return None;
    }
    let mut command = std::process::Command::new("env");
    command.args(wrapper).arg(std::env::current_exe().unwrap());
    let output = command
        .args(["--exact", test, "--nocapture"])
        .env(CHILD, "1")
        .output()
        .unwrap();
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stdout).contains("1 passed"),
        "{output:?}"
    );
    Some(output)
}
