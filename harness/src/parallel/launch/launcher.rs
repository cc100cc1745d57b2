//! How a program's ranks are started, and how many cores they have.

use std::collections::BTreeSet;
use std::env;

use anyhow::{Context, Result, bail, ensure};
use femoea_analysis::parallel::grid::{Cell, RANKS, THREADS};
use femoea_solver::text;
use rustix::{process, system};

use super::allocation::Allocation;
use super::mpirun::{Flavour, Mpirun, Placement};
use super::program::Program;
use super::{hostfile, srun};
use crate::parallel::dependencies::{Invocation, inherited_names};
use crate::parallel::experiment::{
    Binding, Experiment, LauncherChoice, MpiTable, SlurmTable, template,
};
use crate::parallel::host::{path_text, resolve_program, usable_cores};
use crate::parallel::supervise;

/// Within a scheduler's job, mpirun finds further hosts by itself.
const SCHEDULER_VARIABLES: [&str; 4] = ["SLURM_JOB_ID", "PBS_NODEFILE", "LSB_JOBID", "PE_HOSTFILE"];
const INSTALL: &str = "install one (on Debian, `apt install openmpi-bin` or `mpich`)";

#[derive(Clone, Debug)]
pub(super) struct Launcher {
    way: Way,
    binding: Binding,
    pub(super) cores: usize,
    /// Present if its ranks fill one host after another.
    pub(super) nodes: Option<Nodes>,
    /// Whether each rank is to get a host of its own instead.
    pub(super) spreads: bool,
    /// Whether a launch is to get a network with nothing but loopback.
    pub(super) private_network: bool,
    /// What the user should know about these choices.
    pub(super) notes: Vec<String>,
}

/// The hosts of a launcher that has several.
#[derive(Clone, Debug)]
pub(crate) struct Nodes {
    /// The ranks that the first one takes.
    pub(crate) cores: usize,
    /// Text that is the same whenever the hosts are, or their partition.
    pub(crate) names: String,
}

#[derive(Clone, Debug)]
enum Way {
    /// One process, which makes its own threads.
    Direct,
    Mpirun {
        mpirun: Mpirun,
        options: Vec<String>,
        hostfile: Option<String>,
        local: bool,
    },
    Custom(Vec<String>),
    Srun(SlurmTable),
}

impl Launcher {
    pub(super) fn direct() -> Self {
        let given = Allocation::current().and_then(|allocation| allocation.here);
        Self {
            way: Way::Direct,
            binding: Binding::None,
            cores: usable_cores().min(given.unwrap_or(usize::MAX)),
            nodes: None,
            spreads: false,
            private_network: false,
            notes: Vec::new(),
        }
    }

