//! `femoea doctor`.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::Result;
use femoea_solver::protocol::Description;

use crate::exit::Exit;
use crate::parallel::calibration::{self, Calibration, Reach};
use crate::parallel::experiment::Experiment;
use crate::parallel::instruction_clock;
use crate::parallel::launch::{Flavour, Mpirun, Target};
use crate::parallel::{host, simulation, study, supervise};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Time messages between two ranks, and use the result in later projections
    #[arg(long)]
    calibrate: bool,
    /// With --calibrate, also time messages between two hosts of this experiment
    #[arg(long, value_name = "FILE", requires = "calibrate")]
    experiment: Option<PathBuf>,
    /// Only check the hardware counters against known work; exits 1 unless Fig. 3 can be trusted
    #[arg(long, conflicts_with = "calibrate")]
    check_counters: bool,
}

pub(crate) fn run(args: &Args) -> Result<Exit> {
    if args.check_counters {
        let check = femoea_probe::check_counters();
        say!("{check}")?;
        return Ok(match check.confirms_cache_misses() {
            true => Exit::Success,
            false => Exit::Negative,
        });
    }
    let load = |path: &PathBuf| Experiment::load(path, &super::SOLVER);
    let experiment = args.experiment.as_ref().map(load).transpose()?;
    let (host, build) = (host::describe(), Description::current());
    let cores = host.cores;
    let line = |topic: &str, text: &str| say!("{topic:<17}{text}");
    let offer = |topic: &str, finding: Result<String, String>| match finding {
        Ok(text) => line(topic, &format!("yes: {text}")),
        Err(text) => line(topic, &format!("no: {text}")),
    };

    let commit = build.commit.as_deref().unwrap_or("unknown");
    line(
        "Build",
        &format!(
            "{}, commit {commit}, {}, {}",
            build.version, build.profile, build.compiler
        ),
    )?;
    if build.profile != "release" {
        line(
            "",
            "this is no release build, so its times mislead; build with --release",
        )?;
    }
    line(
        "Processor",
        &format!(
            "{}, {}, using {}",
            host.processor, host.system, build.instructions
        ),
    )?;
    line(
        "Cores",
        &format!("{cores} physical and usable; efficiency above P = {cores} is projected"),
    )?;
    offer(
        "MPI library",
        build.mpi.clone().ok_or_else(|| WITHOUT_MPI.to_owned()),
    )?;
    offer(
        "MPI launcher",
        launcher(build.mpi.as_deref().and_then(Flavour::of_banner)),
    )?;
    offer("Private network", private_network())?;
    offer("Counters", counters())?;
    offer(
        "Cache simulator",
        simulation::available().map(|()| "valgrind".to_owned()),
    )?;
    offer(
        "Instructions",
        instruction_clock::best_source().map(|source| {
            format!(
                "the instruction clock counts by {}",
                instruction_clock::name(source)
            )
        }),
    )?;
    offer(
        "Slurm",
        installed("sbatch", "run on a cluster's login node to use it"),
    )?;
    offer(
        "Git",
        installed("git", "install it for `compare` and `history`"),
    )?;
    let within = match link(args.calibrate) {
        // A job with one core a node has only the other link.
        Err(error) if experiment.is_some() => Err(format!("{error:#}")),
        found => found?,
    };
    offer("Calibration", within)?;
    if let Some(experiment) = &experiment {
        let target = calibration::target_of(experiment)?;
        let measured = calibrate(&target, Reach::BetweenHosts, &experiment.base)?;
        offer("Between hosts", Ok(in_words(&measured)))?;
    }
    Ok(Exit::Success)
}

fn link(anew: bool) -> Result<Result<String, String>> {
    let (target, reach) = (
        calibration::default_target(&super::SOLVER),
        Reach::WithinHost,
    );
    let stored = match anew {
        true => Some(calibrate(&target?, reach, &env::temp_dir())?),
        false => target.ok().and_then(|it| Calibration::stored(&it, reach)),
    };
    let assumed = "projections assume a link; `femoea doctor --calibrate` measures it";
    Ok(stored.as_ref().map(in_words).ok_or(assumed.to_owned()))
}

fn calibrate(target: &Target, reach: Reach, folder: &Path) -> Result<Calibration> {
    let (measured, path) = Calibration::measure(target, reach, folder)?;
    note!("Stored the calibration in {}", path.display());
    Ok(measured)
}

fn in_words(calibration: &Calibration) -> String {
    format!(
        "{} ({}), at worst {:.0} % off for one message",
        calibration.link,
        calibration.launcher,
        100.0 * calibration.worst_error
    )
}

const WITHOUT_MPI: &str = "ranks are threads; for MPI, `apt install libopenmpi-dev openmpi-bin \
                           libclang-dev` and build with `--features mpi`";

fn launcher(linked: Option<Flavour>) -> Result<String, String> {
    let package = if linked == Some(Flavour::Mpich) {
        "mpich"
    } else {
        "openmpi-bin"
    };
    match Mpirun::find(linked) {
        Some(found) => Ok(format!("{} ({})", found.path.display(), found.flavour)),
        None => Err(format!(
            "none on the PATH suits this build; `apt install {package}`"
        )),
    }
}

fn private_network() -> Result<String, String> {
    match supervise::private_network() {
        Ok(()) => Ok("an MPI launch on one host sees only loopback".to_owned()),
        Err(reason) => Err(format!("mpirun listens on every interface ({reason})")),
    }
}

fn counters() -> Result<String, String> {
    let (counted, _) = femoea_probe::available_counters();
    let events: Vec<&str> = counted.iter().map(|it| it.event.key()).collect();
    let events = if events.is_empty() {
        "nothing".to_owned()
    } else {
        events.join(", ")
    };
    match study::hardware_counters() {
        Ok(()) => Ok(events),
        Err(reason) => Err(format!("cache misses are {reason}; it counts {events}")),
    }
}

fn installed(program: &str, remedy: &str) -> Result<String, String> {
    let path =
        host::find_program(program).ok_or(format!("{program} is not on the PATH; {remedy}"))?;
    Ok(path.display().to_string())
}
