//! What one timed region costs, beside the two clock readings that no timer can do without.

#![allow(missing_docs)]

use std::hint::black_box;
use std::time::Instant;

use criterion::{Criterion, criterion_group, criterion_main};
use femoea_probe::{Counters, Options, Probe};

fn region(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("region");
    group.bench_function("two clock readings", |bencher| {
        bencher.iter(|| (Instant::now(), Instant::now()))
    });
    for (name, probe) in [
        ("disabled", Probe::disabled()),
        ("timed", Probe::new(0, 1, &Options::default())),
    ] {
        let _run = probe.region("run");
        // The region is the last of several, as it is found by a search.
        for sibling in ["create", "select", "update", "check"] {
            drop(probe.region(sibling));
        }
        group.bench_function(name, |bencher| {
            bencher.iter(|| drop(probe.region(black_box("improve"))))
        });
    }

    // Short regions skip the system calls, so these last long enough to make them all.
    let work = || {
        let start = Instant::now();
        while start.elapsed().as_nanos() < 30_000 {}
    };
    group.bench_function("30 µs of work alone", |bencher| bencher.iter(work));
    for (name, counters) in [
        ("traced", Counters::Off),
        ("traced and counted", Counters::Hardware),
    ] {
        let probe = Probe::new(
            0,
            1,
            &Options {
                counters,
                trace: true,
                ..Options::default()
            },
        );
        let _run = probe.region("run");
        group.bench_function(format!("30 µs of work, {name}"), |bencher| {
            bencher.iter(|| {
                let _region = probe.region("improve");
                work();
            });
        });
    }
}

criterion_group!(benches, region);
criterion_main!(benches);
