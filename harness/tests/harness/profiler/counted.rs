//! `clock = "instructions"`, on a program whose instructions are known.

use femoea_probe::Event;
use serde_json::Value;

use super::{compiled, mpis, region, source};
use crate::project::Project;
use crate::support::{installed, need};

const RATE: f64 = 5e9;

fn can_count() -> bool {
    need("valgrind", installed("valgrind").is_some())
}

fn experiment(ranks: &str, variant: &str) -> String {
    format!(
        "name = 'test'\nranks = [{ranks}]\nruns = 1\nclock = 'instructions'
        compare.min_change = {{ time = 1, efficiency = 1 }}
        [[variant]]\nname = 'app'\nprofile = true\n{variant}"
    )
}

#[test]
fn a_known_count_gives_amdahls_law_and_names_the_serial_function() {
    for mpi in mpis().filter(|_| can_count()) {
        let scratch = compiled(mpi, "counted.c", &[]);
        let command = "command = ['./app', '90', '10']\ntime = 'never (printed)'";
        let output = scratch.run(&experiment("1, 3", command), &[], 0);
        output.complains(&["`time` and `metrics` are not read"]);
        assert!(
            output.stdout.contains("excess in serial_part"),
            "{}",
            output.stdout
        );
        for (row, millions) in scratch.table("table1.csv").iter().zip([100.0, 40.0]) {
            let time_s: f64 = row["time_s"].parse().unwrap();
            assert!(
                (time_s * RATE / (millions * 1e6) - 1.0).abs() < 2e-3,
                "{mpi}: {row:?}"
            );
            assert_eq!([&row["timing"], &row["wall_time_s"]], ["simulated", ""]);
        }
        // The other ranks spin in MPI while rank 0 computes, and none of that counts.
        let profile = scratch.profile(3);
        let total = profile.total(Event::Instructions).unwrap();
        assert!(
            (100_000_000..100_020_000).contains(&total),
            "{mpi}: {total}"
        );
        let rank = &profile.ranks[0];
        let serial = rank.count(region(rank, "serial_part"), Event::Instructions);
        assert!(
            serial.unwrap().abs_diff(10_000_000) < 1_500_000,
            "{serial:?}"
        );
    }
}

/// A repository whose program takes its arguments from a file that is committed.
fn project(ranks: &str) -> Option<Project> {
    let compiler = format!("mpicc.{}", mpis().find(|_| can_count())?);
    let build = [&compiler, "-O1", "-o", "app", &source("counted.c")];
    let project = Project::new();
    let variant = format!("command = ['sh', 'app.sh']\nbuild = {build:?}");
    project.write("bench/e.toml", &experiment(ranks, &variant));
    Some(project)
}

fn commit(project: &Project, arguments: &str) -> String {
    project.write("bench/app.sh", &format!("exec ./app {arguments}"));
    project.commit(arguments)
}

fn has_note(comparison: &Value, text: &str) -> bool {
    let mut notes = comparison["notes"].as_array().unwrap().iter();
    notes.any(|note| note.as_str().unwrap().contains(text))
}

#[test]
fn one_pair_clears_an_equal_commit_and_catches_two_per_cent() {
    if !femoea_testkit::thorough() {
        return;
    }
    let Some(project) = project("1, 2") else {
        return;
    };
    let (base, worse) = (commit(&project, "100 0"), commit(&project, "98 2"));
    let same = project.json(&format!("compare {base} {base} -e"), 0);
    assert_eq!(same["verdict"], "no-change");
    assert!(has_note(&same, "cannot see caches, vector width"), "{same}");

    let cell = &project.json(&format!("compare {base} {worse} -e"), 1)["cells"][1];
    assert!(
        cell["pairs"] == 1 && cell["timing"] == "simulated",
        "{cell}"
    );
    let efficiency = &cell["findings"][0];
    assert!(
        (efficiency["change"].as_f64().unwrap() + 1.0 / 51.0).abs() < 5e-4,
        "{cell}"
    );
    assert_eq!(efficiency["verdict"], "regression");
    assert!(
        cell["procedures"][0]["name"]
            .as_str()
            .unwrap()
            .contains("serial_part")
    );
}

#[test]
fn work_that_may_not_repeat_gets_no_verdict_from_one_pair() {
    if !femoea_testkit::thorough() {
        return;
    }
    for (ranks, mode, reason) in [
        ("2", "any", "MPI_ANY_SOURCE"),
        ("1", "clock", "different counts"),
    ] {
        let Some(project) = project(ranks) else {
            return;
        };
        let base = commit(&project, &format!("10 0 {mode}"));
        let new = commit(&project, &format!("10 200 {mode}"));
        let found = project.json(&format!("compare {base} {new} -e --max-pairs 1"), 0);
        assert_eq!(found["verdict"], "inconclusive");
        assert!(has_note(&found, reason), "{found}");
    }
}

#[test]
fn history_and_bisection_find_a_step_of_two_per_cent() {
    if !femoea_testkit::thorough() {
        return;
    }
    let Some(project) = project("1") else { return };
    let commits = ["100 0", "100.2 0", "100 2.2"].map(|it| commit(&project, it));
    let range = format!("{}..{}", commits[0], commits[2]);
    let series = &project.json(&format!("history record {range} -e"), 0)["series"][0];
    let changes = series["changes"].as_array().unwrap();
    assert!(
        changes.len() == 1 && series["too_few_runs"] == false,
        "{series}"
    );
    assert_eq!(changes[0]["commit"]["id"], commits[2]);
    let found = project.json(
        &format!("history bisect {} -e", range.replace("..", " ")),
        0,
    );
    assert_eq!(found["first_bad"]["id"], commits[2]);
}
