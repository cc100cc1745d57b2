//! Grids on two hosts, under Open MPI and MPICH.

use super::hosts::Hosts;
use super::{assert_fronts_are_those_of_threads, grid, hosts_of, profile};
use crate::profiler::compile;

/// Over TCP, MPICH 4.0 can hang in `MPI_Finalize`. So only its launcher uses the network here, and
/// messages go through memory that the hosts happen to share. MPICH 5 is tested over TCP.
const MPICH_OPTIONS: &str = "options = ['-genv', 'UCX_TLS', 'self,sysv']";

#[test]
fn open_mpi_gives_the_fronts_of_threads_and_fig_4_is_grouped_by_host() {
    let Some(hosts) = Hosts::start() else { return };
    let scratch = &hosts.scratch;
    scratch.write("hosts", "one slots=1\ntwo slots=1\n");
    let mpi = "[mpi]\nhostfile = 'hosts'";
    scratch.run(&grid("[1, 2, 4]", mpi), &[], 0);
    assert_fronts_are_those_of_threads(scratch, "[1, 2, 4]");
    assert_eq!(hosts_of(&profile(scratch, 2)), ["one", "two"]);
    let timings = scratch.table("table1.csv").into_iter().take(3);
    let timings = Vec::from_iter(timings.map(|row| row["timing"].clone()));
    assert_eq!(timings, ["measured", "measured", "projected"]);

    let figure = scratch.read("out/report/index.html");
    assert!(figure.contains("Rank, on one | two"));
    assert!(figure.contains("Rank, on node 0 | … | node 3"));
    // The clocks of the hosts are days apart.
    scratch.femoea(&["export", "out", "--format=trace", "--out=trace"], 0);
    scratch.await_no_process();
}

#[test]
fn mpich_gives_the_fronts_of_threads_with_rank_0_on_the_other_host() {
    let solver = femoea_testkit::provided("a solver on MPICH", "FEMOEA_TEST_MPICH_SOLVER");
    let Some((solver, hosts)) = solver.and_then(|it| Some((it, Hosts::start()?))) else {
        return;
    };
    let scratch = &hosts.scratch;
    scratch.write("hosts", "two:1\none:1\n");
    let more = format!("solver = {solver:?}\n[mpi]\nhostfile = 'hosts'\n{MPICH_OPTIONS}");
    scratch.run(&grid("[3]", &more), &[], 0);
    assert_fronts_are_those_of_threads(scratch, "[3]");
    assert_eq!(hosts_of(&profile(scratch, 3)), ["two", "one", "two"]);
    scratch.await_no_process();
}

#[test]
fn an_unmodified_program_is_profiled_on_both_hosts() {
    let launchers = [
        ("openmpi", "one slots=1\ntwo slots=1\n", ""),
        ("mpich", "one:1\ntwo:1\n", MPICH_OPTIONS),
    ];
    for (mpi, slots, options) in launchers {
        let compiler = femoea_testkit::program(&format!("mpicc.{mpi}"));
        let Some(hosts) = compiler.and_then(|_| Hosts::start()) else {
            continue;
        };
        let scratch = &hosts.scratch;
        compile(scratch, mpi, "planted.c", &[]);
        scratch.write("hosts", slots);
        let experiment = format!(
            "name = 'test'\nranks = [2]\nruns = 1
            variant = [{{ name = 'app', command = ['./app', 'imbalance'], profile = true }}]
            [mpi]\nhostfile = 'hosts'\n{options}"
        );
        scratch.run(&experiment, &[], 0);
        let profile = profile(scratch, 2);
        assert_eq!(hosts_of(&profile), ["one", "two"]);
        let works_more = profile.ranks.iter().map(|rank| {
            let calls = |name: &str| {
                rank.regions
                    .iter()
                    .find(|it| it.name == name)
                    .map(|it| it.calls)
            };
            assert_eq!(calls("MPI_Allreduce"), Some(4));
            calls("extra_work").is_some()
        });
        assert!(works_more.eq([false, true]));
        assert!(
            scratch
                .read("out/report/index.html")
                .contains("Rank, on one | two")
        );
        scratch.await_no_process();
    }
}
