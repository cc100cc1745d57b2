//! Ranking and truncation, on as many individuals as a level at M = 400 or 6400 creates.

use criterion::Criterion;
use femoea_solver::{Lists, benchmark};

use crate::timings::Timings;

pub(crate) fn bench(criterion: &mut Criterion) {
    for (work, thickness) in [("ranking", 1.0), ("truncation", 0.0)] {
        let (mut group, mut timings) = (criterion.benchmark_group(work), Timings::default());
        group.sample_size(10);
        for (name, lists, rows) in [
            ("plain/6400", Lists::Plain, 6400),
            ("sorted/6400", Lists::Sorted, 6400),
            ("sorted/102400", Lists::Sorted, 102_400),
        ] {
            timings.bench(
                &mut group,
                name,
                benchmark::selection(lists, rows, thickness),
            );
        }
        group.finish();
        timings.print_ratio("plain/6400", "sorted/6400", "");
        timings.print_ratio("sorted/102400", "sorted/6400", "");
    }
}
