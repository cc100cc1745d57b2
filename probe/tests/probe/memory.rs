#![cfg(target_os = "linux")]

use std::hint::black_box;

use femoea_probe::{Options, Probe};

use crate::{in_own_process, inside, region};

#[test]
fn peak_memory_is_that_of_the_run_and_not_of_earlier_ones() {
    if in_own_process(
        "memory::peak_memory_is_that_of_the_run_and_not_of_earlier_ones",
        &[],
    )
    .is_some()
    {
        return;
    }
    let run = |megabytes: usize| {
        let probe = Probe::new(0, 1, &Options::default());
        inside(&probe, "before", || ());
        let mut blocks = Vec::new();
        inside(&probe, "fill", || {
            blocks.extend((0..megabytes * 100).map(|_| vec![1_u8; 10_000]))
        });
        // The last block keeps the allocator from shrinking its heap by itself.
        black_box(blocks.pop().unwrap().leak());
        drop(blocks);
        probe.finish().profile
    };
    let (large, small) = (run(60), run(5));
    assert!(large.peak_memory_bytes.unwrap() > 58_000_000);
    assert!((4_000_000..30_000_000).contains(&small.peak_memory_bytes.unwrap()));
    let resident = |name| region(&large, name).resident_bytes.unwrap();
    assert!(resident("fill") > resident("before") + 55_000_000);
}
