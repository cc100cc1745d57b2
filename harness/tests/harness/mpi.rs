//! Real launches under Open MPI and MPICH.

use std::path::Path;

use serde_json::Value;

use crate::support::{FEMOEA, Scratch, in_crate, installed, need};

fn grid(ranks: &str, more: &str) -> String {
    format!(
        "name = 'test'\ninstances = ['q25-r5-k2']\npoints = [50]\nranks = {ranks}\nruns = 1
        counters = 'off'\n{more}"
    )
}

fn fronts_on_threads(ranks: &str, variants: &str) -> Vec<Vec<u8>> {
    let scratch = Scratch::new();
    scratch.run(
        &grid(ranks, &format!("launcher = 'threads'\n{variants}")),
        &[],
        0,
    );
    scratch
        .files("out/runs", "front.csv")
        .into_values()
        .collect()
}

#[track_caller]
fn assert_mpi_equals_threads(scratch: &Scratch, ranks: &str, variants: &str) {
    for run in scratch.files("out/runs", "run.json").values() {
        assert_eq!(
            serde_json::from_slice::<Value>(run).unwrap()["transport"],
            "mpi"
        );
    }
    let fronts: Vec<_> = scratch
        .files("out/runs", "front.csv")
        .into_values()
        .collect();
    assert!(!fronts.is_empty() && fronts == fronts_on_threads(ranks, variants));
}

#[test]
fn mpirun_gives_the_fronts_of_threads_at_1_2_3_and_8_ranks() {
    let scratch = Scratch::new();
    let variants = "variant = [{ name = 'a' }, { name = 'b', algorithm = 'femoea-balanced' }]";
    scratch.run(&grid("[1, 2, 3, 8]", variants), &[], 0);
    assert_mpi_equals_threads(&scratch, "[1, 2, 3, 8]", variants);
}

#[test]
fn a_host_file_and_binding_to_cores_work_and_slots_are_not_taken_for_cores() {
    let scratch = Scratch::new();
    scratch.write("my hosts", "localhost slots=4096\n");
    scratch.run(
        &grid("[3]", "[mpi]\nhostfile = 'my hosts'\nbinding = 'core'"),
        &[],
        0,
    );
    assert_mpi_equals_threads(&scratch, "[3]", "");
    let threads = std::thread::available_parallelism().unwrap().get();
    assert!(scratch.records()[0].conditions.host.cores <= threads);
}

#[test]
fn a_custom_launcher_gets_the_number_of_ranks() {
    let scratch = Scratch::new();
    let body = r#"echo "$1" >> log; exec mpirun --allow-run-as-root --oversubscribe -n "$@""#;
    scratch.script("launch", body);
    let mpi = "[mpi]\ncommand = ['./launch', '{ranks}']\nprivate_network = true";
    let private = scratch
        .femoea(&["doctor"], 0)
        .stdout
        .contains("only loopback");
    scratch.run(
        &grid("[3]", &mpi.replace("true", &private.to_string())),
        &[],
        0,
    );
    assert_eq!(scratch.read("log"), "2\n3\n");
    assert_mpi_equals_threads(&scratch, "[3]", "");
}

#[test]
fn a_launcher_that_starts_unconnected_copies_is_refused_before_any_run() {
    let scratch = Scratch::new();
    scratch.script(
        "launch",
        r#"shift; "$@" & "$@"; status=$?; wait; exit $status"#,
    );
    let private = scratch
        .femoea(&["doctor"], 0)
        .stdout
        .contains("only loopback");
    let mpi = format!("[mpi]\ncommand = ['./launch', '{{ranks}}']\nprivate_network = {private}");
    scratch
        .run(&grid("[2]", &mpi), &[], 2)
        .complains(&["cannot start the solver", "world has 1"]);
    assert!(!scratch.path("out/runs").exists());
}

#[test]
fn a_launcher_of_the_other_mpi_is_refused() {
    if need("MPICH", installed("mpirun.mpich").is_some()) {
        let output = Scratch::new().run(&grid("[2]", "[mpi]\nmpirun = 'mpirun.mpich'"), &[], 2);
        output.complains(&["belongs to MPICH", "linked to Open MPI"]);
    }
}

#[test]
fn a_solver_linked_to_mpich_gets_mpichs_launcher() {
    let Some(solver) = femoea_testkit::provided("a solver on MPICH", "FEMOEA_TEST_MPICH_SOLVER")
    else {
        return;
    };
    let solver = solver.display().to_string();
    let scratch = Scratch::new();
    scratch.write("hosts", "localhost:2\n");
    let more = format!("solver = {:?}\n[mpi]\nhostfile = 'hosts'", solver);
    scratch.run(&grid("[1, 3]", &more), &[], 0);
    assert!(
        scratch.records()[0]
            .conditions
            .launcher
            .starts_with("MPICH")
    );
    assert_mpi_equals_threads(&scratch, "[1, 3]", "");
}

#[test]
fn one_failing_rank_ends_its_run_and_leaves_none_of_the_others() {
    let scratch = Scratch::new();
    scratch.script(
        "mine",
        r#"[ "$OMPI_COMM_WORLD_RANK" = 1 ] && exit 3; exec sleep 600"#,
    );
    let output = scratch.run(
        &grid("[3]", "variant = [{ name = 'm', command = ['./mine'] }]"),
        &[],
        1,
    );
    output.complains(&["exit status 3"]);
    assert_eq!(scratch.processes(), []);
}

#[test]
fn a_launch_on_one_host_has_no_interface_but_loopback() {
    let scratch = Scratch::new();
    if need(
        "network namespaces",
        scratch
            .femoea(&["doctor"], 0)
            .stdout
            .contains("only loopback"),
    ) {
        scratch.script("mine", "cat /proc/net/route /proc/net/fib_trie > network");
        scratch.run(
            &grid("[1]", "variant = [{ name = 'm', command = ['./mine'] }]"),
            &[],
            0,
        );
        let network = scratch.read("network");
        let addresses = network
            .split_whitespace()
            .filter(|word| word.matches('.').count() == 3);
        let addresses: Vec<&str> = addresses.collect();
        assert!(addresses.contains(&"127.0.0.1"), "{network}");
        assert!(
            addresses.iter().all(|address| address.starts_with("127.")),
            "{network}"
        );
    }
}

#[test]
fn the_midpoint_example_gets_a_profile_of_each_rank() {
    let program = Path::new(FEMOEA)
        .with_file_name("examples")
        .join("midpoint");
    if !need(
        "the example, which a plain `cargo test` builds",
        program.exists(),
    ) {
        return;
    }
    let scratch = Scratch::new();
    let experiment = std::fs::read_to_string(in_crate("examples/midpoint.toml")).unwrap();
    let experiment = (experiment
        .replace("runs = 3", "runs = 1")
        .replace("2, 4, 8", "3"))
    .replace("250000, 1000000", "1000")
    .replace(
        "../../target/release/examples/midpoint",
        program.to_str().unwrap(),
    );
    scratch.run(&experiment, &[], 0);

    let folder = "out/runs/midpoint/pi/m1000-p3/r1";
    let run: Value = serde_json::from_str(&scratch.read(&format!("{folder}/run.json"))).unwrap();
    assert!((run["pi"].as_f64().unwrap() - std::f64::consts::PI).abs() < 1e-9);
    let profile = femoea_probe::Profile::read(&scratch.path(folder))
        .unwrap()
        .unwrap();
    assert_eq!(profile.ranks.len(), 3);
    assert_ne!(scratch.table("table1.csv")[1]["efficiency"], "");
    assert!(scratch.read("out/report/index.html").contains("integrate"));
}
