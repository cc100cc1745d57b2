#![cfg(target_os = "linux")]

use std::hint::black_box;
use std::process::Command;

use femoea_probe::{Event, Probe, available_counters};

use crate::{everything, in_own_process, inside, region};

/// Whether the event counts here. Machines differ in that, so its absence is never a failure.
pub(crate) fn can_count(event: Event) -> bool {
    let (counted, missing) = available_counters();
    let reason = missing
        .iter()
        .find(|missing| missing.events.contains(&event));
    assert_eq!(
        counted.iter().any(|counted| counted.event == event),
        reason.is_none()
    );
    reason
        .inspect(|missing| {
            femoea_testkit::skip(&format!("a counter of {event} ({})", missing.because))
        })
        .is_none()
}

/// Touches fresh pages that are too far apart to share a huge page.
fn fault(times: usize) {
    const APART: usize = 2 << 20;
    let mut memory = vec![0_u8; times * APART];
    memory.iter_mut().step_by(APART).for_each(|byte| *byte = 1);
    black_box(memory);
}

#[test]
fn page_faults_go_to_the_region_that_made_them() {
    if !can_count(Event::PageFaults) {
        return;
    }
    let probe = Probe::new(0, 1, &everything());
    inside(&probe, "outer", || {
        inside(&probe, "faulting", || fault(100));
        probe.send(0, 0, || fault(300));
    });
    let profile = probe.finish().profile;
    let faults = |name| {
        profile
            .count(region(&profile, name), Event::PageFaults)
            .unwrap()
    };
    assert!(
        (100..130).contains(&faults("faulting")),
        "{}",
        faults("faulting")
    );
    assert!((300..350).contains(&faults("outer")), "{}", faults("outer"));
}

/// Compares our count of `event` in `work` with that of `perf stat` for the whole process.
fn agrees_with_perf_stat(test: &str, event: Event, perf_name: &str, work: fn()) {
    if !can_count(event) {
        return;
    }
    let perf = Command::new("perf")
        .args(["stat", "-e", perf_name, "true"])
        .output();
    if !femoea_testkit::need("perf", perf.is_ok_and(|output| output.status.success())) {
        return;
    }
    let Some(output) = in_own_process(
        test,
        &["perf", "stat", "-x,", "--no-scale", "-e", perf_name],
    ) else {
        let probe = Probe::new(0, 1, &everything());
        inside(&probe, "work", work);
        return eprintln!("{},ours", probe.finish().profile.total(event).unwrap());
    };
    let text = String::from_utf8_lossy(&output.stderr);
    let count = |name: &str| -> f64 {
        let lines = text.lines().filter(|line| line.contains(name));
        lines
            .filter_map(|line| line.split(',').next()?.parse::<f64>().ok())
            .sum()
    };
    let ratio = count("ours") / count(perf_name.trim_end_matches(":u"));
    assert!((0.93..1.05).contains(&ratio), "{text}");
}

#[test]
fn page_faults_agree_with_perf_stat() {
    let test = "counters::page_faults_agree_with_perf_stat";
    agrees_with_perf_stat(test, Event::PageFaults, "page-faults:u", || {
        rustix::thread::disable_transparent_huge_pages(true).unwrap();
        (0..1000).for_each(|_| fault(50));
    });
}

#[test]
fn instructions_agree_with_perf_stat() {
    let test = "counters::instructions_agree_with_perf_stat";
    agrees_with_perf_stat(test, Event::Instructions, "instructions:u", || {
        (0..200_000_000_u64).for_each(|step| {
            black_box(step);
        });
    });
}
