//! Hosts that die, ranks that hang, and files that come late.

use std::fs;
use std::time::Duration;

use femoea_analysis::parallel::results::Status;

use super::hosts::Hosts;
use super::{assert_fronts_are_those_of_threads, grid};
use crate::support::eventually;

const MPI: &str = "[mpi]\nhostfile = 'hosts'";

/// With Open MPI's and with MPICH's launcher. The rank on each host waits while `go` is missing.
fn with_waiting_ranks(limit: &str, test: impl Fn(&mut Hosts, &str)) {
    for (mpirun, slots) in [("mpirun.openmpi", " slots="), ("mpirun.mpich", ":")] {
        let Some(mut hosts) = femoea_testkit::program(mpirun).and_then(|_| Hosts::start()) else {
            continue;
        };
        let scratch = &hosts.scratch;
        scratch.write("hosts", format!("one{slots}1\ntwo{slots}1\n"));
        let body = r#"echo "$1" >> "$(hostname).log"; [ "$1" = 1 ] || [ -e go ] || exec sleep 600"#;
        scratch.script("mine", body);
        let experiment = format!(
            "name = 'test'\nranks = [2]\nruns = 2\ntime_limit = '{limit}'
            variant = [{{ name = 'mine', command = ['./mine', '{{seed}}'] }}]\n{MPI}\nmpirun = '{mpirun}'"
        );
        test(&mut hosts, &experiment);
    }
}

fn await_second_run(hosts: &Hosts) {
    let has_begun = |host: &&str| hosts.scratch.read(&format!("{host}.log")) == "1\n2\n";
    eventually("both hosts are in the second run", || {
        ["one", "two"].iter().all(has_begun)
    });
}

fn statuses(hosts: &Hosts) -> Vec<Status> {
    Vec::from_iter(hosts.scratch.records().iter().map(|run| run.status))
}

#[test]
fn a_host_that_dies_fails_its_run_alone_and_the_grid_resumes_when_it_is_back() {
    with_waiting_ranks("10s", |hosts, experiment| {
        let mut harness = hosts.scratch.start(experiment);
        await_second_run(hosts);
        hosts.kill_second();
        assert_eq!(harness.wait().unwrap().code(), Some(1));
        hosts.scratch.await_no_process();
        assert!(matches!(
            statuses(hosts)[..],
            [Status::Ok, Status::Failed | Status::TimedOut]
        ));

        hosts.boot_second();
        hosts.scratch.write("go", "");
        hosts.scratch.run(experiment, &[], 0);
        assert_eq!(statuses(hosts), [Status::Ok; 2]);
        assert_eq!(hosts.scratch.read("two.log"), "1\n2\n2\n");
    });
}

#[test]
fn no_rank_is_left_on_either_host_by_a_killed_harness_or_a_time_limit() {
    with_waiting_ranks("6s", |hosts, experiment| {
        let mut harness = hosts.scratch.start(experiment);
        await_second_run(hosts);
        let processes = hosts.scratch.processes();
        assert!(processes.iter().any(|(id, _)| hosts.is_on_second(*id)));
        harness.kill().and_then(|()| harness.wait()).unwrap();
        hosts.scratch.await_no_process();

        hosts.scratch.run(experiment, &[], 1);
        assert_eq!(statuses(hosts), [Status::Ok, Status::TimedOut]);
        hosts.scratch.await_no_process();
    });
}

#[test]
fn results_that_appear_after_their_launch_has_ended_count() {
    let Some(hosts) = Hosts::start() else { return };
    let scratch = &hosts.scratch;
    scratch.write("hosts", "two slots=2\n");
    // What the second host writes stays in its cache, `late`, until the test passes it on.
    scratch.shell("mkdir -p late out/.work out/runs");
    hosts.on_second(r#"mount --bind "$TMPDIR/late" "$TMPDIR/out/runs""#);
    let mut harness = scratch.start(&grid("[2]", MPI));
    let mut passed_on = 0;
    eventually("the grid has ended", || {
        for run in scratch.files("late", "run.json").keys() {
            let from = scratch.path("late").join(run);
            let age = fs::metadata(&from).unwrap().modified().unwrap().elapsed();
            if age.is_ok_and(|age| age > Duration::from_secs(4)) {
                let folder = run.parent().unwrap().display();
                let run_last =
                    format!("mv late/{folder}/[!r]* late/{folder}/run.json out/runs/{folder}");
                scratch.shell(&run_last);
                passed_on += 1;
            }
        }
        harness.try_wait().unwrap().is_some()
    });
    assert_eq!((harness.wait().unwrap().code(), passed_on), (Some(0), 2));
    assert_fronts_are_those_of_threads(scratch, "[2]");
}
