//! The link between two hosts, which the kernel holds to a known rate.

use femoea_analysis::parallel::results::Results;

use super::hosts::Hosts;
use crate::profiler::compile;

const GIGABYTES_A_SECOND: f64 = 0.05;

/// The link takes nearly all of the program's time. The bounds leave room for any other load.
#[test]
fn the_calibrated_link_makes_the_projection_for_two_hosts_agree_with_their_time() {
    let Some(hosts) = Hosts::start() else { return };
    let scratch = &hosts.scratch;
    let bits = GIGABYTES_A_SECOND * 8e9;
    let shape = format!("tc qdisc add dev lan root tbf rate {bits} burst 4000 latency 1s");
    scratch.shell(&shape);
    hosts.on_second(&shape);
    compile(scratch, "openmpi", "planted.c", &[]);
    scratch.write("hosts", "one slots=1\ntwo slots=1\n");
    let experiment = "name = 'test'\nranks = [2]\nruns = 1
        variant = [{ name = 'app', command = ['./app', 'volley', '10'], profile = true }]
        [mpi]\nhostfile = 'hosts'";
    scratch.write("e.toml", experiment);
    let check = ["check-projection", "e.toml", "--tolerance=75"];
    assert!(
        scratch
            .femoea(&check, 1)
            .stdout
            .contains("between hosts is assumed")
    );

    let doctor = scratch.femoea(&["doctor", "--calibrate", "--experiment=e.toml"], 0);
    assert!(doctor.stdout.contains("Between hosts    yes"));
    println!("{}{}", doctor.stdout, scratch.femoea(&check, 0).stdout);
    scratch.run(experiment, &[], 0);
    let machine = Results::load(&scratch.path("out"))
        .unwrap()
        .manifest
        .machine;
    let share = machine.between_nodes.bandwidth_gb_s / GIGABYTES_A_SECOND;
    assert!((0.3..2.0).contains(&share), "{machine}");
    assert_eq!(machine.cores_per_node, Some(1));

    scratch.write("hosts", "one slots=2\n");
    let calibrate = ["doctor", "--calibrate", "--experiment=e.toml"];
    scratch
        .femoea(&calibrate, 2)
        .complains(&["runs on one host"]);
}
