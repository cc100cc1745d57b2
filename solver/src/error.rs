//! Why a run did not start, or did not finish.

use std::io;
use std::path::PathBuf;

use crate::franchise::InstanceError;
use crate::text::TextError;

/// Any failure of this crate. The message is complete: it names the file or option and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error(transparent)]
    Text(#[from] TextError),
    /// An instance is wrong.
    #[error("{name}: {cause}")]
    Instance {
        /// Its file or name.
        name: String,
        /// What is wrong.
        cause: InstanceError,
    },
    /// An instance is neither a file nor built in.
    #[error("{}: no such file, and no built-in instance has this name (they are {built_in})", path.display())]
    UnknownInstance {
        /// Where the file was sought.
        path: PathBuf,
        /// The names that are built in.
        built_in: String,
    },
    /// The settings are impossible, or do not suit the problem.
    #[error("{0}")]
    Settings(String),
    /// The processes were started in a way that cannot give the run that was asked for.
    #[error("{0}")]
    Launch(String),
    /// The search met no feasible point.
    #[error(
        "the search found no feasible point; check the constraints, or give the problem a `repair`"
    )]
    NoFeasiblePoint,
    /// The file of a command problem is wrong.
    #[error("{}: {cause}", path.display())]
    ProblemFile {
        /// The file.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// The program that evaluates a problem did not start, crashed, hung or answered nonsense.
    #[error("{0}")]
    Evaluator(String),
    /// A rank failed, and the run was ended.
    #[error("rank {rank} failed: {cause}")]
    RankFailed {
        /// The first to fail.
        rank: usize,
        /// Why.
        cause: String,
    },
    /// The folder for the results cannot be made.
    #[error("{}: cannot make this folder for the results: {cause}", path.display())]
    OutputFolder {
        /// The folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A result could not be written.
    #[error("{}: cannot write: {cause}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

impl Error {
    /// The status with which a command exits: 1 for a run that failed, 2 for bad usage or input.
    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Evaluator(_) | Self::RankFailed { .. } | Self::Write { .. } => 1,
            _ => 2,
        }
    }
}
