//! An experiment: a grid of cells with their repetitions, checked before anything runs.

mod axes;
mod clock;
mod cluster;
mod expression;
mod file;
mod filter;
mod instance;
mod limit;
mod patterns;
mod review;
mod setup;
mod tables;
pub(crate) mod template;
#[cfg(test)]
mod tests;
mod variant;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use femoea_analysis::parallel::grid::{Cell, INSTANCE};
use femoea_analysis::parallel::results::{self, Manifest};
use femoea_analysis::parallel::trace::Machine;
use femoea_solver::text;

pub(crate) use cluster::{Binding, MpiTable, SlurmTable};
use file::{ClockChoice, ExperimentFile, VariantTable};
pub(crate) use file::{CountersChoice, LauncherChoice, SimulationTable, from_toml};
pub(crate) use filter::Filter;
use instance::Instance;
pub(crate) use limit::TimeLimit;
pub(crate) use setup::THREADS_VARIABLE;
pub(crate) use variant::{Kind, NOWHERE, Variant};

use crate::parallel::solver::Solver;

const DEFAULT_RETRIES: u32 = 2;

#[derive(Clone)]
pub(crate) struct Experiment {
    pub(crate) name: String,
    /// The file's decoded content.
    pub(crate) text: String,
    /// The file's folder, absolute. Its paths start there, and by default its commands run there.
    pub(crate) base: PathBuf,
    pub(crate) solver: &'static Solver,
    pub(crate) instances: Vec<Instance>,
    pub(crate) variants: Vec<Variant>,
    pub(crate) runs: u32,
    pub(crate) seed: u64,
    pub(crate) launcher: LauncherChoice,
    pub(crate) counters: CountersChoice,
    pub(crate) trace: bool,
    pub(crate) counts_instructions: bool,
    /// How often a disturbed run is tried again.
    pub(crate) retries: u32,
    pub(crate) simulation: SimulationTable,
    pub(crate) machine: Option<Machine>,
    pub(crate) mpi: MpiTable,
    pub(crate) slurm: SlurmTable,
    /// The settings of `femoea compare`, which reads them.
    pub(crate) compare: Option<toml::Table>,
    /// What is allowed, and probably not meant.
    pub(crate) warnings: Vec<String>,
    manifest: Manifest,
}

impl Experiment {
    pub(crate) fn load(path: &Path, solver: &'static Solver) -> Result<Self> {
        ensure!(
            fs::metadata(path).map_or(0, |file| file.len()) <= limit::MAX_FILE_BYTES,
            "{} is larger than the limit of 1 MiB for an experiment",
            path.display()
        );
        let text = text::read(path)?;
        let absolute = std::path::absolute(path)?;
        let base = absolute.parent().unwrap_or(&absolute);
        Self::parse(&text, base, solver).with_context(|| path.display().to_string())
    }

    pub(crate) fn parse(text: &str, base: &Path, solver: &'static Solver) -> Result<Self> {
        let (file, shared) = file::read(text, solver)?;
        limit::name("name", &file.name)?;
        limit::count("runs", file.runs, limit::MAX_REPETITIONS)?;
        let seed = file.seed.unwrap_or(1);
        ensure!(
            i64::try_from(seed).is_ok(),
            "`seed` is past the limit of {}",
            i64::MAX
        );
        let mut variants = variants(&file, &shared, solver)?;
        let for_solver = variants.iter().any(Variant::is_solver).then_some(solver);
        let load = |name: &String| Instance::load(name, base, for_solver).context("`instances`");
        let names = file.instances.iter().flatten();
        let instances: Vec<Instance> = names.map(load).collect::<Result<_>>()?;
        let by_name = instances.iter().map(|it| (it.name.clone(), it.clone()));
        let by_name = Arc::new(by_name.collect());

        let mut warnings = review::shared(&file.mpi, &instances, for_solver);
        let counts_instructions = file.clock == ClockChoice::Instructions;
        if counts_instructions {
            if let Some(instance) = instances.iter().find(|it| it.helper.is_some()) {
                anyhow::bail!(
                    "`clock` is \"instructions\", but those of the program that {} starts cannot be \
                     counted; set clock = \"time\"",
                    instance.name
                );
            }
            warnings.extend(clock::count_instructions(&file, &mut variants)?);
        }
        let retries = file.retries.unwrap_or(DEFAULT_RETRIES);
        limit::count("retries", retries.max(1) as usize, limit::MAX_EXTRA_RUNS)?;
        for variant in &mut variants {
            variant.instances = Arc::clone(&by_name);
            let name = format!("variant {:?}", variant.name);
            let found = review::variant(variant, seed..seed + file.runs as u64, base, solver);
            let found = found.with_context(|| name.clone())?;
            warnings.extend(found.iter().map(|warning| format!("{name}: {warning}")));
        }
        let launcher = shared.launcher.unwrap_or_default();
        tables::check(&file, launcher, &variants)?;
        let mut manifest = manifest(&file, &variants, &instances, seed);
        (solver.read_keys)(text, &mut manifest)?;
        Ok(Self {
            name: file.name,
            text: text.to_owned(),
            base: base.to_owned(),
            solver,
            instances,
            variants,
            runs: manifest.runs,
            seed,
            launcher,
            counters: file.counters,
            trace: file.trace.unwrap_or(true),
            counts_instructions,
            retries,
            simulation: file.simulation,
            machine: file.machine,
            mpi: file.mpi,
            slurm: file.slurm,
            compare: file.compare,
            warnings,
            manifest,
        })
    }