    pub(super) fn choose(
        experiment: &Experiment,
        choice: LauncherChoice,
        program: &Program,
    ) -> Result<Self> {
        let mpi = &experiment.mpi;
        let optional = choice == LauncherChoice::Auto && *mpi == MpiTable::default();
        let without_mpi = program.protocol.is_some() && program.build.mpi.is_none();
        if choice == LauncherChoice::Threads || (without_mpi && optional) {
            return Ok(Self::direct());
        }
        ensure!(
            !without_mpi,
            "the experiment asks for MPI, and the solver is built without it; build with \
             `--features mpi`, or give the variant `launcher = \"threads\"`"
        );

        let mut launcher = Self::direct();
        launcher.binding = mpi.binding;
        let allocation = Allocation::current().map(|allocation| allocation.cores);
        if let Some(cores) = &allocation {
            launcher.cores = cores.iter().sum();
        }
        let per_node = match choice {
            LauncherChoice::Slurm => experiment.slurm.ranks_per_node,
            _ => allocation.filter(|it| it.len() > 1).map(|cores| cores[0]),
        };
        launcher.nodes = per_node.map(|cores| Nodes {
            cores,
            names: format!("Slurm {:?}", experiment.slurm.partition),
        });
        // The login node must come to the same launcher as the job.
        let scheduled = choice == LauncherChoice::Slurm
            || (SCHEDULER_VARIABLES.iter()).any(|name| env::var_os(name).is_some());
        if let Some(command) = &mpi.command {
            let path = resolve_program(&command[0], &experiment.base).context("[mpi] `command`")?;
            launcher.way = Way::Custom([&[path_text(&path)?], &command[1..]].concat());
            launcher.private_network = mpi.private_network == Some(true);
        } else if let Some(name) = &mpi.mpirun {
            let mpirun = Mpirun::named(name, &experiment.base, program.flavour);
            launcher.use_mpirun(mpirun.context("[mpi] `mpirun`")?, experiment, scheduled)?;
        } else if choice == LauncherChoice::Slurm {
            launcher.way = Way::Srun(experiment.slurm.clone());
        } else if let Some(mpirun) = Mpirun::find(program.flavour) {
            launcher.use_mpirun(mpirun, experiment, scheduled)?;
        } else {
            let family = program
                .flavour
                .map_or("MPI".to_owned(), |it| it.to_string());
            let missing = format!("launcher of {family} is on the PATH");
            // Started directly, a program that is linked to MPI would be one rank at every P.
            if !optional || (program.protocol.is_none() && program.flavour.is_some()) {
                bail!("no {missing}; {INSTALL}, or name it in [mpi]");
            }
            launcher = Self::direct();
            launcher
                .notes
                .push(format!("No {missing}, so programs start directly."));
        }
        launcher.cores = mpi.cores.unwrap_or(launcher.cores);
        Ok(launcher)
    }

    fn use_mpirun(
        &mut self,
        mpirun: Mpirun,
        experiment: &Experiment,
        scheduled: bool,
    ) -> Result<()> {
        let mpi = &experiment.mpi;
        let names_hosts = mpi.options.iter().any(|option| {
            let name = option.trim_start_matches('-');
            ["H", "f", "rf", "rankfile", "machinefile"].contains(&name) || name.starts_with("host")
        });
        let mut local = !scheduled && !names_hosts;
        let mut hostfile = None;
        if let Some(path) = &mpi.hostfile {
            let path = experiment.base.join(path);
            let text = text::read(&path).context("[mpi] `hostfile`")?;
            let own_name = system::uname().nodename().to_string_lossy().into_owned();
            let hosts = hostfile::read(&text, &own_name, usable_cores());
            let hosts = hosts.with_context(|| path.display().to_string())?;
            (self.cores, local) = (hosts.cores, hosts.local && local);
            let names = BTreeSet::from_iter(hosts.each.iter().map(|(name, _)| name));
            self.nodes = (names.len() > 1).then(|| Nodes {
                cores: hosts.each[0].1,
                names: format!("{names:?}"),
            });
            hostfile = Some(path_text(&path)?);
        }
        if mpirun.flavour == Flavour::OpenMpi && process::geteuid().is_root() {
            self.notes
                .push("You are root, so mpirun gets --allow-run-as-root.".to_owned());
        }
        if local && mpi.private_network != Some(false) {
            match supervise::private_network() {
                Ok(()) => self.private_network = true,
                Err(reason) => self.notes.push(format!(
                    "mpirun listens on every network interface while it runs ({reason})."
                )),
            }
        }
        let options = mpi.options.clone();
        self.way = Way::Mpirun {
            mpirun,
            options,
            hostfile,
            local,
        };
        Ok(())
    }

    pub(super) fn is_mpi(&self) -> bool {
        !matches!(self.way, Way::Direct)
    }

    /// Whether the ranks are sure to be our descendants, which are all that the kernel accounts for.
    pub(super) fn has_ranks_below(&self) -> bool {
        match self.way {
            Way::Direct => true,
            Way::Mpirun { local, .. } => local,
            Way::Custom(_) => self.private_network,
            Way::Srun(_) => false,
        }
    }

