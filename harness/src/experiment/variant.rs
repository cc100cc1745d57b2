//! A variant: one program with its settings, and its part of the grid.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use femoea_solver::{Algorithm, cli};

use super::file::{ExperimentFile, LauncherChoice, VariantTable};
use super::{Instance, limit, template};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(3600);
const PLACEHOLDERS: [&str; 6] = ["instance", "points", "ranks", "seed", "out", "evaluations"];
const KEYS: [&str; 11] = [
    "name",
    "command",
    "build",
    "inputs",
    "solver",
    "algorithm",
    "points",
    "ranks",
    "launcher",
    "time_limit",
    "evaluations",
];
/// Keys that belong at the top of the file, and land in a variant when written below it.
const EXPERIMENT_KEYS: [&str; 8] = [
    "description",
    "instances",
    "runs",
    "seed",
    "counters",
    "trace",
    "certify",
    "compare_with_paper",
];
/// Options of `solve` that the harness sets.
const RESERVED_OPTIONS: [&str; 3] = ["out", "batch", "describe"];

#[derive(Clone, Debug)]
pub(crate) struct Variant {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    /// The options of `solve`, or the command with its placeholders.
    pub(crate) arguments: Vec<String>,
    /// What `compare` runs in each revision's checkout.
    pub(crate) build: Option<Vec<String>>,
    pub(crate) points: Vec<usize>,
    pub(crate) ranks: Vec<usize>,
    /// Whether it runs at P = 1 alone because its algorithm is sequential.
    pub(crate) kept_to_one_rank: bool,
    pub(crate) launcher: LauncherChoice,
    /// Of each run.
    pub(crate) time_limit: Duration,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Solver {
        /// A `femoea-solver` to use in place of this executable.
        binary: Option<String>,
        algorithm: String,
    },
    Command {
        /// Further files whose content is part of the program.
        inputs: Vec<PathBuf>,
    },
}

impl Variant {
    pub(super) fn new(table: &VariantTable, file: &ExperimentFile) -> Result<Self> {
        limit::name("name", &table.name)?;
        if let Some(key) = EXPERIMENT_KEYS
            .iter()
            .find(|key| table.options.contains_key(**key))
        {
            bail!("`{key}` is a key of the whole experiment; move it above the first table");
        }
        if let Some(build) = &table.build {
            template::check("build", build, &[])?;
        }
        ensure!(
            table.launcher != Some(LauncherChoice::Slurm),
            "Slurm takes the whole grid; set `launcher = \"slurm\"` above the first table"
        );
        let evaluations = table.evaluations.or(file.evaluations);
        ensure!(
            evaluations != Some(0),
            "`evaluations` is 0; a budget must be at least 1"
        );
        let (kind, arguments) = match &table.command {
            Some(command) => own_program(table, command, evaluations)?,
            None => solver(table, file, evaluations)?,
        };

        let points = table.points.as_ref().unwrap_or(&file.points);
        let kept_to_one_rank = kind.is_sequential() && table.ranks.is_none() && file.ranks != [1];
        let ranks = match kept_to_one_rank {
            true => &[1][..],
            false => table.ranks.as_ref().unwrap_or(&file.ranks),
        };
        let launcher = match (table.launcher, file.launcher) {
            (Some(LauncherChoice::Mpi | LauncherChoice::Auto), LauncherChoice::Slurm) => {
                file.launcher
            }
            (own, shared) => own.unwrap_or(shared),
        };
        let time_limit = table.time_limit.or(file.time_limit);
        Ok(Self {
            name: table.name.clone(),
            kind,
            arguments,
            build: table.build.clone(),
            points: limit::axis("points", points, limit::MAX_POINTS)?,
            ranks: limit::axis("ranks", ranks, limit::MAX_RANKS)?,
            kept_to_one_rank,
            launcher,
            time_limit: time_limit.map_or(DEFAULT_TIME_LIMIT, |limit| limit.0),
        })
    }

    pub(crate) fn is_solver(&self) -> bool {
        matches!(self.kind, Kind::Solver { .. })
    }

