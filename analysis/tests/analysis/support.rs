//! What tests share, and what they need from outside the repository.

use std::path::PathBuf;

use femoea_analysis::optimiser::front::Points;
use femoea_analysis::parallel::grid::Axes;
use femoea_analysis::parallel::results::Variant;

pub(crate) use femoea_testkit::{outside_data as test_data, python};

pub(crate) fn fixture(name: &str) -> PathBuf {
    PathBuf::from_iter([env!("CARGO_MANIFEST_DIR"), "tests", "fixtures", name])
}

/// A variant called `mine`, with whole numbers on its axes.
pub(crate) fn variant(axes: &[(&str, &[usize])]) -> Variant {
    let mut variant = Variant::new("mine", Axes::default());
    for (axis, values) in axes {
        let values = values.iter().map(|&value| value.into());
        variant.axes.set(axis, values.collect());
    }
    variant
}

/// Settings that make a property test repeatable.
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

/// For each point, whether `Points::non_dominated` keeps it or its equal.
pub(crate) fn non_dominated_mask(points: &Points) -> Vec<bool> {
    let kept = points.non_dominated();
    let is_kept = |point| kept.iter().any(|other| other == point);
    points.iter().map(is_kept).collect()
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let allowed = tolerance * expected.abs().max(1.0);
    assert!(
        (found - expected).abs() <= allowed,
        "found {found}, expected {expected}"
    );
}
