//! `compare` and `history`, on a scratch repository whose program reports invented times.

use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process_group};

use crate::project::{GRID, PROGRAM, Project, VARIANT};
use crate::support::{DIRECT, FEMOEA, eventually};

#[test]
fn fail_fast_stops_at_the_first_look_that_shows_a_regression() {
    let project = Project::new();
    let grid = GRID.replace("runs = 1", "runs = 15");
    project.write("bench/e.toml", &format!("{DIRECT}{grid}{VARIANT}"));
    project.commit_time("1.25");
    let pairs = |line| project.json(line, 1)["cells"][0]["pairs"].clone();
    assert_eq!(pairs("compare HEAD~ HEAD -e"), 15);
    // The least n with 2^-n under 0.05 × √(n / 40).
    assert_eq!(pairs("compare HEAD~ HEAD -e --fail-fast"), 6);
}

#[test]
fn a_slower_commit_exits_1_and_each_revision_is_built_once() {
    let project = Project::new();
    project.commit_time("1.25");
    let slower = project.json("compare HEAD~ HEAD -e --out ../out", 1);
    assert_eq!(slower["verdict"], "regression");
    assert_eq!(slower["cells"][0]["findings"][0]["change"], 0.25);
    assert!(project.0.read("out/compare.md").contains("T(1) +25.0 %"));
    assert!(
        project
            .0
            .read("out/bencher.json")
            .contains("\"value\": 1.25")
    );

    assert_eq!(
        project.json("compare HEAD HEAD~ -e", 0)["verdict"],
        "improvement"
    );
    assert_eq!(
        project.json("compare HEAD~ HEAD -e --min-change 30", 0)["verdict"],
        "no-change"
    );
    let few = project
        .femoea("compare HEAD~ HEAD -e --max-pairs 3", 0)
        .stdout;
    assert!(
        few.contains("Verdict: inconclusive") && few.contains("too few runs"),
        "{few}"
    );
    assert_eq!(project.0.read("builds").lines().count(), 2);
}

#[test]
fn the_work_tree_is_measured_as_it_stands_and_left_untouched() {
    let project = Project::new();
    project.write("bench/gone", "");
    project.commit("Add a file");
    fs::remove_file(project.0.path("my repo/bench/gone")).unwrap();
    project.write(
        "bench/program.sh",
        &format!(
            "test ! -e gone && {}",
            PROGRAM.replace("cat time", "cat 'new time'")
        ),
    );
    project.git(&["add", "bench/program.sh"]);
    project.write("bench/new time", "2.0");

    let before = project.snapshot();
    assert_eq!(
        project.json("compare main . -e", 1)["cells"][0]["findings"][0]["new"],
        2.0
    );
    assert_eq!(project.snapshot(), before);
    project.write("bench/new time", "1.0");
    assert_eq!(project.json("compare main -e", 0)["verdict"], "no-change");
}

#[test]
fn a_revision_that_is_unknown_or_does_not_build_is_reported_as_that() {
    let project = Project::new();
    project.commit_broken();
    project
        .femoea("compare HEAD~ nowhere -e", 2)
        .complains(&["unknown revision \"nowhere\""]);
    project
        .femoea("compare HEAD~ HEAD -e", 2)
        .complains(&["does not build", "missing semicolon"]);
}

#[test]
fn a_revision_that_crashes_is_a_regression_but_a_base_that_does_is_an_error() {
    let project = Project::new();
    project.write("bench/program.sh", "echo out of range; exit 3");
    project.commit("Crash");
    let output = project.femoea("compare HEAD~ HEAD -e", 1);
    output.complains(&["out of range"]);
    assert!(
        output.stdout.contains("the new revision fails"),
        "{}",
        output.stdout
    );
    project
        .femoea("compare HEAD HEAD~ -e", 2)
        .complains(&["nothing to compare"]);
}

