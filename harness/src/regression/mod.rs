//! Checks revisions out, builds them and runs them in pairs, for `compare` and `history`.
//!
//! The user's repository is only ever read. Everything that is written goes into a cache folder.

pub(crate) mod bisect;
mod builds;
mod cache;
mod checkout;
mod git;
mod instructions;
mod pairs;
pub(crate) mod record;
mod run;
mod settings;

use std::path::{Path, PathBuf};

use anyhow::Result;
use femoea_analysis::regression::Heading;

pub(crate) use git::Repository;
pub(crate) use pairs::Plan;
pub(crate) use settings::{BudgetArgs, RuleArgs, Settings};

use crate::experiment::Experiment;
use crate::{host, interrupt};
use builds::Built;
use cache::Cache;

/// The options of every command that measures revisions.
#[derive(clap::Args)]
pub(crate) struct SessionArgs {
    /// The grid to run on each revision, as the file stands now
    #[arg(long, value_name = "FILE")]
    experiment: PathBuf,
    /// Where to keep checkouts and builds [default: $FEMOEA_CACHE, or your cache folder]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleArgs,
}

/// An experiment, and the repository whose revisions run it.
pub(crate) struct Session {
    pub(crate) experiment: Experiment,
    pub(crate) repository: Repository,
    pub(crate) settings: Settings,
    cache: Cache,
    /// So that Ctrl-C unwinds, and scratch folders go.
    _interrupts: interrupt::Deferred,
}

impl Session {
    pub(crate) fn open(args: &SessionArgs) -> Result<Self> {
        let experiment = Experiment::load(&args.experiment)?;
        let settings = Settings::read(Some((&args.experiment, &experiment)), &args.rules)?;
        let repository = Repository::containing(Path::new("."))
            .or_else(|error| Repository::containing(&experiment.base).map_err(|_| error))?;
        Ok(Self {
            cache: Cache::open(args.cache.as_deref())?,
            experiment,
            repository,
            settings,
            _interrupts: interrupt::defer(),
        })
    }

    pub(crate) fn heading(&self, base: &Built, new: &Built) -> Heading {
        let mut heading = Heading::default();
        heading.experiment.clone_from(&self.experiment.name);
        heading.base = base.revision.to_string();
        heading.new = new.revision.to_string();
        heading.machine = format!("{}; {}", hardware(), new.launchers());
        let mut targets = base.targets.iter().zip(&new.targets);
        if base.revision.key() != new.revision.key()
            && targets.all(|(base, new)| base.build().fingerprint == new.build().fingerprint)
        {
            heading
                .notes
                .push("The program is the same file in both revisions; only files that it reads can differ.".to_owned());
        }
        heading
    }
}

fn hardware() -> String {
    let host = host::describe();
    format!("{}, {} cores, {}", host.processor, host.cores, host.system)
}
