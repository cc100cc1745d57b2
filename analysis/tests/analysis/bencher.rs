//! The export of stored runs to Bencher.

use std::fs;

use femoea_analysis::export::bencher;
use femoea_analysis::results::{
    Instance, Layout, Manifest, Record, Results, RunKey, Status, Variant,
};
use serde_json::Value;

use crate::support::assert_close;

#[test]
fn means_get_students_intervals_and_an_oversubscribed_cell_no_efficiency() {
    let folder = tempfile::tempdir().unwrap();
    let layout = Layout::new(folder.path());
    let variant = Variant::new("mine", vec![400], vec![1, 2, 4]);
    let manifest = Manifest::new("test", vec![variant], vec![Instance::new("town", "")], 3);
    manifest.write(&layout).unwrap();
    for (cell, times) in manifest
        .cells()
        .into_iter()
        .zip([[9.0, 10.0, 11.0], [6.25; 3], [7.0; 3]])
    {
        for (repetition, time) in (1..).zip(times) {
            let mut record = Record::new(RunKey::timed(cell.clone(), repetition), 1, Status::Ok);
            (record.time_s, record.conditions.host.cores) = (Some(time), 2);
            record.write(&layout).unwrap();
        }
    }
    let results = Results::load(folder.path()).unwrap();
    let file = bencher(&results, &Vec::from_iter(&results.runs), folder.path()).unwrap();

    let text = fs::read_to_string(file).unwrap();
    let json: Value = serde_json::from_str(&text).unwrap();
    let number =
        |benchmark: &str, measure: &str, key: &str| json[benchmark][measure][key].as_f64().unwrap();
    // Student's t for two degrees of freedom is 4.302653, and the deviation is 1.
    let margin = 4.302_653 / 3.0_f64.sqrt();
    assert_close(
        number("mine/town/m400/p1", "time", "upper_value"),
        10.0 + margin,
        1e-6,
    );
    assert_close(
        number("mine/town/m400/p2", "efficiency", "value"),
        0.8,
        1e-12,
    );
    assert_close(
        number("mine/town/m400/p2", "efficiency", "lower_value"),
        0.8 - 0.08 * margin,
        1e-6,
    );
    assert!(
        json["mine/town/m400/p4"]
            .as_object()
            .unwrap()
            .keys()
            .eq(["oversubscribed-time"])
    );
    assert!(!text.contains("null"));
}
