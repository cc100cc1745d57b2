//! The command line of `solve`.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::{Error, Settings, Source};

/// The arguments of `solve`, to be flattened into a clap command.
#[derive(Clone, Debug)]
pub struct SolveArgs(pub(super) Request);

#[derive(Clone, Debug)]
pub(super) enum Request {
    Run(RunArgs),
    Batch(PathBuf),
    Describe,
}

#[derive(Clone, Debug, Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct RunArgs {
    /// An instance file, the file of a command problem, or a built-in name such as q50-r10-k4 or zdt1
    pub(super) instance: String,
    /// The folder for front.csv, run.json and the profile
    #[arg(long, value_name = "DIR")]
    pub(super) out: PathBuf,
    /// The number of threads; by default 1, or under mpirun the number of processes
    #[arg(long, value_name = "P")]
    pub(super) ranks: Option<usize>,
    #[command(flatten)]
    pub(super) settings: Settings,
    /// Which events to count beside the times: hardware (the default) or off
    #[arg(long, value_name = "KIND")]
    pub(super) counters: Option<femoea_probe::Counters>,
}

impl RunArgs {
    pub(super) fn from_words(words: &[String]) -> Result<Self, Error> {
        let command = Self::augment_args(
            Command::new("solve")
                .no_binary_name(true)
                .disable_help_flag(true),
        );
        let parsed = command
            .try_get_matches_from(words)
            .and_then(|matches| Self::from_arg_matches(&matches));
        parsed.map_err(|error| {
            // The cause and the tips help; the usage of a command that nobody typed does not.
            let text = error.to_string();
            let lines = text
                .lines()
                .map(str::trim)
                .take_while(|line| !line.starts_with("Usage:"));
            let helpful: Vec<&str> = lines
                .filter(|line| !line.is_empty() && !line.starts_with("tip: to pass"))
                .collect();
            Error::Settings(helpful.join(" ").trim_start_matches("error: ").into())
        })
    }

    pub(super) fn check(&self, source: &Source, ranks: usize) -> Result<(), Error> {
        if let Some(asked) = self.ranks.filter(|&asked| asked != ranks) {
            return Err(Error::Settings(format!(
                "ranks is {asked}, but the run is launched on {ranks}; leave it out"
            )));
        }
        self.settings.check(source.problem(), ranks)
    }
}

// By hand, because the two protocol flags replace arguments that are otherwise required.
impl Args for SolveArgs {
    fn augment_args(command: Command) -> Command {
        let protocol = |name| Arg::new(name).long(name).exclusive(true).hide(true);
        RunArgs::augment_args(command)
            .arg(protocol("batch").value_parser(clap::value_parser!(PathBuf)))
            .arg(protocol("describe").action(ArgAction::SetTrue))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SolveArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(match matches.get_one::<PathBuf>("batch") {
            Some(file) => Request::Batch(file.clone()),
            None if matches.get_flag("describe") => Request::Describe,
            None => Request::Run(RunArgs::from_arg_matches(matches)?),
        }))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|updated| *self = updated)
    }
}
