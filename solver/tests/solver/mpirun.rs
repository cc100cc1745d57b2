//! Real MPI jobs, on this machine alone.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::command_problem::{assert_no_process_is_left, problem};
use crate::support::{BOTH, SOLVER, on_loopback, run, stderr};

fn mpirun(ranks: usize, program: &Path) -> Option<Command> {
    femoea_testkit::program("mpirun")?;
    let mut mpirun = on_loopback()?;
    // Open MPI's settings go in the environment, where another MPI ignores them.
    mpirun.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
        ("OMPI_MCA_mpi_yield_when_idle", "1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("MPIEXEC_TIMEOUT", "300"),
    ]);
    mpirun
        .args(["mpirun", "-n", &ranks.to_string()])
        .arg(program);
    Some(mpirun)
}

#[test]
fn mpi_and_threads_give_the_same_bytes() {
    for (algorithm, ranks) in BOTH
        .into_iter()
        .flat_map(|algorithm| [1, 2, 3, 8].map(|ranks| (algorithm, ranks)))
    {
        let Some(mpirun) = mpirun(ranks, SOLVER.as_ref()) else {
            return;
        };
        let arguments =
            format!("q25-r10-k4 --points 400 --seed 3 --algorithm {algorithm} --ranks {ranks}");
        let [on_mpi, on_threads] =
            [(mpirun, "mpi"), (Command::new(SOLVER), "threads")].map(|(command, transport)| {
                let out = tempfile::tempdir().unwrap();
                let output = run(command, &arguments, out.path());
                assert!(output.status.success(), "{}", stderr(&output));
                assert!(
                    fs::read_to_string(out.path().join("run.json"))
                        .unwrap()
                        .contains(&format!("\"transport\": \"{transport}\""))
                );
                fs::read(out.path().join("front.csv")).unwrap()
            });
        assert!(on_mpi == on_threads, "{algorithm} on {ranks} ranks");
    }
}

#[test]
fn a_rank_that_fails_ends_the_others() {
    let Some(mut mpirun) = mpirun(3, SOLVER.as_ref()) else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    // Rank 0 cannot make the first run's folder, while the others already wait for it.
    fs::write(folder.path().join("first"), "").unwrap();
    fs::write(
        folder.path().join("job.json"),
        include_str!("../fixtures/job-v1.json")
            .replace("threads", "mpi")
            .replace(": 2,", ": 3,"),
    )
    .unwrap();
    let output = mpirun
        .args(["--batch", "job.json"])
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(2) && stderr(&output).contains("first: cannot make"),
        "{}",
        stderr(&output)
    );
}

#[test]
fn the_example_of_a_users_problem_gives_the_same_front_on_mpi_and_threads() {
    let example = Path::new(SOLVER)
        .with_file_name("examples")
        .join("own_problem");
    if !femoea_testkit::need(
        "the examples, which a plain `cargo test` builds",
        example.exists(),
    ) {
        return;
    }
    let Some(mut mpirun) = mpirun(2, &example) else {
        return;
    };
    let [on_mpi, on_threads] = [mpirun.arg("--mpi"), &mut Command::new(&example)]
        .map(|command| command.output().unwrap().stdout);
    assert_eq!(String::from_utf8_lossy(&on_threads).lines().count(), 101);
    assert!(on_mpi == on_threads);
}

#[test]
fn a_command_problem_runs_on_mpi_and_its_failure_ends_every_rank() {
    let Some(mut mpirun) = mpirun(3, SOLVER.as_ref()) else {
        return;
    };
    let folder = problem(r#"die "broken\n" if -e "break""#, 60.0);
    let mut threads = Command::new(SOLVER);
    let [on_mpi, on_threads] = [&mut mpirun, &mut threads].map(|command| {
        command.args([
            "problem.toml",
            "--points=20",
            "--evaluations=2000",
            "--out=out",
        ]);
        let output = command.current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{}", stderr(&output));
        let front = fs::read(folder.path().join("out/front.csv")).unwrap();
        fs::remove_dir_all(folder.path().join("out")).unwrap();
        front
    });
    assert!(on_mpi == on_threads);

    fs::write(folder.path().join("break"), "").unwrap();
    let output = mpirun.output().unwrap();
    assert!(!output.status.success() && stderr(&output).contains("broken"));
    assert_no_process_is_left(folder.path());
}
