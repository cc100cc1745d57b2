//! From a name or a path to a problem.

use std::io::ErrorKind;
use std::path::Path;

use crate::command::CommandProblem;
use crate::franchise::{self, Instance, Market};
use crate::text::{self, TextError};
use crate::{Error, Problem, standard};

/// A problem that a user named: an instance file, a command problem's file, a built-in instance or a
/// standard problem.
pub struct Source(Kind);

enum Kind {
    Franchise(Box<(Instance, Market)>),
    Standard(String, Box<dyn Problem + Send>),
    Command(Box<CommandProblem>),
}

impl Source {
    /// Whether a name stands for a built-in instance or a standard problem, and so for no file.
    pub fn is_built_in(name: &str) -> bool {
        franchise::BUILT_IN_NAMES.contains(&name) || standard::NAMES.contains(&name)
    }

    /// Loads and validates a built-in name, or else the file at that path from `base`.
    pub fn load(name: &str, base: &Path) -> Result<Self, Error> {
        if let Some(problem) = standard::by_name(name) {
            return Ok(Self(Kind::Standard(name.into(), problem)));
        }
        let path = base.join(name);
        let invalid = |cause| Error::Instance {
            name: path.display().to_string(),
            cause,
        };
        let instance = match franchise::built_in(name) {
            Some(instance) => instance,
            None => {
                let text = read(&path)?;
                match Instance::parse(&text) {
                    Err(_) if CommandProblem::is_meant_by(&text) => {
                        let problem = CommandProblem::parse(&text, &path)?;
                        return Ok(Self(Kind::Command(Box::new(problem))));
                    }
                    instance => instance.map_err(invalid)?,
                }
            }
        };
        let market = Market::new(&instance).map_err(invalid)?;
        Ok(Self(Kind::Franchise(Box::new((instance, market)))))
    }

    /// The problem to solve.
    pub fn problem(&self) -> &dyn Problem {
        match &self.0 {
            Kind::Franchise(franchise) => &franchise.1,
            Kind::Standard(_, problem) => problem.as_ref(),
            Kind::Command(problem) => problem.as_ref(),
        }
    }

    /// Its data, if it is a location problem.
    pub fn instance(&self) -> Option<&Instance> {
        match &self.0 {
            Kind::Franchise(franchise) => Some(&franchise.0),
            Kind::Standard(..) | Kind::Command(_) => None,
        }
    }

    /// The program and arguments that evaluate it, and the folder in which they start, if it is a
    /// command problem.
    pub fn command(&self) -> Option<(&[String], &Path)> {
        self.problem().as_command().map(CommandProblem::command)
    }

    /// A text that changes with the problem's data, and not with a file's comments or layout.
    pub fn canonical(&self) -> String {
        match &self.0 {
            Kind::Franchise(franchise) => franchise.0.to_toml(),
            Kind::Standard(name, _) => name.clone(),
            Kind::Command(problem) => problem.canonical(),
        }
    }
}

fn read(path: &Path) -> Result<String, Error> {
    text::read(path).map_err(|error| match error {
        TextError::Unreadable { path, cause } if cause.kind() == ErrorKind::NotFound => {
            let names: Vec<&str> = franchise::BUILT_IN_NAMES
                .iter()
                .chain(standard::NAMES.iter())
                .copied()
                .collect();
            Error::UnknownInstance {
                path,
                built_in: names.join(", "),
            }
        }
        error => error.into(),
    })
}
