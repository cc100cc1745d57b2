//! Runs from another build, instance or setting are never mixed in silently.

use crate::support::{DIRECT, Scratch};

fn prepared() -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.script("mine", "echo ran >> log");
    scratch.write("data", "one");
    scratch.write("settings.ini", "one");
    let grid = format!(
        "{DIRECT}instances = ['data', 'other']\npoints = [5]\nranks = [1]\nruns = 1\nseed = 1
        [[variant]]\nname = 'mine'\ncommand = ['./mine', '--fast']\ninputs = ['settings.ini']"
    );
    scratch.run(&grid, &[], 0);
    (scratch, grid)
}

#[test]
fn each_kind_of_change_is_refused_by_name_and_touches_nothing() {
    let (scratch, grid) = prepared();
    let manifest = scratch.read("out/manifest.json");
    for (from, to, cause) in [
        (
            "--fast",
            "--slow",
            "the setting of mine was `./mine --fast`",
        ),
        (
            "seed = 1",
            "seed = 2",
            "the seed of mine was `1`, and is now `2` (runs: 2)",
        ),
        ("seed = 1", "trace = false", "the probe"),
    ] {
        scratch
            .run(&grid.replace(from, to), &[], 2)
            .complains(&[cause, "--changed rerun"]);
    }
    scratch.write("data", "two");
    scratch
        .run(&grid, &["--changed=keep"], 2)
        .complains(&["the instance data has changed"]);
    scratch.write("data", "one");
    scratch.write("settings.ini", "two");
    scratch
        .run(&grid, &[], 2)
        .complains(&["the build of mine", "--changed keep"]);
    assert_eq!(scratch.read("log").lines().count(), 2);
    assert_eq!(scratch.read("out/manifest.json"), manifest);
}

#[test]
fn rerun_repeats_only_what_changed_and_the_old_runs_still_give_a_report() {
    let (scratch, grid) = prepared();
    let old = scratch.files("out/runs/mine/data", "record.json");
    scratch.write("data", "two");
    scratch.run(&grid, &["--changed=rerun"], 0);
    assert_eq!(scratch.read("log").lines().count(), 3);
    assert_eq!(
        scratch.files("out/superseded/1/runs/mine/data", "record.json"),
        old
    );
    scratch.femoea(&["report", "out/superseded/1"], 0);
}

#[test]
fn a_kept_build_is_named_in_the_report() {
    let (scratch, grid) = prepared();
    scratch.script("mine", "echo ran again >> log");
    scratch.run(
        &grid.replace("runs = 1", "runs = 2"),
        &["--changed=keep"],
        0,
    );
    assert_eq!(scratch.read("log"), "ran\nran\nran again\nran again\n");
    assert!(
        scratch
            .read("out/report/index.html")
            .contains("kept by request")
    );
}

#[test]
fn a_program_that_is_rebuilt_during_the_grid_stops_it() {
    let (scratch, grid) = prepared();
    scratch.script("mine", "echo '# rebuilt' >> mine");
    let output = scratch.run(&grid, &["--changed=rerun"], 2);
    output.complains(&["changed while the experiment was running"]);
    assert!(scratch.records().is_empty());
}

#[test]
fn a_damaged_record_is_set_aside_and_its_run_made_again() {
    let (scratch, grid) = prepared();
    scratch.write(
        "out/runs/mine/data/m5-p1/r1/record.json",
        "{\"format\": 1, \"ke",
    );
    scratch
        .run(&grid, &[], 0)
        .complains(&["is damaged", "1 stored, 1 to do"]);
    assert_eq!(scratch.files("out/superseded", "record.json").len(), 1);
}
