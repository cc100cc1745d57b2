//! A grid that is killed at random moments ends like one that was left alone.
//!
//! `FEMOEA_TEST_KILLS=50` gives the full trial. With the feature `mpi` the victims are the harness,
//! mpirun and single ranks; without it, the harness and the solver's process.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Child;
use std::time::Instant;
use std::{env, fs, thread};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustix::process::{Pid, Signal, kill_process};

use crate::support::Scratch;

const GRID: &str = "name = 'test'\ninstances = ['q25-r2-k1', 'q50-r5-k2']\npoints = [200, 400, 800]
ranks = [1, 3]\nruns = 2\ncounters = 'off'";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Victim {
    Harness,
    Rank,
    Launcher,
}

struct Trial {
    scratch: Scratch,
    harness: Child,
    /// Every `run.json` seen so far. It holds a time, so a repeated run would change it.
    finished: BTreeMap<PathBuf, Vec<u8>>,
}

impl Trial {
    fn start() -> Self {
        let scratch = Scratch::new();
        Self {
            harness: scratch.start(GRID),
            scratch,
            finished: BTreeMap::new(),
        }
    }

    /// Returns whether there was such a process.
    fn kill(&mut self, victim: Victim, pick: usize) -> bool {
        let is = |arguments: &[String]| match victim {
            Victim::Harness => arguments.get(1).is_some_and(|word| word == "run"),
            Victim::Rank => arguments.get(1).is_some_and(|word| word == "solve"),
            Victim::Launcher => arguments[0].ends_with("mpirun") && arguments.len() > 3,
        };
        let mut found = self.scratch.processes();
        found.retain(|(pid, arguments)| {
            is(arguments) && (victim == Victim::Harness) == (*pid == Pid::from_child(&self.harness))
        });
        !found.is_empty() && kill_process(found[pick % found.len()].0, Signal::KILL).is_ok()
    }

    /// Checks the folder of a harness that has ended.
    fn check(&mut self) {
        self.scratch.await_no_process();
        let now = self.scratch.files("out/runs", "run.json");
        for (path, content) in &self.finished {
            assert!(
                now.get(path) == Some(content),
                "{path:?} was lost or repeated"
            );
        }
        self.finished = now;
    }
}

#[test]
fn a_grid_that_is_killed_and_resumed_loses_and_repeats_nothing() {
    let wanted = env::var("FEMOEA_TEST_KILLS").map_or(6, |kills| kills.parse().unwrap());
    let calm = Scratch::new();
    let started = Instant::now();
    calm.run(GRID, &[], 0);
    let longest_wait = started.elapsed() / 4;
    let fronts = calm.files("out/runs", "front.csv");
    assert_eq!(fronts.len(), 24);

    let victims = [Victim::Harness, Victim::Rank, Victim::Launcher];
    let victims = &victims[..if cfg!(feature = "mpi") { 3 } else { 2 }];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut kills, mut grids) = (0, 0);
    while kills < wanted {
        let mut trial = Trial::start();
        loop {
            thread::sleep(longest_wait.mul_f64(random.random()));
            let victim = victims[kills % victims.len()];
            if kills < wanted && trial.kill(victim, random.random_range(0..3)) {
                kills += 1;
            }
            let Some(status) = trial.harness.try_wait().unwrap() else {
                continue;
            };
            trial.check();
            if status.success() {
                break;
            }
            trial.harness = trial.scratch.start(GRID);
        }
        assert!(trial.scratch.files("out/runs", "front.csv") == fronts);
        assert_eq!(trial.scratch.table("runs.csv").len(), fronts.len());
        assert!(!fs::exists(trial.scratch.path("out/superseded")).unwrap());
        grids += 1;
    }
    println!("{kills} kills of {victims:?} in turn, over {grids} grids");
}
