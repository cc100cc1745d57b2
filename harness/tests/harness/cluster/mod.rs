//! Several hosts, Slurm, and the MPIs of other clusters.

#[cfg(feature = "mpi")]
mod faults;
pub(crate) mod hosts;
#[cfg(feature = "mpi")]
mod launchers;
#[cfg(feature = "mpi")]
mod link;
mod other_mpis;
mod slurm;

use std::collections::BTreeMap;
use std::path::PathBuf;

use femoea_analysis::parallel::results::Results;
use femoea_probe::Profile;

use crate::support::Scratch;

/// Ranks poll, so on a busy machine each message waits for a turn on a core. These runs send few.
const VARIANTS: &str = "variant = [{ name = 'a', levels = 2 },
    { name = 'b', algorithm = 'femoea-balanced', levels = 1 }]";

fn grid(ranks: &str, more: &str) -> String {
    format!(
        "name = 'test'\ninstances = ['q25-r5-k2']\npoints = [50]\nranks = {ranks}\nruns = 1
        counters = 'off'\nrepeats_alone = 0\n{VARIANTS}\n{more}"
    )
}

fn fronts(scratch: &Scratch, out: &str) -> BTreeMap<PathBuf, Vec<u8>> {
    scratch.files(&format!("{out}/runs"), "front.csv")
}

#[track_caller]
fn assert_fronts_are_those_of_threads(scratch: &Scratch, ranks: &str) {
    let threads = Scratch::new();
    threads.run(&grid(ranks, "launcher = 'threads'"), &[], 0);
    assert!(fronts(scratch, "out") == fronts(&threads, "out"));
}

/// The profile of the first run on so many ranks.
fn profile(scratch: &Scratch, ranks: usize) -> Profile {
    let results = Results::load(&scratch.path("out")).unwrap();
    let run = results.runs.iter().find(|it| it.key.cell.ranks() == ranks);
    let folder = results.folder(run.unwrap());
    assert_eq!(femoea_probe::why_no_profile(&folder).unwrap(), None);
    Profile::read(&folder).unwrap().unwrap()
}

fn hosts_of(profile: &Profile) -> Vec<&str> {
    Vec::from_iter(profile.ranks.iter().map(|rank| rank.host.as_str()))
}