    /// Drops its host file, so that every rank is on this machine.
    pub(super) fn keep_here(&mut self) {
        if let Way::Mpirun { hostfile, .. } = &mut self.way {
            *hostfile = None;
        }
    }

    /// The variables that it must not inherit.
    ///
    /// Under Slurm, mpirun starts one helper a node through `srun`, which takes a job's
    /// `--threads-per-core` to mean that the helper, and so all its ranks, get one thread.
    pub(super) fn hidden_variables(&self) -> &'static [&'static str] {
        match &self.way {
            Way::Custom(command) if command[0].ends_with("/srun") => &[],
            Way::Mpirun { .. } | Way::Custom(_) => &["SLURM_THREADS_PER_CORE"],
            Way::Direct | Way::Srun(_) => &[],
        }
    }

    /// The arguments that the user gives the launcher.
    pub(super) fn options(&self) -> &[String] {
        match &self.way {
            Way::Mpirun { options, .. } | Way::Custom(options) => options,
            Way::Direct | Way::Srun(_) => &[],
        }
    }

    /// The command that starts `ranks` copies of the invocation's.
    pub(super) fn command(
        &self,
        ranks: usize,
        one_core: bool,
        invocation: &Invocation,
    ) -> Result<Vec<String>> {
        let (program, threads) = (&invocation.command, invocation.threads);
        let mut command = match &self.way {
            Way::Direct => Vec::new(),
            Way::Custom(template) => {
                let values = Cell::default().with(RANKS, ranks).with(THREADS, threads);
                let words = template.iter().map(|word| template::fill(word, &values));
                words.collect::<Result<_>>().context("[mpi] `command`")?
            }
            Way::Srun(settings) => {
                let mut settings = settings.clone();
                settings.ranks_per_node = self.spreads.then_some(1).or(settings.ranks_per_node);
                srun::command(&settings, self.binding, ranks, invocation)
            }
            Way::Mpirun {
                mpirun,
                options,
                hostfile,
                local,
            } => {
                let cores = if one_core { 1 } else { self.cores };
                let oversubscribed = ranks.saturating_mul(threads) > cores;
                // No launcher binds a rank to several cores that others have too.
                let can_bind = !one_core && (threads == 1 || !oversubscribed);
                let mut variables = BTreeSet::from_iter(inherited_names());
                variables.extend(invocation.env.keys().cloned());
                let placement = Placement {
                    ranks,
                    threads,
                    oversubscribed,
                    binding: if can_bind {
                        self.binding
                    } else {
                        Binding::None
                    },
                    has_input: invocation.stdin.is_some(),
                    variables: &variables,
                    hostfile: hostfile.as_deref(),
                    local: *local,
                    spreads: self.spreads,
                    as_root: process::geteuid().is_root(),
                };
                [
                    vec![path_text(&mpirun.path)?],
                    mpirun.flags(&placement, options),
                ]
                .concat()
            }
        };
        ensure!(
            !self.is_mpi() || program.iter().all(|argument| argument != ":"),
            "an argument is a lone `:`, which MPI launchers take for the start of another program"
        );
        command.extend_from_slice(program);
        Ok(command)
    }

    /// Everything about it that can change a run's time, in words.
    pub(super) fn describe(&self) -> String {
        let binding = match self.binding {
            Binding::None => "unbound",
            Binding::Core => "bound to cores",
        };
        match &self.way {
            Way::Direct => "threads".to_owned(),
            Way::Custom(command) => command.join(" "),
            Way::Srun(settings) => match settings.ranks_per_node {
                Some(ranks) => format!("srun, {ranks} ranks a node, {binding}"),
                None => format!("srun, one node, {binding}"),
            },
            Way::Mpirun {
                mpirun,
                options,
                local,
                ..
            } => {
                let hosts = if *local { "one host" } else { "any hosts" };
                let options: String = options.iter().map(|option| format!(" {option}")).collect();
                format!("{}{options}, {hosts}, {binding}", mpirun.flavour)
            }
        }
    }
}
