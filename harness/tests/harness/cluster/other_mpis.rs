//! Open MPI 5, MPICH 5 and Intel MPI, which `scripts/test-platforms` installs with a solver for each.

use std::collections::BTreeSet;
use std::env;

use super::hosts::Hosts;
use super::{assert_fronts_are_those_of_threads, grid, hosts_of, profile};
use crate::profiler::source;
use crate::support::expect;

/// On the first of two hosts, which has an interface beside loopback, as a container does.
fn check(name: &str, library: &str, slots: &str, over_tcp: &str) {
    let folder = femoea_testkit::provided("other MPIs", "FEMOEA_TEST_MPIS");
    let Some((root, mut hosts)) = folder.and_then(|it| Some((it.join(name), Hosts::start()?)))
    else {
        return;
    };
    // What loading its module would do.
    let (root, scratch) = (root.display(), &mut hosts.scratch);
    let (net, path) = (scratch.path("net"), env::var("PATH").unwrap());
    scratch.prefix.extend([
        format!("PATH={root}/bin:{}:{path}", net.display()),
        format!("LD_LIBRARY_PATH={root}/lib"),
        format!("I_MPI_ROOT={root}"),
        format!("FI_PROVIDER_PATH={root}/lib"),
    ]);
    let scratch = &hosts.scratch;
    let afresh = |experiment: &str| {
        scratch.shell("rm -rf out");
        scratch.run(experiment, &[], 0);
        scratch.await_no_process();
    };
    let solver = format!("solver = '{root}/bin/femoea-solver'");
    scratch.write("hosts", format!("one{slots}1\ntwo{slots}2\n"));
    for (mpi, last) in [
        ("", "one"),
        ("private_network = false", "one"),
        (
            &format!("hostfile = 'hosts'\noptions = [{over_tcp}]"),
            "two",
        ),
    ] {
        afresh(&grid("[3]", &format!("{solver}\n[mpi]\n{mpi}")));
        let build = &scratch.records()[0].conditions.build;
        assert!(build.mpi.as_ref().unwrap().contains(library), "{build:?}");
        assert_eq!(hosts_of(&profile(scratch, 3)), ["one", last, last]);
        assert_fronts_are_those_of_threads(scratch, "[3]");
    }

    let mut compiler = scratch.program("mpicc");
    expect(
        compiler.args(["-O1", "-pthread", "-o", "app", &source("planted.c")]),
        0,
    );
    let cores = std::thread::available_parallelism().unwrap().get();
    for binding in ["none", "core"] {
        afresh(&format!(
            "name = 'test'\nranks = [1, 2]\nruns = 1\n[mpi]\nbinding = '{binding}'
            [[variant]]\nname = 'app'\ncommand = ['./app', 'affinity']\nprofile = true"
        ));
        assert!(profile(scratch, 2).is_intercepted());
        let logs = Vec::from_iter(scratch.files("out/runs", "femoea-output.log").into_values());
        let text = String::from_utf8(logs.concat()).unwrap();
        let counts = text
            .lines()
            .filter_map(|line| line.strip_suffix(" processors"));
        let counts = Vec::from_iter(counts.map(|count| count.parse::<usize>().unwrap()));
        assert_eq!(
            (counts.len(), BTreeSet::from_iter(&counts).len()),
            (3, 1),
            "{text}"
        );
        let is_bound = counts[0] < cores;
        assert!(
            is_bound == (binding == "core") || cores <= 2 && !is_bound && shares_a_core(),
            "{binding}: {text}"
        );
    }
}

/// Whether the first two processors are threads of one core.
fn shares_a_core() -> bool {
    let siblings =
        std::fs::read_to_string("/sys/devices/system/cpu/cpu0/topology/thread_siblings_list");
    siblings.is_ok_and(|list| list.trim() != "0")
}

#[test]
#[ignore = "scripts/test-platforms runs it"]
fn open_mpi_5_starts_on_one_host_and_two_and_binds_as_told() {
    check("openmpi", "Open MPI v5", " slots=", "");
}

#[test]
#[ignore = "scripts/test-platforms runs it"]
fn mpich_5_starts_on_one_host_and_two_and_binds_as_told() {
    check(
        "mpich",
        "MPICH Version: 5",
        ":",
        "'-genv', 'UCX_TLS', 'self,tcp'",
    );
}

#[test]
#[ignore = "scripts/test-platforms runs it"]
fn intel_mpi_starts_on_one_host_and_two_and_binds_as_told() {
    if cfg!(target_arch = "x86_64") {
        check("impi", "Intel(R) MPI", ":", "");
    }
}
