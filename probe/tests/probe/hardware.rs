//! Counts through the kernel's own driver, against loops of known length. The harness's tests run
//! these in an emulated Arm machine, since few virtual machines have counters.

#![cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]

use femoea_probe::{Event, HARDWARE_CLOCK_VARIABLE, Probe, RankProfile, check_counters};

use crate::counters::can_count;
use crate::{everything, in_own_process, inside, region};

#[allow(unsafe_code)]
fn execute(instructions: u64) {
    let turns = instructions / 4;
    // SAFETY: each loop only counts its own register down, and changes the flags.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("2: nop", "nop", "sub {0}, 1", "jnz 2b", inout(reg) turns => _);
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("2: nop", "nop", "sub {0}, {0}, #1", "cbnz {0}, 2b", inout(reg) turns => _);
    }
}

fn instructions(profile: &RankProfile, name: &str) -> f64 {
    let count = profile.count(region(profile, name), Event::Instructions);
    count.unwrap() as f64
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(error < share, "{found} counted, of {expected}");
}

#[test]
fn each_procedure_gets_its_own_instructions_and_none_of_communication() {
    if !can_count(Event::Instructions) {
        return;
    }
    let probe = Probe::new(0, 1, &everything());
    inside(&probe, "outer", || {
        execute(100_000_000);
        inside(&probe, "inner", || {
            execute(30_000_000);
            probe.send(0, 8, || execute(200_000_000));
            execute(20_000_000);
        });
    });
    let profile = probe.finish().profile;
    let share = if profile.counted[0].coverage < 1.0 {
        0.1
    } else {
        0.002
    };
    assert_near(instructions(&profile, "outer"), 100e6, share);
    assert_near(instructions(&profile, "inner"), 50e6, share);
}

/// The probe's own instructions are the same in each case, and so drop out of the differences.
#[test]
fn the_shortest_stretches_go_to_computing_and_the_shortest_messages_do_not() {
    if !can_count(Event::Instructions) {
        return;
    }
    let each_turn = |computing, communicating| {
        let probe = Probe::new(0, 1, &everything());
        inside(&probe, "loop", || {
            for _ in 0..1000 {
                execute(computing);
                probe.communicate(|| execute(communicating));
            }
        });
        instructions(&probe.finish().profile, "loop") / 1000.0
    };
    assert_near(each_turn(604, 40_000) - each_turn(4, 40_000), 600.0, 0.1);
    let leaked = each_turn(40_000, 604) - each_turn(40_000, 4);
    assert!(leaked.abs() < 60.0, "{leaked}");
}

#[test]
fn with_more_events_than_counters_the_counts_are_scaled_to_the_truth() {
    if !can_count(Event::Instructions) {
        return;
    }
    // No processor has a counter for each event of so many probes.
    let probes = [(); 10].map(|()| Probe::new(0, 1, &everything()));
    let regions = probes.each_ref().map(|probe| probe.region("loop"));
    execute(2_000_000_000);
    drop(regions);
    for probe in probes {
        let profile = probe.finish().profile;
        let counted = profile.counted[0];
        assert_eq!(counted.event, Event::Instructions, "{:?}", profile.missing);
        assert!(counted.coverage < 0.9, "{counted:?}");
        assert_near(instructions(&profile, "loop"), 2e9, 0.1);
    }
}

#[test]
fn the_hardware_clock_gives_instructions_for_times() {
    let test = "hardware::the_hardware_clock_gives_instructions_for_times";
    if !can_count(Event::Instructions)
        || in_own_process(test, &[&format!("{HARDWARE_CLOCK_VARIABLE}=1")]).is_some()
    {
        return;
    }
    let mut options = everything();
    options.counters = femoea_probe::Counters::Off;
    let probe = Probe::new(0, 1, &options);
    inside(&probe, "loop", || {
        execute(100_000_000);
        probe.send(0, 8, || execute(40_000_000));
    });
    let profile = probe.finish().profile;
    assert_eq!(profile.missing, []);
    assert_near(profile.regions[0].cpu_ns.unwrap() as f64, 100e6, 0.001);
}

#[test]
fn the_check_confirms_instructions_and_no_cache_event_that_is_not_counted() {
    if !can_count(Event::Instructions) {
        return;
    }
    let (check, (counted, _)) = (check_counters(), femoea_probe::available_counters());
    println!("{check}");
    assert!(check.confirms(Event::Instructions), "{check}");
    let has_misses = counted.iter().any(|it| Event::MISSES.contains(&it.event));
    assert!(has_misses || !check.confirms_cache_misses());
}
