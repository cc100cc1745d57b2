//! `femoea run`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use femoea_analysis::parallel::results::{Layout, Results, safe_name};
use femoea_solver::text;

use super::SOLVER;
use crate::exit::Exit;
use crate::paper::certification;
use crate::parallel::experiment::{Experiment, LauncherChoice};
use crate::parallel::launch::Processes;
use crate::parallel::study::{OnChange, Site, Store, Study, Survey, execute, preview, simulations};
use crate::parallel::{host, slurm};

const STOPPED: &str = "stopped; the same command resumes the grid";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The experiment's TOML file; `femoea init` writes one
    #[arg(default_value = super::init::FILE)]
    experiment: PathBuf,
    /// The folder for the runs and the report [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Check everything and say what would run, without running or writing anything
    #[arg(long)]
    dry_run: bool,
    /// What to do with stored runs from another build, machine, instance or setting
    #[arg(long, value_name = "ACTION")]
    changed: Option<OnChange>,
    /// This is the Slurm job, and its experiment is a copy of one in this folder
    #[arg(long, hide = true)]
    job_from: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<Exit> {
    let experiment = match &args.job_from {
        Some(base) => Experiment::parse(&text::read(&args.experiment)?, base, &SOLVER)?,
        None => Experiment::load(&args.experiment, &SOLVER)?,
    };
    start(experiment, args)
}

/// Runs an experiment that has no file. Stored runs that it no longer describes are set aside.
pub(super) fn of_text(text: &str, base: &Path, out: Option<&Path>) -> Result<Exit> {
    let args = Args {
        experiment: "femoea scale".into(),
        out: out.map(Path::to_owned),
        dry_run: false,
        changed: Some(OnChange::Rerun),
        job_from: None,
    };
    start(Experiment::parse(text, base, &SOLVER)?, &args)
}

fn start(experiment: Experiment, args: &Args) -> Result<Exit> {
    for warning in &experiment.warnings {
        note!("warning: {warning}");
    }
    let default = || Path::new("results").join(safe_name(&experiment.name));
    let dir = args.out.clone().unwrap_or_else(default);
    let layout = Layout::new(std::path::absolute(&dir)?);
    host::path_text(layout.root())?;
    let site = match (experiment.launcher, &args.job_from) {
        (LauncherChoice::Slurm, None) => Site::InAJob,
        _ => Site::Here,
    };
    let study = Study::new(experiment, layout, site);
    let study = study.with_context(|| args.experiment.display().to_string())?;
    let notes: BTreeSet<&String> = study.targets.iter().flat_map(|it| it.notes()).collect();
    notes.iter().for_each(|text| note!("{text}"));

    if args.dry_run {
        preview::print(&study, site, args.changed)?;
        return Ok(Exit::Success);
    }
    match site {
        Site::Here => run_here(&study, args, &dir),
        Site::InAJob => run_on_slurm(&study, args, &dir),
    }
}

fn run_here(study: &Study, args: &Args, dir: &Path) -> Result<Exit> {
    let in_job = args.job_from.is_some();
    // A job may start before the `run` that submitted it has let go of the folder.
    let store = Store::open(&study.layout, in_job)?;
    let mut processes = Processes::new(&Store::scratch_of(&study.layout))?;
    store.recover()?;
    let survey = Survey::take(study, args.changed)?;
    if !survey.timed.is_empty() {
        try_launchers(study, &processes)?;
    }
    begin(study, &store, &survey)?;
    execute::all(study, &store, &survey.timed, &mut processes).context(STOPPED)?;
    if study.targets.iter().any(|it| !it.is_solver()) {
        // The runs have shown whether they leave traces.
        store.describe(&study.manifest(&survey)?, &study.experiment.text)?;
    }
    simulations::all(study, &store, &survey.simulated).context(STOPPED)?;
    certification::certify_instances(&study.experiment, &study.layout).context(STOPPED)?;
    if in_job {
        note!("The job is done. `femoea run` on the login node writes the report.");
        return Ok(Exit::Success);
    }
    super::report::write(dir)
}

fn run_on_slurm(study: &Study, args: &Args, dir: &Path) -> Result<Exit> {
    // Only the lock keeps two of us from both submitting, but a running job holds it too.
    let store = Store::open(&study.layout, false);
    match slurm::active_job(&study.layout, &study.experiment.slurm)? {
        Some(job) => note!("Slurm job {job}. Run this again after it has ended."),
        None => submit_what_is_missing(study, &store?, args.changed)?,
    }
    if Results::load(dir)?.runs.is_empty() {
        return Ok(Exit::Success);
    }
    super::report::write(dir)
}

fn submit_what_is_missing(study: &Study, store: &Store, changed: Option<OnChange>) -> Result<()> {
    store.recover()?;
    let survey = Survey::take(study, changed)?;
    begin(study, store, &survey)?;
    if survey.timed.is_empty() && survey.simulated.is_empty() {
        // The job has done this, unless it was cut short or the key is new.
        return certification::certify_instances(&study.experiment, &study.layout);
    }
    if let Some(error) = slurm::last_error(&study.layout) {
        note!("warning: the last job ended early, as told in {error}");
    }
    let job = slurm::Job::new(study, changed)?;
    let (id, log) = (job.submit()?, job.log.display());
    say!("Submitted Slurm job {id}; its log is {log}.")?;
    note!("You can log out. Run this again to collect the results.");
    Ok(())
}

/// Two ranks are the fewest that show a launcher and a library from different MPIs.
fn try_launchers(study: &Study, processes: &Processes) -> Result<()> {
    let mut tried = BTreeSet::new();
    for target in &study.targets {
        let variant = &target.variant;
        let ranks = variant.most_ranks().min(2);
        if tried.insert((&target.build().fingerprint, target.launcher(), ranks)) {
            let context = || format!("variant {:?}", variant.name);
            processes.try_out(target, ranks).with_context(context)?;
        }
    }
    Ok(())
}

/// Makes the folder describe this experiment, and says what is to come.
fn begin(study: &Study, store: &Store, survey: &Survey) -> Result<()> {
    if !survey.superseded.is_empty() {
        let folder = store.set_aside(&survey.superseded)?;
        note!(
            "Moved {} runs to {}.",
            survey.superseded.len(),
            folder.display()
        );
    }
    let manifest = study.manifest(survey)?;
    store.describe(&manifest, &study.experiment.text)?;
    note!("{}", preview::headline(study, survey));
    let doubts = study.doubts()?;
    for text in &manifest.notes {
        match doubts.contains(text) {
            true => note!("warning: {text}"),
            false => note!("{text}"),
        }
    }
    Ok(())
}