#[test]
fn a_faster_commit_with_a_worse_front_is_a_regression() {
    let project = Project::new();
    project.write(
        "bench/program.sh",
        &format!("{PROGRAM}; cp front.csv \"$1\""),
    );
    project.write("bench/front.csv", "1,4\n2,2\n4,1\n");
    project.commit("Write a front");
    project.write("bench/front.csv", "1,4\n4,1\n");
    project.commit_time("0.5");
    assert!(
        project
            .femoea("compare HEAD~ HEAD -e", 1)
            .stdout
            .contains("bought with a worse front")
    );
}

#[test]
fn bad_settings_are_refused_before_anything_is_built() {
    let project = Project::new();
    project
        .femoea("compare HEAD -e --min-change speed=5", 2)
        .complains(&["the quantities are"]);
    project
        .femoea("compare HEAD -e --alpha -1", 2)
        .complains(&["alpha is -1"]);
    project.write(
        "bench/e.toml",
        &format!("{DIRECT}{GRID}[compare]\nmax_pair = 3\n{VARIANT}"),
    );
    project
        .femoea("compare HEAD -e", 2)
        .complains(&["e.toml: [compare]", "max_pair"]);
    assert_eq!(project.0.read("builds"), "");
}

#[test]
fn ctrl_c_in_a_build_or_a_run_leaves_no_trace_and_no_half_built_revision() {
    for script in ["bench/build.sh", "bench/program.sh"] {
        let project = Project::new();
        let hang = "test -e \"$TMPDIR/hung\" || { touch \"$TMPDIR/hung\"; sleep 600; }\n";
        project.write(
            script,
            &(hang.to_owned() + &project.0.read(&format!("my repo/{script}"))),
        );
        let before = project.snapshot();
        let mut command = project.command(FEMOEA);
        command.args(["compare", "HEAD", ".", "--experiment", "bench/e.toml"]);
        let mut child = command
            .process_group(0)
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        eventually("the script hangs", || project.0.path("hung").exists());
        kill_process_group(Pid::from_child(&child), Signal::INT).unwrap();

        assert!(!child.wait().unwrap().success());
        project.0.await_no_process();
        assert_eq!(project.snapshot(), before);
        assert_eq!(project.json("compare HEAD . -e", 0)["verdict"], "no-change");
    }
}

#[test]
fn bisection_finds_a_planted_commit_among_sixteen_past_one_that_does_not_build() {
    let project = Project::new();
    let commit = |number| match number {
        8 => project.commit_broken(),
        ..11 => project.commit_time("1.0"),
        _ => project.commit_time("1.1"),
    };
    let commits: Vec<String> = (1..=16).map(commit).collect();
    assert_eq!(
        project.json("history bisect HEAD~16 HEAD -e", 0)["first_bad"]["id"],
        commits[10]
    );
    assert!(
        project
            .femoea("history bisect HEAD~2 HEAD -e", 1)
            .stdout
            .contains("no regression to bisect")
    );
    project
        .femoea("history bisect HEAD HEAD~2 -e", 2)
        .complains(&["not an ancestor"]);
}

