use std::time::Duration;

use femoea_probe::{Action, Options, Probe};

use crate::{burn, everything, inside, region};

const MS: u64 = 1_000_000;

#[test]
fn each_call_path_has_its_own_totals_and_exclusive_times_add_up() {
    let probe = Probe::new(0, 1, &Options::default());
    inside(&probe, "run", || {
        for _ in 0..3 {
            inside(&probe, "improve", || inside(&probe, "select", || burn(1)));
        }
        inside(&probe, "select", || ());
    });
    let profile = probe.finish().profile;
    let calls: Vec<_> = (0..4)
        .map(|at| (profile.path(at).join(" > "), profile.regions[at].calls))
        .collect();
    let expected = [
        ("run", 1),
        ("run > improve", 3),
        ("run > improve > select", 3),
        ("run > select", 1),
    ];
    assert_eq!(
        calls,
        expected.map(|(path, calls)| (path.to_owned(), calls))
    );
    let exclusive: u64 = profile
        .regions
        .iter()
        .map(|region| region.exclusive_ns)
        .sum();
    assert_eq!(exclusive, profile.regions[0].inclusive_ns);
    let inner = &profile.regions[2];
    assert!(inner.call_times.quantile_ns(0.0).unwrap() > MS * 98 / 100);
    assert_eq!(
        inner
            .call_times
            .buckets()
            .map(|(_, calls)| calls)
            .sum::<u64>(),
        3
    );
    assert_eq!(inner.cpu_ns, None);
}

#[test]
fn neither_spinning_in_a_receive_nor_sleeping_counts_as_work() {
    let probe = Probe::new(0, 2, &everything());
    inside(&probe, "run", || {
        burn(5);
        std::thread::sleep(Duration::from_millis(60));
        probe.receive(1, || {
            burn(60);
            24
        });
    });
    let record = probe.finish();
    let run = region(&record.profile, "run");
    assert!((4 * MS..35 * MS).contains(&run.cpu_ns.unwrap()), "{run:?}");
    assert!(run.communication_ns >= 59 * MS && run.computing_ns() >= 64 * MS);
    let steps = record.trace.unwrap().steps;
    assert_eq!(
        steps.iter().map(|step| step.cpu_ns).sum::<u64>(),
        run.cpu_ns.unwrap()
    );
    assert_eq!(steps[1].action_wall_ns, run.communication_ns);
}

#[test]
fn only_messages_inside_a_region_are_recorded_and_closures_give_their_values() {
    let probe = Probe::new(1, 4, &everything());
    assert_eq!(probe.send(0, 999, || "outside"), "outside");
    inside(&probe, "exchange", || {
        probe.send(2, 100, || {
            inside(&probe, "within a send", || probe.send(3, 999, || ()))
        });
        assert_eq!(probe.receive_any(|| ("value", 3, 7)), "value");
        probe.collective(8, || ());
        probe.communicate(|| ());
    });
    let record = probe.finish();
    let [totals] = &record.profile.regions[..] else {
        panic!("one region")
    };
    assert_eq!(
        (
            totals.messages_sent,
            totals.bytes_sent,
            totals.messages_received,
            totals.bytes_received
        ),
        (2, 108, 1, 7)
    );
    let actions: Vec<Action> = record
        .trace
        .unwrap()
        .steps
        .iter()
        .map(|step| step.action)
        .collect();
    let expected = [
        Action::Enter { region: 0 },
        Action::Send {
            peer: 2,
            bytes: 100,
        },
        Action::Receive { peer: 3, bytes: 7 },
        Action::Collective { bytes: 8 },
        Action::Other,
        Action::Exit,
    ];
    assert_eq!(actions, expected);
}

#[test]
fn a_full_trace_counts_what_it_drops_and_the_profile_stays_whole() {
    let probe = Probe::new(
        0,
        1,
        &Options {
            trace_limit: 7,
            ..everything()
        },
    );
    (0..10).for_each(|_| inside(&probe, "step", || ()));
    let record = probe.finish();
    let trace = record.trace.unwrap();
    assert_eq!(
        (
            trace.steps.len(),
            trace.dropped,
            record.profile.regions[0].calls
        ),
        (7, 13, 10)
    );
}

#[test]
fn the_histogram_holds_every_call_however_many() {
    let probe = Probe::new(0, 1, &Options::default());
    (0..1000).for_each(|_| inside(&probe, "step", || ()));
    let times = &probe.finish().profile.regions[0].call_times;
    assert_eq!(times.buckets().map(|(_, calls)| calls).sum::<u64>(), 1000);
}

#[test]
fn a_deep_recursion_is_bounded_and_its_dropped_calls_are_counted() {
    let probe = Probe::new(0, 1, &Options::default());
    let guards: Vec<_> = (0..5000).map(|_| probe.region("descend")).collect();
    drop(guards);
    let profile = probe.finish().profile;
    assert_eq!((profile.regions.len(), profile.dropped_calls), (4096, 904));
}

#[test]
fn a_guard_that_is_dropped_late_or_never_ends_no_other_region() {
    let probe = Probe::new(0, 1, &Options::default());
    let (outer, late) = (probe.region("first"), probe.region("late"));
    drop(outer);
    std::mem::forget([probe.region("second"), probe.region("open")]);
    drop(late);
    inside(&probe, "last", || ());
    let profile = probe.finish().profile;
    assert_eq!(profile.path(4), ["second", "open", "last"]);
    assert!(profile.regions.iter().all(|region| region.calls == 1));
}

#[test]
fn a_disabled_probe_runs_the_closures_and_records_nothing() {
    let probe = Probe::disabled();
    inside(&probe, "run", || assert_eq!(probe.receive(0, || 5), 5));
    assert_eq!(probe.finish().profile.regions, []);
}
