//! `femoea scale` and `profile = true`, on programs that know nothing of femoea.

mod applications;
mod calls;
mod counted;
mod limits;
mod projection;

use std::path::PathBuf;

use femoea_analysis::parallel::results::Results;
use femoea_analysis::parallel::trace::{Explanation, Machine, Program, Traffic};
use femoea_probe::{CallTrace, Profile, RankProfile, Region};

use crate::support::{Output, Scratch, expect, in_crate, installed, need};

/// The endings of Debian's compilers and launchers, for each MPI that is installed.
fn mpis() -> impl Iterator<Item = &'static str> {
    let present = |mpi: &&str| need(mpi, installed(&format!("mpicc.{mpi}")).is_some());
    ["openmpi", "mpich"].into_iter().filter(present)
}

pub(crate) fn source(name: &str) -> String {
    let path = in_crate("tests/programs").join(name);
    path.to_str().unwrap().to_owned()
}

/// A folder with `./app`, made from a C file of `tests/programs`.
fn compiled(mpi: &str, name: &str, flags: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    compile(&scratch, mpi, name, flags);
    scratch
}

pub(crate) fn compile(scratch: &Scratch, mpi: &str, name: &str, flags: &[&str]) {
    let mut compiler = scratch.program(&format!("mpicc.{mpi}"));
    compiler.args([
        "-O1", "-Wall", "-Wextra", "-Werror", "-pthread", "-o", "app",
    ]);
    expect(compiler.arg(source(name)).args(flags), 0);
}

/// With the first MPI that is installed.
fn planted() -> Option<Scratch> {
    Some(compiled(mpis().next()?, "planted.c", &[]))
}

impl Scratch {
    /// One run at each P, into a new folder `out`.
    #[track_caller]
    fn scale(&self, ranks: &str, command: &[&str], status: i32) -> Output {
        let _ = std::fs::remove_dir_all(self.path("out"));
        let options = ["scale", "--ranks", ranks, "--runs=1", "--out=out", "--"];
        self.femoea(&[&options, command].concat(), status)
    }

    /// The folder of the first run on so many ranks.
    fn run_folder(&self, ranks: usize) -> PathBuf {
        let results = Results::load(&self.path("out")).unwrap();
        let mut runs = results.runs.iter();
        results.folder(runs.find(|run| run.key.cell.ranks() == ranks).unwrap())
    }

    /// What that run printed.
    fn printed(&self, ranks: usize) -> String {
        let name = self.records()[0].output.clone().unwrap();
        std::fs::read_to_string(self.run_folder(ranks).join(name)).unwrap()
    }

    #[track_caller]
    fn profile(&self, ranks: usize) -> Profile {
        let folder = self.run_folder(ranks);
        assert_eq!(femoea_probe::why_no_profile(&folder).unwrap(), None);
        Profile::read(&folder).unwrap().unwrap()
    }

    fn trace(&self, ranks: usize) -> CallTrace {
        CallTrace::read(&self.run_folder(ranks)).unwrap().unwrap()
    }

    #[track_caller]
    fn replay(&self, ranks: usize) -> Explanation {
        let program = Program::new(&self.trace(ranks), &Machine::default()).unwrap();
        program.explain(&Machine::default()).unwrap()
    }

    /// Sender, receiver, messages and bytes.
    fn traffic(&self, ranks: usize) -> Vec<[u64; 4]> {
        let row = |it: Traffic| [it.from as u64, it.to as u64, it.messages, it.bytes];
        Vec::from_iter(Traffic::of(&self.trace(ranks)).into_iter().map(row))
    }
}

#[track_caller]
fn region<'a>(rank: &'a RankProfile, name: &str) -> &'a Region {
    let found = rank.regions.iter().find(|region| region.name == name);
    let names = || Vec::from_iter(rank.regions.iter().map(|region| &region.name));
    found.unwrap_or_else(|| panic!("no {name} in {:?}", names()))
}

#[track_caller]
fn assert_within_a_tenth(found: f64, expected: f64, what: &str) {
    let close = (found / expected - 1.0).abs() < 0.1;
    assert!(close, "{what}: {found}, and not {expected}");
}

/// The fewest ranks that are sure to be projected.
fn more_ranks_than_cores() -> usize {
    std::thread::available_parallelism().unwrap().get() + 1
}