#[test]
fn a_shallow_clone_is_refused_because_its_commits_would_be_stored_out_of_order() {
    let project = Project::new();
    project.commit_time("1.1");
    project.commit_time("1.2");
    project
        .0
        .shell(r#"mv 'my repo' whole; git clone -q --depth=2 "file://$PWD/whole" 'my repo'"#);
    let record = "history record -e --store ../store --pairs 2 HEAD";
    project
        .femoea(record, 2)
        .complains(&["shallow", "--unshallow"]);
    project.git(&["fetch", "--quiet", "--unshallow"]);
    assert_eq!(
        project.json(record, 0)["series"][0]["commits"][0]["depth"],
        3
    );
}

#[test]
fn history_goes_on_past_bad_revisions_finds_the_change_and_resumes() {
    let project = Project::new();
    let broken = project.commit_broken();
    project.commit_time("1.0");
    let slow = project.commit_time("1.5");
    let record = "history record -e --store ../store --pairs 6";
    project
        .femoea(&format!("{record} nowhere HEAD~2..HEAD~"), 1)
        .complains(&["unknown revision", "does not build"]);

    let series = &project.json(&format!("{record} ..HEAD"), 0)["series"][0];
    assert_eq!(series["commits"].as_array().unwrap().len(), 4);
    assert_eq!(series["skipped"][&broken], "does not build");
    assert_eq!(series["changes"][0]["commit"]["id"], slow);
    assert_eq!(project.0.read("builds").lines().count(), 3);
    assert!(project.0.read("store/index.html").contains("Take 1.5 s"));
    assert!(
        project
            .femoea("history bencher --store ../store", 0)
            .stdout
            .contains("\"value\": 1.5")
    );
    assert!(
        project.json("history show ..HEAD~ --store ../store", 0)["series"][0]["changes"][0]
            .is_null()
    );
}

#[test]
fn stores_of_two_branches_merge_and_keep_their_machines_apart() {
    let project = Project::new();
    let first = project.git(&["rev-parse", "HEAD"]);
    for machine in ["one", "two"] {
        project.git(&["switch", "--quiet", "--create", machine, &first]);
        project.femoea(
            &format!("history record HEAD -e --pairs 1 --machine {machine}"),
            0,
        );
        project.commit("Record");
    }
    project.git(&["merge", "--quiet", "--no-edit", "one"]);
    assert_eq!(
        project.json("history show", 0)["series"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

/// The solver crate here only forwards to this build, so that Cargo has next to nothing to do.
#[test]
fn the_solver_is_built_with_cargo_and_driven_through_its_protocol() {
    let project = Project::new();
    project.write(
        "Cargo.toml",
        "[package]\nname = 'femoea-solver'\nedition = '2024'\n[workspace]\n",
    );
    let forward = format!(
        "std::process::Command::new({FEMOEA:?}).arg(\"solve\").args(std::env::args().skip(1))"
    );
    project.write(
        "src/main.rs",
        &format!("fn main() {{ assert!({forward}.status().unwrap().success()) }}"),
    );
    let more_than_cores = thread::available_parallelism().unwrap().get() + 2;
    let grid = format!(
        "instances = ['q25-r2-k1']\npoints = [{}]\nranks = [1, 2, {more_than_cores}]\nruns = 1\n[compare]\nrepeats = 2",
        4 * more_than_cores
    );
    project.write("bench/e.toml", &format!("{DIRECT}{grid}"));
    project.commit("Add a solver");
    project
        .femoea("compare HEAD~ HEAD -e", 2)
        .complains(&["has no solver"]);

    let comparison = project.json("compare HEAD HEAD -e --max-pairs 2", 0);
    let cell = &comparison["cells"][1];
    assert_eq!(comparison["cells"][2]["timing"], "projected");
    let named = |list: &str, key: &str, name: &str| {
        cell[list]
            .as_array()
            .unwrap()
            .iter()
            .find(|item| item[key] == name)
            .unwrap()
            .clone()
    };
    assert_eq!(named("findings", "metric", "hypervolume")["change"], 0.0);
    assert!(named("findings", "metric", "efficiency")["new"].as_f64() > Some(0.0));
    let messages = named("counts", "count", "messages");
    assert!(messages["base"] == messages["new"] && messages["new"].as_f64() > Some(0.0));
}

#[test]
fn a_run_that_exits_0_without_its_mark_of_success_fails_and_shows_its_output() {
    let project = Project::new();
    project.write(
        "bench/e.toml",
        &format!("{DIRECT}{GRID}{VARIANT}success = 'check passed'"),
    );
    project.write("bench/program.sh", &format!("{PROGRAM}; echo check passed"));
    project.commit("Check the result");
    project.write(
        "bench/program.sh",
        &format!("{PROGRAM}; echo residual is NaN >&2"),
    );
    project.commit_time("0.01");
    let output = project.femoea("compare HEAD~ HEAD -e", 1);
    output.complains(&["residual is NaN"]);
    assert!(
        output.stdout.contains("the new revision fails"),
        "{}",
        output.stdout
    );
}

#[test]
fn parameters_set_up_and_metrics_reach_a_comparison_and_a_history() {
    let project = Project::new();
    let experiment = format!(
        "{DIRECT}ranks = [1]\nruns = 1\nwarmup = 1\n[parameters]\nblock = [8]
        [[variant]]\nname = 'mine'\ncommand = ['cat']\ndirectory = '{{out}}'
        before = ['cp', '{{here}}/deck-{{block}}', '{{out}}/deck']\nstdin = '{{out}}/deck'
        time = '(\\S+) s'\nmetrics.rate = {{ pattern = '(\\S+) GF', better = 'higher' }}"
    );
    project.write("bench/e.toml", &experiment);
    for rate in [10, 8] {
        project.write("bench/deck-8", &format!("2 s, {rate} GF"));
        project.commit("Set the rate");
    }
    let slower = project.femoea("compare HEAD~ HEAD -e", 1).stdout;
    assert!(
        slower.contains("rate") && slower.contains("20.0 %"),
        "{slower}"
    );
    project.femoea("compare HEAD~ HEAD -e --min-change metrics=30", 0);

    let series = |experiment: &str| {
        project.write("bench/e.toml", experiment);
        let shown = project.json("history record HEAD -e --pairs 1 --store ../store", 0);
        shown["series"].as_array().unwrap().len()
    };
    assert_eq!(series(&experiment), 1);
    let values = project.femoea("history bencher --store ../store", 0).stdout;
    assert!(values.contains("rate"), "{values}");
    assert_eq!(series(&experiment.replace("[8]", "[8] # comment")), 1);
    assert_eq!(series(&experiment.replace(") s'", ") GF'")), 2);
}

#[test]
fn a_time_that_includes_the_start_of_mpi_rules_no_change_out() {
    let project = Project::new();
    project.0.script("launch", "sleep 0.05; shift; exec \"$@\"");
    let launcher = project.0.path("launch");
    let experiment =
        format!("name = 'test'\n{GRID}[mpi]\ncommand = [{launcher:?}, '{{ranks}}']\n{VARIANT}");
    project.write("bench/program.sh", "echo took 1.0");
    project.commit("Print the time");
    let compare = |key: &str| {
        project.write("bench/e.toml", &format!("{experiment}{key}"));
        project.json(
            "compare HEAD HEAD -e --max-pairs 7 --min-change 900,memory=900",
            0,
        )
    };
    let outside = compare("");
    assert_eq!(outside["verdict"], "inconclusive");
    let notes = outside["notes"].to_string();
    assert!(
        notes.contains("start-up") && notes.contains("`time`"),
        "{notes}"
    );
    assert_eq!(compare("time = 'took (.+)'")["verdict"], "no-change");
}

#[test]
fn memory_from_outside_is_judged_and_never_passes_unmeasured() {
    let project = Project::new();
    for size in ["1", "1 + $2 % 2 * 20000000", "20000000", "40000000"] {
        let allocate = format!("dd if=/dev/zero of=/dev/null count=1 bs=$(({size}))");
        project.write("bench/program.sh", &format!("{PROGRAM}; {allocate}"));
        project.commit("Allocate");
    }
    let variant = VARIANT.replace(r#""{out}""#, r#""{out}", "{seed}""#);
    project.write("bench/e.toml", &format!("{DIRECT}{GRID}{variant}"));
    for (revisions, status, words) in [
        ("HEAD~ HEAD", 1, ["Verdict: regression", "memory +"]),
        (
            "HEAD~3 HEAD",
            0,
            ["Verdict: inconclusive", "not judged: memory"],
        ),
        (
            "HEAD~3 HEAD~2",
            0,
            ["Verdict: no change", "not judged: memory"],
        ),
    ] {
        let said = project
            .femoea(&format!("compare {revisions} -e"), status)
            .stdout;
        assert!(words.iter().all(|it| said.contains(it)), "{said}");
    }
}
