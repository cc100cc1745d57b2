//! A grid that is killed at random moments ends like one that was left alone.
//!
//! `FEMOEA_TEST_KILLS=1000` gives the full trial.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Child;
use std::time::Instant;
use std::{env, fs, thread};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustix::process::{Pid, Signal, kill_process};

use crate::cluster::hosts::Hosts;
use crate::support::Scratch;

const GRID: &str = "name = 'test'\ninstances = ['q25-r2-k1', 'q50-r5-k2']\npoints = [200, 400, 800]
ranks = [1, 3]\nruns = 2\ncounters = 'off'\nrepeats_alone = 0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Victim {
    Harness,
    Rank,
    Launcher,
    RankOnSecondHost,
    /// The launcher's helper there.
    Daemon,
    SecondHost,
}

enum Site {
    OneHost(Scratch),
    TwoHosts(Hosts),
}

impl Site {
    fn scratch(&self) -> &Scratch {
        match self {
            Self::OneHost(scratch) => scratch,
            Self::TwoHosts(hosts) => &hosts.scratch,
        }
    }

    /// Returns whether there was such a process.
    fn kill(&mut self, victim: Victim, harness: &Child, pick: usize) -> bool {
        let is_away = |pid| matches!(&*self, Self::TwoHosts(hosts) if hosts.is_on_second(pid));
        let mut found = self.scratch().processes();
        found.retain(|(pid, arguments)| {
            let is_rank = arguments.get(1).is_some_and(|word| word == "solve");
            match victim {
                Victim::Harness => *pid == Pid::from_child(harness),
                Victim::Rank => is_rank && !is_away(*pid),
                Victim::Launcher => arguments[0].ends_with("mpirun") && arguments.len() > 3,
                Victim::RankOnSecondHost | Victim::SecondHost => is_rank && is_away(*pid),
                Victim::Daemon => arguments[0].ends_with("rted"),
            }
        });
        match (self, victim, found.get(pick % found.len().max(1))) {
            (_, _, None) => false,
            (Self::TwoHosts(hosts), Victim::SecondHost, _) => {
                hosts.kill_second();
                hosts.boot_second();
                true
            }
            (_, _, Some((pid, _))) => kill_process(*pid, Signal::KILL).is_ok(),
        }
    }
}

/// Every `run.json` of a harness that has ended. It holds a time, so a repeated run would change it.
fn check(scratch: &Scratch, before: &BTreeMap<PathBuf, Vec<u8>>) -> BTreeMap<PathBuf, Vec<u8>> {
    scratch.await_no_process();
    let now = scratch.files("out/runs", "run.json");
    for (path, content) in before {
        assert!(
            now.get(path) == Some(content),
            "{path:?} was lost or repeated"
        );
    }
    now
}

fn survives(mut site: Site, grid: &str, victims: &[Victim]) {
    let wanted = env::var("FEMOEA_TEST_KILLS").map_or(6, |kills| kills.parse().unwrap());
    let started = Instant::now();
    site.scratch().run(grid, &[], 0);
    let longest_wait = started.elapsed() / 6;
    let fronts = site.scratch().files("out/runs", "front.csv");
    assert_eq!(fronts.len(), 24);

    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut kills, mut grids) = (0, 0);
    while kills < wanted {
        fs::remove_dir_all(site.scratch().path("out")).unwrap();
        let (mut harness, mut finished) = (site.scratch().start(grid), BTreeMap::new());
        loop {
            thread::sleep(longest_wait.mul_f64(random.random()));
            let victim = victims[kills % victims.len()];
            if kills < wanted && site.kill(victim, &harness, random.random_range(0..3)) {
                kills += 1;
            }
            let Some(status) = harness.try_wait().unwrap() else {
                continue;
            };
            finished = check(site.scratch(), &finished);
            if status.success() {
                break;
            }
            harness = site.scratch().start(grid);
        }
        let scratch = site.scratch();
        assert!(scratch.files("out/runs", "front.csv") == fronts);
        assert_eq!(scratch.table("runs.csv").len(), fronts.len());
        assert!(!fs::exists(scratch.path("out/superseded")).unwrap());
        grids += 1;
        println!("{kills} kills of {victims:?} in turn, over {grids} grids");
    }
}

#[test]
fn a_grid_that_is_killed_and_resumed_loses_and_repeats_nothing() {
    let victims = [Victim::Harness, Victim::Rank, Victim::Launcher];
    let victims = &victims[..if cfg!(feature = "mpi") { 3 } else { 2 }];
    survives(Site::OneHost(Scratch::new()), GRID, victims);
}

#[test]
fn nor_does_a_grid_on_two_hosts() {
    use Victim::*;

    let has_mpi = femoea_testkit::need("the feature `mpi`", cfg!(feature = "mpi"));
    let Some(hosts) = has_mpi.then(Hosts::start).flatten() else {
        return;
    };
    hosts.scratch.write("hosts", "one slots=1\ntwo slots=1\n");
    let variant = "variant = [{ name = 'brief', levels = 4 }]";
    let grid = format!("{GRID}\n{variant}\ntime_limit = '10s'\n[mpi]\nhostfile = 'hosts'");
    let victims = [
        Harness,
        RankOnSecondHost,
        Launcher,
        Daemon,
        Rank,
        SecondHost,
    ];
    survives(Site::TwoHosts(hosts), &grid, &victims);
}
