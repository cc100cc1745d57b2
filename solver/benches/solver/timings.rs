//! Keeps criterion's samples, so that two benchmarks of one run can be divided.

use std::collections::HashMap;
use std::hint::black_box;
use std::time::Instant;

use criterion::BenchmarkGroup;
use criterion::measurement::WallTime;

#[derive(Default)]
pub(crate) struct Timings(HashMap<String, Vec<f64>>);

impl Timings {
    pub(crate) fn bench<T>(
        &mut self,
        group: &mut BenchmarkGroup<WallTime>,
        name: &str,
        mut work: impl FnMut() -> T,
    ) {
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|iterations| {
                let start = Instant::now();
                (0..iterations).for_each(|_| drop(black_box(work())));
                let elapsed = start.elapsed();
                self.0
                    .entry(name.into())
                    .or_default()
                    .push(elapsed.as_secs_f64() / iterations as f64);
                elapsed
            });
        });
    }

    /// Whether the benchmark ran, which a filter may have prevented.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Prints the ratio of two medians, unless a filter left one of the benchmarks out.
    pub(crate) fn print_ratio(&self, slower: &str, faster: &str, target: &str) {
        let median = |name: &str| {
            let mut samples = self.0.get(name)?.clone();
            samples.sort_by(f64::total_cmp);
            Some(samples[samples.len() / 2])
        };
        if let (Some(above), Some(below)) = (median(slower), median(faster)) {
            println!("ratio {slower} : {faster} = {:.1}{target}", above / below);
        }
    }
}
