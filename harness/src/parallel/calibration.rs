//! The links between two ranks, of one host and of two: timed by ping-pong, and kept for later
//! experiments.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use femoea_analysis::parallel::results::{read_json, safe_name, write_json};
use femoea_analysis::parallel::trace::{Link, Machine};
use serde::{Deserialize, Serialize};

use crate::parallel::experiment::Experiment;
use crate::parallel::launch::{Origin, Processes, Target};
use crate::parallel::solver::Solver;
use crate::parallel::{fingerprint, host};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct Calibration {
    format: u32,
    /// A link within a host holds only for the processor that it was timed on.
    processor: String,
    pub(crate) launcher: String,
    pub(crate) link: Link,
    /// The largest relative error of the link's time for any size of message.
    pub(crate) worst_error: f64,
}

/// Where the two ranks of a link are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    WithinHost,
    BetweenHosts,
}

fn default_experiment(solver: &'static Solver) -> Result<Experiment> {
    let grid = "name = 'calibration'\npoints = [100]\nranks = [2]\nruns = 1";
    let text = format!("{grid}\ninstances = [{:?}]", solver.any_instance);
    Experiment::parse(&text, &env::current_dir()?, solver)
}

/// The solver of this build under the launcher that an experiment gets by default.
pub(crate) fn default_target(solver: &'static Solver) -> Result<Target> {
    let experiment = default_experiment(solver)?;
    Target::new(&experiment, &experiment.variants[0], Origin::Here)
}

/// The solver, with a small run, under the launcher of `experiment`.
pub(crate) fn target_of(experiment: &Experiment) -> Result<Target> {
    let mut variant = default_experiment(experiment.solver)?.variants.remove(0);
    variant.launcher = experiment.variants[0].launcher;
    if let Some(own) = experiment.variants.iter().find(|it| it.is_solver()) {
        (variant.kind, variant.launcher) = (own.kind.clone(), own.launcher);
    }
    let mut target = Target::new(experiment, &variant, Origin::Here)?;
    target.counter = None;
    Ok(target)
}

impl Calibration {
    /// Times messages, stores the result, and says where. Every rank must see `folder`.
    pub(crate) fn measure(target: &Target, reach: Reach, folder: &Path) -> Result<(Self, PathBuf)> {
        ensure!(
            reach == Reach::WithinHost || target.nodes().is_some(),
            "the experiment runs on one host; give it a `hostfile` in [mpi], or `ranks_per_node` in \
             [slurm]"
        );
        ensure!(
            target.cores() >= 2,
            "a ping-pong needs two cores, and only one is usable"
        );
        let path = file(target, reach)
            .context("set HOME or XDG_CONFIG_HOME, where the calibration is kept")?;
        let scratch = tempfile::tempdir_in(folder)?;
        let processes = Processes::new(scratch.path())?;
        let bounces = match reach {
            Reach::WithinHost => processes.ping_pong(target)?,
            Reach::BetweenHosts => processes.ping_pong_between_hosts(target)?,
        };
        let times: Vec<_> = bounces
            .iter()
            .map(|bounce| (bounce.bytes, bounce.seconds))
            .collect();
        let link = Link::fit(&times)
            .context("message times did not grow with their size; try again on an idle machine")?;
        let error =
            |&(bytes, seconds): &(u64, f64)| (link.nanoseconds(bytes) / 1e9 / seconds - 1.0).abs();
        let calibration = Self {
            format: FORMAT,
            processor: host::describe().processor,
            launcher: target.launcher(),
            link,
            worst_error: times.iter().map(error).fold(0.0, f64::max),
        };
        write_json(&path, &calibration)?;
        Ok((calibration, path))
    }

    /// The last calibration that suits the target. A damaged one gets a warning.
    pub(crate) fn stored(target: &Target, reach: Reach) -> Option<Self> {
        let stored = Self::read(&file(target, reach)?).unwrap_or_else(|error| {
            note!(
                "Ignoring the calibration: {error:#}. `femoea doctor --calibrate` makes a new one."
            );
            None
        });
        stored
            .filter(|it| reach == Reach::BetweenHosts || it.processor == host::describe().processor)
    }

    fn read(path: &Path) -> Result<Option<Self>> {
        let stored = read_json::<Self>(path, FORMAT)?;
        if let Some(stored) = &stored {
            let mut machine = Machine::default();
            machine.within_node = stored.link;
            (machine.validate().map_err(anyhow::Error::msg))
                .with_context(|| path.display().to_string())?;
        }
        Ok(stored)
    }
}

/// The start of the sentence with which [`machine`] gives the origin of a link.
pub(crate) const ORIGIN: &str = "The link for projections";

/// The machine on which an experiment's traces are replayed, and a sentence on where it comes from.
pub(crate) fn machine(experiment: &Experiment, target: &Target) -> (Machine, String) {
    if let Some(machine) = &experiment.machine {
        return (
            machine.clone(),
            "The links for projections are those of the experiment's [machine].".to_owned(),
        );
    }
    let mut machine = Machine::default();
    if experiment.counts_instructions {
        let origin =
            "The instruction clock replays on the default links, which are the same everywhere.";
        return (machine, origin.to_owned());
    }
    let take = |reach, link: &mut Link, option: &str| match Calibration::stored(target, reach) {
        Some(stored) => {
            *link = stored.link;
            format!("was measured by ping-pong ({})", stored.launcher)
        }
        None => format!("is assumed; “femoea doctor --calibrate{option}” measures it"),
    };
    let within = take(Reach::WithinHost, &mut machine.within_node, "");
    let mut origin = format!("{ORIGIN} {within}.");
    if let Some(nodes) = target.nodes() {
        machine.cores_per_node = Some(nodes.cores);
        let between = take(
            Reach::BetweenHosts,
            &mut machine.between_nodes,
            " --experiment FILE",
        );
        origin += &format!(" That between hosts {between}.");
    }
    (machine, origin)
}

/// The hosts are in the name, because the nodes of a cluster share a home.
fn file(target: &Target, reach: Reach) -> Option<PathBuf> {
    let absolute = |name| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let folder = absolute("XDG_CONFIG_HOME").or_else(|| Some(absolute("HOME")?.join(".config")))?;
    let name = match reach {
        Reach::WithinHost => {
            let host = safe_name(&rustix::system::uname().nodename().to_string_lossy());
            let transport = if target.is_mpi() { "mpi" } else { "threads" };
            format!("link-{host}-{transport}")
        }
        Reach::BetweenHosts => {
            let network = format!("{} {}", target.nodes()?.names, target.launcher());
            format!("network-{:.16}", fingerprint::of_text(&network))
        }
    };
    Some(folder.join(format!("femoea/{name}.json")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_calibration_of_format_1_stays_readable() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/link-v1.json");
        let link = Calibration::read(&path).unwrap().unwrap().link;
        assert_eq!(
            link,
            Link {
                latency_us: 0.25,
                bandwidth_gb_s: 8.0
            }
        );
    }
}