    /// One of its instances, as that is now.
    pub(crate) fn reload(&self, instance: &Instance) -> Result<Instance> {
        let has_solver = self.variants.iter().any(Variant::is_solver);
        Instance::load(
            &instance.name,
            &self.base,
            has_solver.then_some(self.solver),
        )
    }

    /// A repetition, counted from 1, has the same seed in every cell.
    pub(crate) fn seed_of(&self, repetition: u32) -> u64 {
        self.seed + u64::from(repetition) - 1
    }

    pub(crate) fn manifest(&self) -> Manifest {
        self.manifest.clone()
    }
}

fn variants(file: &ExperimentFile, shared: &VariantTable, solver: &Solver) -> Result<Vec<Variant>> {
    let default = [VariantTable {
        name: solver.default_variant.to_owned(),
        ..VariantTable::default()
    }];
    let tables = if file.variants.is_empty() {
        &default[..]
    } else {
        &file.variants
    };
    limit::distinct("variant", tables.iter().map(|table| table.name.as_str()))?;
    if tables.iter().all(|table| table.command.is_none()) {
        shared.refuse_keys_of_commands()?;
    }
    let grid = axes::shared(file, shared)?;
    let variant = |table: &VariantTable| {
        let variant = Variant::new(table, shared, &grid, solver);
        variant.with_context(|| format!("variant {:?}", table.name))
    };
    let variants: Vec<Variant> = tables.iter().map(variant).collect::<Result<_>>()?;

    // Before any instance is read or cell is listed, so that an absurd grid is refused at once.
    let cells: u128 = variants.iter().map(|it| it.axes.size() as u128).sum();
    let size = cells * file.runs as u128;
    ensure!(
        size <= Manifest::MAX_RUNS as u128,
        "the grid has {size} runs, past the limit of {}; split it into several experiments",
        Manifest::MAX_RUNS
    );
    Ok(variants)
}

fn manifest(
    file: &ExperimentFile,
    variants: &[Variant],
    instances: &[Instance],
    seed: u64,
) -> Manifest {
    let instance = |it: &Instance| results::Instance::new(&it.name, &it.fingerprint);
    let mut manifest = Manifest::new(
        &file.name,
        variants.iter().map(Variant::stored).collect(),
        instances.iter().map(instance).collect(),
        file.runs as u32,
    );
    manifest.description.clone_from(&file.description);
    manifest.seed = seed;
    manifest.instruction_clock = file.clock == ClockChoice::Instructions;
    manifest.machine = file.machine.clone().unwrap_or_default();
    manifest.caches = file.simulation.caches.clone();

    let fewer = |cell: Cell| {
        let tables = file.fewer_runs.iter().filter(|it| it.cells.chooses(&cell));
        let runs = tables.map(|table| table.runs).min()?;
        (runs < manifest.runs).then_some((cell, runs))
    };
    manifest.fewer_runs = manifest.cells().into_iter().filter_map(fewer).collect();

    let mut simulated = file.simulation.cells.clone();
    if let Some(first) = instances.first().filter(|_| !simulated.has(INSTANCE)) {
        simulated.allow(INSTANCE, [&first.name]);
    }
    let solvers = variants.iter().filter(|it| it.is_solver());
    let cells = solvers.flat_map(|it| it.axes.cells());
    manifest.simulated = Some(cells.filter(|cell| simulated.chooses(cell)).collect());

    let sequential = variants.iter().filter(|it| it.kept_to_one_rank);
    let names = Vec::from_iter(sequential.map(|it| it.name.as_str())).join(", ");
    if !names.is_empty() {
        let note = format!("Sequential algorithms run at P = 1 only: {names}.");
        manifest.notes.push(note);
    }
    manifest
}
