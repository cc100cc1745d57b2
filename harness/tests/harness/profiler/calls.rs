//! Calls are seen whole, from every language and under both MPIs.

use std::env::consts::ARCH;

use super::{compiled, mpis, region, source};
use crate::support::{Scratch, expect, installed, need};

#[test]
fn every_kind_of_call_is_counted_and_replayed() {
    for mpi in mpis() {
        let scratch = compiled(mpi, "every_call.c", &[]);
        scratch.scale("4", &["./app"], 0);
        let sent = |from: u64| {
            [
                [from, (from + 1) % 4, 21, 504],
                [from, (from + 2) % 4, 2, 48],
            ]
        };
        let mut expected: Vec<_> = (0..4).flat_map(sent).collect();
        expected.sort_unstable();
        assert_eq!(scratch.traffic(4), expected, "{mpi}");
        assert_eq!(scratch.replay(4).ranks, 4);

        let profile = scratch.profile(4);
        for rank in &profile.ranks {
            let received = rank.regions.iter().map(|region| region.bytes_received);
            assert_eq!(received.sum::<u64>(), 23 * 24, "{mpi}");
        }
        for (call, calls, bytes) in [
            ("MPI_Sendrecv", 6, 5 * 24),
            ("MPI_Reduce", 1, 12),
            ("MPI_Gather", 1, 8),
            ("MPI_Scatter", 1, 16),
            ("MPI_Allgather", 1, 12),
            ("MPI_Alltoall", 1, 32),
            ("MPI_Alltoallv", 1, 16),
            ("MPI_Reduce_scatter", 1, 16),
            ("MPI_Comm_split", 2, 0),
        ] {
            let seen = region(&profile.ranks[1], call);
            assert_eq!(
                (seen.calls, seen.bytes_sent),
                (calls, bytes),
                "{mpi} {call}"
            );
        }
    }
}

#[track_caller]
fn assert_ring(scratch: &Scratch, what: &str) {
    let profile = scratch.profile(2);
    assert_eq!(
        scratch.traffic(2),
        [[0, 1, 3, 240], [1, 0, 3, 240]],
        "{what}"
    );
    // Where MPI has the calls with large counts, mpi4py uses those.
    let mut regions = profile.ranks[1].regions.iter();
    let sum = regions
        .find(|it| it.name.trim_end_matches("_c") == "MPI_Allreduce")
        .unwrap();
    assert_eq!((sum.calls, sum.bytes_sent), (1, 4), "{what}");
    assert_eq!(scratch.replay(2).ranks, 2);
}

#[test]
fn all_three_bindings_of_fortran_are_seen() {
    if !need("gfortran", installed("gfortran").is_some()) {
        return;
    }
    for mpi in mpis() {
        for binding in ["-DBINDING=77", "-DBINDING=90", "-DBINDING=2008"] {
            let scratch = Scratch::new();
            let mut compiler = scratch.program(&format!("mpif90.{mpi}"));
            compiler.args([binding, "-o", "app", &source("ring.F90")]);
            expect(&mut compiler, 0);
            scratch.scale("2", &["./app"], 0);
            assert_ring(&scratch, &format!("{mpi} {binding}"));
            assert!(region(&scratch.profile(2).ranks[0], "heat::relax").samples > Some(0));
        }
    }
}

#[test]
fn mpi4py_is_seen_although_it_loads_mpi_late() {
    let Some(python) = femoea_testkit::python() else {
        return;
    };
    let python = python.display().to_string();
    for mpi in mpis() {
        let (scratch, command) = (Scratch::new(), [python.clone(), source("ring.py")]);
        if mpi == "mpich" {
            // The wheel takes the first MPI that it finds, and Debian has another name for MPICH.
            let library = format!("/usr/lib/{ARCH}-linux-gnu/libmpich.so.12");
            std::os::unix::fs::symlink(library, scratch.path("libmpi.so.12")).unwrap();
        }
        let experiment = format!(
            "name = 'ring'\nranks = [2]\nruns = 1\nmpi.mpirun = 'mpirun.{mpi}'
            [[variant]]\nname = 'ring'\ncommand = {command:?}\nprofile = true
            env = {{ MPI4PY_MPIABI = '{mpi}', LD_LIBRARY_PATH = '{{here}}' }}"
        );
        scratch.run(&experiment, &[], 0);
        assert_ring(&scratch, mpi);
    }
}

#[test]
fn a_stripped_program_goes_by_its_file_and_odd_paths_do_no_harm() {
    let Some(mpi) = mpis().next() else { return };
    let scratch = compiled(mpi, "planted.c", &["-s"]);
    std::fs::rename(scratch.path("app"), scratch.path("n=1 app")).unwrap();
    let options = ["scale", "--ranks=1", "--runs=1", "--out=my results", "--"];
    scratch.femoea(&[&options[..], &["./n=1 app", "imbalance"]].concat(), 0);
    std::fs::rename(scratch.path("my results"), scratch.path("out")).unwrap();
    assert!(region(&scratch.profile(1).ranks[0], "[n=1 app]").samples > Some(10));
}
