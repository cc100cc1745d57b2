use std::hint::black_box;
use std::process::Command;

use femoea_analysis::parallel::callgrind::{Caches, Error, Level, SimulatedCounts};
use femoea_probe::{Counters, Event, Options, Probe, Profile};

const LINES: u64 = 2048;

/// Each rank reads the same 128 KiB: once in `first`, ten times in `again`, and five while it waits.
fn walk(out: &std::path::Path) {
    let memory = vec![0_u8; 64 * LINES as usize];
    let read = |times| {
        (0..times).for_each(|_| {
            memory
                .iter()
                .step_by(64)
                .for_each(|byte| _ = black_box(*byte))
        })
    };
    let records = [0, 1].map(|rank| {
        let probe = Probe::new(
            rank,
            2,
            &Options {
                counters: Counters::Simulated,
                ..Options::default()
            },
        );
        for (name, times) in [("first", 1), ("again", 10)] {
            let _region = probe.region(name);
            read(times);
            probe.collective(0, || read(5));
        }
        probe.finish()
    });
    femoea_probe::write(out, &records).unwrap();
}

#[test]
fn simulated_misses_are_those_of_each_ranks_own_cache_without_its_waiting() {
    const OUT: &str = "FEMOEA_TEST_WALK";
    if let Some(out) = std::env::var_os(OUT) {
        return walk(out.as_ref());
    }
    let dir = tempfile::tempdir().unwrap();
    let mut caches = Caches::default();
    caches.l2.kib = 64;
    let mut profile = None;
    for level in [Level::L2, Level::L3] {
        let log = dir.path().join("100%.log");
        let mut valgrind = Command::new("valgrind");
        valgrind
            .args(caches.valgrind_options(level, log.to_str().unwrap()))
            .arg(std::env::current_exe().unwrap());
        if femoea_testkit::program("valgrind").is_none() {
            return;
        }
        let output = valgrind
            .arg("simulated_misses_are_those")
            .env(OUT, dir.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        let mut counts = SimulatedCounts::default();
        counts.add(&std::fs::read(&log).unwrap()[..]).unwrap();
        let profile = profile.get_or_insert_with(|| Profile::read(dir.path()).unwrap().unwrap());
        counts.apply(profile, level).unwrap();
    }
    let profile = profile.unwrap();
    assert!(profile.is_simulated() && profile.peak_memory_bytes().is_none());
    for rank in &profile.ranks {
        for (event, passes) in [
            (Event::L1Misses, [1, 10]),
            (Event::L2Misses, [1, 10]),
            (Event::LastLevelMisses, [1, 0]),
        ] {
            for (region, passes) in rank.regions.iter().zip(passes) {
                let (found, least) = (rank.count(region, event).unwrap(), passes * LINES);
                let slack = 200 + least / 50;
                assert!(
                    (least..least + slack).contains(&found),
                    "{event} in {}: {found}",
                    region.name
                );
            }
        }
    }
}

fn status(label: &str, thread: u32, totals: &str) -> String {
    format!(
        "**7** femoea-probe {label}\nevents: Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw\ncurrent-tid: {thread}\nevents-{thread}: {totals}\n"
    )
}

#[test]
fn ranks_that_shared_a_cache_or_left_no_counts_are_refused() {
    let add = |log: String| SimulatedCounts::default().add(log.as_bytes());
    assert!(matches!(
        add(status("0 0", 1, "5") + &status("1 0", 2, "5")),
        Err(Error::SharedCache)
    ));
    assert!(matches!(
        add(status("0 0", 1, "5") + &status("0 0", 1, "4")),
        Err(Error::Damaged(8))
    ));
    assert!(matches!(
        add(status("0 0", 1, "five")),
        Err(Error::Damaged(4))
    ));
    let mut profile = Profile::default();
    profile.ranks.push(Default::default());
    assert!(matches!(
        SimulatedCounts::default().apply(&mut profile, Level::L3),
        Err(Error::NoCounts(0))
    ));
}

#[test]
fn a_geometry_that_valgrind_cannot_simulate_is_refused_with_one_that_it_can() {
    let check = |text: &str| toml::from_str::<Caches>(text).unwrap().validate();
    assert_eq!(check(""), Ok(()));
    assert!(
        check("l3 = { kib = 20480, ways = 16 }")
            .unwrap_err()
            .ends_with("give 32768 KiB")
    );
    assert_eq!(check("l3 = { kib = 32768, ways = 16 }"), Ok(()));
    for wrong in [
        "outer = []",
        "outer = ['l2', 'l2']",
        "line_bytes = 48",
        "l1 = { kib = 32, ways = 0 }",
    ] {
        assert!(check(wrong).is_err(), "{wrong}");
    }
}