    pub(crate) fn most_ranks(&self) -> usize {
        self.ranks[self.ranks.len() - 1]
    }

    /// Has the solver check its options at the two hardest corners of the grid.
    pub(super) fn check_on(&self, instance: &Instance) -> Result<()> {
        let most_points = self.points[self.points.len() - 1];
        for points in [self.points[0], most_points] {
            let grid = [
                &instance.argument,
                &format!("--points={points}"),
                "--out=unused",
            ];
            let arguments = [&grid.map(str::to_owned)[..], &self.arguments].concat();
            let ranks = self.most_ranks();
            cli::check(&arguments, ranks).with_context(|| {
                format!(
                    "on {} with `points` {points} and `ranks` {ranks}",
                    instance.name
                )
            })?;
        }
        Ok(())
    }
}

impl Kind {
    fn is_sequential(&self) -> bool {
        let Self::Solver { algorithm, .. } = self else {
            return false;
        };
        Algorithm::from_str(algorithm, false).is_ok_and(Algorithm::is_sequential)
    }
}

fn own_program(
    table: &VariantTable,
    command: &[String],
    evaluations: Option<u64>,
) -> Result<(Kind, Vec<String>)> {
    for (key, value) in [("algorithm", &table.algorithm), ("solver", &table.solver)] {
        ensure!(
            value.is_none(),
            "`{key}` and `command` exclude each other; remove one"
        );
    }
    if let Some(key) = table.options.keys().next() {
        return Err(unknown_key(key, &KEYS));
    }
    template::check("command", command, &PLACEHOLDERS)?;
    ensure!(
        evaluations.is_some() || !template::uses(command, "evaluations"),
        "`command` has {{evaluations}}, and no budget is set; add `evaluations = 25000`, say"
    );
    let budget = evaluations.unwrap_or_default().to_string();
    let fill = |argument: &String| template::fill(argument, &[("evaluations", &budget)]);
    let inputs = table.inputs.clone();
    Ok((Kind::Command { inputs }, command.iter().map(fill).collect()))
}

fn solver(
    table: &VariantTable,
    file: &ExperimentFile,
    evaluations: Option<u64>,
) -> Result<(Kind, Vec<String>)> {
    let algorithm = table
        .algorithm
        .clone()
        .unwrap_or_else(|| "femoea".to_owned());
    let mut arguments = vec![format!("--algorithm={algorithm}")];
    arguments.extend(evaluations.map(|budget| format!("--evaluations={budget}")));

    let solve = <cli::SolveArgs as clap::Args>::augment_args(clap::Command::new("solve"));
    let taken = [&KEYS[..], &EXPERIMENT_KEYS, &RESERVED_OPTIONS].concat();
    let options = solve.get_arguments().filter_map(clap::Arg::get_long);
    let options: Vec<&str> = options.filter(|option| !taken.contains(option)).collect();
    for (key, value) in &table.options {
        let option = key.replace('_', "-");
        if !options.contains(&option.as_str()) {
            return Err(unknown_key(key, &[&KEYS[..], &options].concat()));
        }
        let value = match value {
            toml::Value::String(text) => text.clone(),
            toml::Value::Integer(number) => number.to_string(),
            toml::Value::Float(number) => number.to_string(),
            other => bail!(
                "`{key}` has the type {}; give a number or text",
                other.type_str()
            ),
        };
        arguments.push(format!("--{option}={value}"));
    }
    ensure!(table.inputs.is_empty(), "`inputs` needs a `command`");
    let binary = table.solver.clone().or_else(|| file.solver.clone());
    Ok((Kind::Solver { binary, algorithm }, arguments))
}

fn unknown_key(key: &str, known: &[&str]) -> anyhow::Error {
    match template::nearest(key, known) {
        Some(meant) => anyhow::anyhow!("unknown key `{key}`; did you mean `{meant}`?"),
        None => anyhow::anyhow!("unknown key `{key}`; the keys are {}", known.join(", ")),
    }
}
