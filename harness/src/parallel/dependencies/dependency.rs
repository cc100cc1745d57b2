//! What a run asks for, and the files behind that.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

/// A run as the experiment describes it, with its placeholders filled.
#[derive(Default)]
pub(crate) struct Invocation {
    /// Empty if there is no such command, like `after`.
    pub(crate) before: Vec<String>,
    pub(crate) command: Vec<String>,
    pub(crate) after: Vec<String>,
    /// What is added to the harness's own environment.
    pub(crate) env: BTreeMap<String, String>,
    /// The working directory.
    pub(crate) directory: PathBuf,
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) stdin: Option<PathBuf>,
    pub(crate) instance: Option<PathBuf>,
    pub(crate) helper: Option<Helper>,
    /// Of each rank.
    pub(crate) threads: usize,
}

/// A program that an instance has the solver start, to work for it.
#[derive(Clone, Debug)]
pub(crate) struct Helper {
    pub(crate) command: Vec<String>,
    pub(crate) directory: PathBuf,
}

impl Invocation {
    pub(crate) fn commands(&self) -> [&[String]; 3] {
        [&self.before, &self.command, &self.after]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// An executable or a script.
    Program,
    Library,
    /// An entry of `inputs`, or the standard input.
    Input,
    Instance,
    /// Any other file that a command names.
    File,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Dependency {
    pub(crate) role: Role,
    /// Absolute.
    pub(crate) path: PathBuf,
    /// Whether it could as well be something that the runs write. Its first launch then decides.
    pub(crate) may_be_output: bool,
}

impl Dependency {
    /// What records call it. That stays the same when `base`, the experiment's folder, is moved.
    pub(crate) fn name(&self, base: &Path) -> String {
        let file_name = || Path::new(self.path.file_name().unwrap_or_default());
        let path = match (self.role, self.path.strip_prefix(base)) {
            (Role::Library, _) | (Role::Program, Err(_)) => file_name(),
            (_, Ok(inner)) if inner.as_os_str().is_empty() => Path::new("."),
            (_, inner) => inner.unwrap_or(&self.path),
        };
        format!("{} {}", self.role, path.display())
    }
}

/// Whether the operating system's packages own a file.
pub(crate) fn is_system(path: &Path) -> bool {
    let folders = [
        "/bin",
        "/sbin",
        "/lib",
        "/lib64",
        "/usr/bin",
        "/usr/sbin",
        "/usr/lib",
        "/usr/lib64",
    ];
    folders.iter().any(|folder| path.starts_with(folder))
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Program => "program",
            Self::Library => "library",
            Self::Input => "input",
            Self::Instance => "instance",
            Self::File => "file",
        })
    }
}
