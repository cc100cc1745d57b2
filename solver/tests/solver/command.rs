//! The binary: its files, its errors and its protocol.

use std::fs;
use std::process::Command;

use femoea_solver::protocol::{Description, Job, Transport};
use femoea_solver::{Settings, solve};

use crate::instance_file::FIXTURE;
use crate::support::{SOLVER, market, on_loopback, records, run, stderr};

#[test]
fn the_files_hold_the_front_exactly_and_in_its_natural_sign() {
    let out = tempfile::tempdir().unwrap();
    assert!(
        run(
            Command::new(SOLVER),
            "q25-r2-k1 --points 30 --ranks 3 --seed 4",
            out.path()
        )
        .status
        .success()
    );
    let mut settings = Settings::new(30);
    settings.seed = 4;
    let solution = solve(&market("q25-r2-k1"), &settings, 3).unwrap();
    let front = out.path().join("front.csv");
    assert!(
        fs::read_to_string(&front)
            .unwrap()
            .starts_with("x,y,quality,market_share,profit\n")
    );
    let written: Vec<Vec<f64>> = records(&front)
        .iter()
        .map(|record| record.iter().map(|field| field.parse().unwrap()).collect())
        .collect();
    let expected: Vec<Vec<f64>> = solution
        .front
        .iter()
        .map(|point| {
            [
                &point.variables[..],
                &[-point.objectives[0], -point.objectives[1]],
            ]
            .concat()
        })
        .collect();
    assert_eq!(written, expected);

    let run: serde_json::Value =
        serde_json::from_slice(&fs::read(out.path().join("run.json")).unwrap()).unwrap();
    assert_eq!(
        [
            &run["format"],
            &run["points"],
            &run["ranks"],
            &run["evaluations"]
        ],
        [1, 30, 3, solution.evaluations]
    );
    assert_eq!(
        [&run["transport"], &run["algorithm"]],
        ["threads", "femoea-balanced"]
    );
    assert!(run["time_s"].as_f64().unwrap() > 0.0);
}

#[test]
fn bad_input_exits_2_with_its_cause_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("covered.toml"),
        FIXTURE.replace("min_distance = 0.3", "min_distance = 30"),
    )
    .unwrap();
    for (arguments, cause) in [
        ("missing.toml --points 10", "missing.toml: no such file"),
        (
            "covered.toml --points 10",
            "covered.toml: no point is feasible",
        ),
        ("zdt1 --points 0", "points is 0"),
        ("zdt1 --points -3", "invalid value '-3'"),
        ("zdt1 --points 99999999999", "from 2 to 1000000"),
        (
            "zdt1 --points 10 --ranks 11",
            "at most the number of points",
        ),
        ("zdt1 --points 10 --ranks 0", "ranks is 0"),
        ("zdt1 --points 10 --ranks 2 --algorithm nsga2", "sequential"),
        ("zdt1 --points 10 --tolerance NaN", "tolerance is NaN"),
        ("zdt1 --points 10 --evaluations 50", "needs at least"),
    ] {
        let mut solver = Command::new(SOLVER);
        solver.current_dir(folder.path());
        let output = run(solver, arguments, "out".as_ref());
        assert!(
            output.status.code() == Some(2) && stderr(&output).contains(cause),
            "{arguments}: {}",
            stderr(&output)
        );
        assert!(!folder.path().join("out").exists());
    }
}

#[test]
fn a_process_that_finds_itself_alone_under_a_launcher_refuses() {
    let out = tempfile::tempdir().unwrap();
    let Some(mut solver) = on_loopback() else {
        return;
    };
    solver.arg(SOLVER).env("SLURM_STEP_NUM_TASKS", "4");
    let output = run(solver, "zdt1 --points 10", out.path());
    let hint = if cfg!(feature = "mpi") {
        "world has 1"
    } else {
        "--features mpi"
    };
    assert!(
        output.status.code() == Some(2) && stderr(&output).contains(hint),
        "{}",
        stderr(&output)
    );
}

#[test]
fn a_job_of_protocol_1_is_served_and_a_newer_one_refused() {
    let folder = tempfile::tempdir().unwrap();
    let serve = |job: &str| {
        fs::write(folder.path().join("job.json"), job).unwrap();
        Command::new(SOLVER)
            .args(["--batch", "job.json"])
            .current_dir(folder.path())
            .output()
            .unwrap()
    };
    assert!(
        serve(include_str!("../fixtures/job-v1.json"))
            .status
            .success()
    );
    assert_eq!(
        ["first", "second"].map(|run| records(&folder.path().join(run).join("front.csv")).len()),
        [10, 12]
    );

    let mut newer = Job::new(1, Transport::Threads, Vec::new());
    newer.protocol += 1;
    assert!(stderr(&serve(&serde_json::to_string(&newer).unwrap())).contains("protocol 2"));
    let described = Command::new(SOLVER).arg("--describe").output().unwrap();
    assert_eq!(
        serde_json::from_slice::<Description>(&described.stdout).unwrap(),
        Description::current()
    );
}
