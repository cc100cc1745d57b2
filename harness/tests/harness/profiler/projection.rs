//! Projections against closed forms, and what is made of them downstream.
//!
//! The programs count their work in CPU time, as the replay does, so load does not move the answers.

use super::{assert_within_a_tenth, compiled, mpis, planted, region, source};
use crate::project::Project;
use crate::support::Scratch;

/// As in `planted.c`.
const WORK: f64 = 1.28;
const FAULT: f64 = 0.2;

#[track_caller]
fn assert_projected(scratch: &Scratch, closed_form: impl Fn(f64) -> f64) {
    for row in scratch.table("table1.csv") {
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        let ranks = number("ranks");
        // On a large machine the cell is measured, and wall time is no matter for a test.
        if row["timing"] != "measured" {
            assert_eq!(row["timing"], "projected", "P = {ranks}");
            assert_within_a_tenth(number("time_s"), closed_form(ranks), &format!("T({ranks})"));
        }
    }
}

#[track_caller]
fn assert_reported(scratch: &Scratch, phrases: &[&str]) {
    let page = scratch.read("out/report/index.html");
    for phrase in phrases {
        assert!(page.contains(phrase), "the report does not say {phrase:?}");
    }
}

#[test]
fn an_imbalance_is_projected_and_its_rank_and_function_are_named() {
    let Some(scratch) = planted() else { return };
    let output = scratch.scale("1,16,64", &["./app", "imbalance"], 0);
    assert_projected(&scratch, |ranks| WORK / ranks + FAULT);
    let cause = ["the busiest rank, 3,", "excess in extra_work (by sampling)"];
    assert_reported(&scratch, &cause);
    assert!(cause.iter().all(|phrase| output.stdout.contains(phrase)));
    output.complains(&["P = 64 has about", "may be chance"]);
    let figure = scratch.read("out/report/fig4-extra_work.svg");
    assert!(figure.contains("estimated"));

    let table = scratch.femoea(&["profile", "out"], 0).stdout;
    let row = |name: &str| table.lines().find(|line| line.ends_with(name)).unwrap();
    assert!(row("extra_work").contains('~') && !row("MPI_Allreduce").contains('~'));
    assert!(table.contains("Projected on"));
    for (format, file, text) in [
        ("tau", "profile.3.0.0", "\"extra_work\""),
        ("trace", "trace.json", "~extra_work"),
        ("simgrid", "rank-3.txt", "3 allreduce 4"),
    ] {
        let options = [
            "export",
            "out",
            "--ranks=16",
            "--format",
            format,
            "--out",
            format,
        ];
        scratch.femoea(&options, 0);
        let mut files = scratch.files(format, file).into_values();
        assert!(
            files.any(|it| String::from_utf8_lossy(&it).contains(text)),
            "{format}"
        );
    }
}

#[test]
fn a_serial_part_is_projected_and_named() {
    let Some(scratch) = planted() else { return };
    scratch.scale("1,16,64", &["./app", "serial"], 0);
    assert_projected(&scratch, |ranks| FAULT + WORK / ranks);
    assert_reported(&scratch, &["the busiest rank, 0,", "excess in serial_part"]);
}

#[test]
fn a_pipeline_is_projected_and_its_stage_is_named() {
    if !femoea_testkit::thorough() {
        return;
    }
    let Some(scratch) = planted() else { return };
    scratch.scale("1,16,64", &["./app", "pipeline"], 0);
    assert_projected(&scratch, |ranks| (ranks + 7.0) * WORK / (8.0 * ranks));
    assert_reported(&scratch, &["by serialisation", "critical path is in stage"]);
}

#[test]
fn messages_overlap_with_computing() {
    let Some(scratch) = planted() else { return };
    let experiment = "name = 'overlap'\nranks = [16, 64]\nruns = 1
        machine.within_node = { latency_us = 0, bandwidth_gb_s = 0.01 }
        [[variant]]\nname = 'app'\ncommand = ['./app', 'overlap']\nprofile = true";
    scratch.run(experiment, &[], 0);
    assert_projected(&scratch, |ranks| f64::max(WORK / ranks, 4.0 * 0.01));
}

#[test]
fn a_polling_loop_is_waiting_under_both_mpis() {
    for mpi in mpis() {
        let scratch = compiled(mpi, "planted.c", &[]);
        scratch.scale("16", &["./app", "polling"], 0);
        assert_projected(&scratch, |ranks| FAULT + WORK / ranks);
        assert!(region(&scratch.profile(16).ranks[5], "MPI_Test").calls > 1);
        assert_within_a_tenth(scratch.replay(16).computing_s, FAULT + WORK, mpi);
    }
}

#[test]
fn scale_resumes_its_folder_and_leaves_an_experiment_that_runs() {
    let Some(scratch) = planted() else { return };
    let command = [
        "scale",
        "--ranks=1",
        "--out=out",
        "--",
        "./app",
        "a \"b\"\n",
    ];
    scratch.femoea(&command, 0);
    let before = scratch.records();
    scratch.femoea(&command, 0);
    assert!(before.len() == 3 && scratch.records() == before);
    scratch.femoea(&["run", "out/experiment-as-run.toml", "--out=again"], 0);
    assert_eq!(scratch.files("again", "rank-0.probe").len(), 3);
}

#[test]
fn compare_names_the_function_that_changed() {
    if !femoea_testkit::thorough() {
        return;
    }
    let Some(mpi) = mpis().next() else { return };
    let project = Project::new();
    let experiment = |fault: &str| {
        project.write("bench/app.sh", &format!("exec ./app imbalance {fault}"));
        project.commit(fault)
    };
    let build = [
        &format!("mpicc.{mpi}"),
        "-O1",
        "-o",
        "app",
        &source("planted.c"),
    ];
    let grid = format!(
        "name = 'test'\nranks = [{}]\nruns = 1\n[[variant]]\nname = 'app'
        command = ['sh', 'app.sh']\nbuild = {build:?}\nprofile = true",
        super::more_ranks_than_cores()
    );
    project.write("bench/e.toml", &grid);
    let (base, new) = (experiment("0.04"), experiment("0.4"));
    let text = project
        .femoea(&format!("compare {base} {new} -e"), 1)
        .stdout;
    assert!(text.contains("extra_work"), "{text}");
}
