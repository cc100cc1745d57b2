//! The file of a command problem.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use serde::Deserialize;

use crate::{Bounds, Objective};

const FORMAT: u32 = 1;
const TIMEOUT_S: f64 = 300.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: Option<u32>,
    command: Vec<String>,
    bounds: Vec<Vec<f64>>,
    variables: Option<Vec<String>>,
    objectives: Vec<String>,
    #[serde(default)]
    maximise: Vec<String>,
    #[serde(default)]
    constraints: u16,
    timeout_s: Option<f64>,
}

pub(super) struct Definition {
    pub(super) path: PathBuf,
    /// Where the command starts: the file's folder.
    pub(super) folder: PathBuf,
    pub(super) command: Vec<String>,
    pub(super) bounds: Vec<Bounds>,
    pub(super) variables: Vec<String>,
    pub(super) objectives: Vec<Objective>,
    pub(super) constraints: usize,
    /// The longest wait for one answer.
    pub(super) timeout: Duration,
    /// What went wrong with its evaluators in this process. The others give up when it grows.
    pub(super) failures: Mutex<Vec<String>>,
}

impl Definition {
    pub(super) fn parse(text: &str, path: &Path) -> Result<Self, String> {
        // A newer file may well have keys that are unknown here; its version is the real cause.
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        if let Ok(Version { format }) = toml::from_str(text)
            && format != FORMAT
        {
            return Err(format!(
                "format is {format}, but this release reads {FORMAT}"
            ));
        }
        let file: File = toml::from_str(text).map_err(|it| it.to_string().trim_end().to_owned())?;
        if file.command.first().is_none_or(String::is_empty) {
            return Err("command is empty; give a program and its arguments".into());
        }
        let bounds = bounds(&file.bounds)?;
        let numbered = || (1..=bounds.len()).map(|it| format!("x{it}")).collect();
        let variables = file.variables.clone().unwrap_or_else(numbered);
        check_names(&file, &variables)?;
        let seconds = file.timeout_s.unwrap_or(TIMEOUT_S);
        if seconds.is_nan() || seconds <= 0.0 {
            return Err(format!("timeout_s is {seconds}, but it must be above zero"));
        }
        let objective = |name: &String| Objective {
            name: name.clone(),
            maximised: file.maximise.contains(name),
        };
        let whole = std::path::absolute(path).map_err(|error| error.to_string())?;
        Ok(Self {
            path: path.into(),
            folder: whole.parent().unwrap_or(&whole).into(),
            bounds,
            variables,
            objectives: file.objectives.iter().map(objective).collect(),
            constraints: file.constraints.into(),
            timeout: Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX),
            command: file.command,
            failures: Mutex::default(),
        })
    }

    /// All that a front depends on.
    pub(super) fn canonical(&self) -> String {
        let bounds: Vec<_> = self.bounds.iter().map(|it| [it.lower, it.upper]).collect();
        let meaning = (
            &self.command,
            bounds,
            &self.variables,
            &self.objectives,
            self.constraints,
        );
        serde_json::to_string(&meaning).expect("it is plain data")
    }
}

fn bounds(pairs: &[Vec<f64>]) -> Result<Vec<Bounds>, String> {
    if pairs.is_empty() {
        return Err("bounds is empty; give [lower, upper] for each variable".into());
    }
    let of_variable = |(number, pair): (usize, &Vec<f64>)| match pair[..] {
        [lower, upper] if lower <= upper && (upper - lower).is_finite() => {
            Ok(Bounds::new(lower, upper))
        }
        _ => Err(format!(
            "the bounds of variable {number} are {pair:?}, but they must be two finite numbers, the lower one first"
        )),
    };
    (1..).zip(pairs).map(of_variable).collect()
}

fn check_names(file: &File, variables: &[String]) -> Result<(), String> {
    let (names, bounds) = (variables.len(), file.bounds.len());
    if names != bounds {
        return Err(format!(
            "variables has {names} names, but bounds has {bounds} pairs"
        ));
    }
    if file.objectives.len() < 2 {
        return Err("objectives must have two or more names".into());
    }
    let mut seen = HashSet::new();
    for name in variables.iter().chain(&file.objectives) {
        if name.trim().is_empty() || !seen.insert(name) {
            return Err(format!(
                "each variable and objective needs a name of its own, and {name:?} is not one"
            ));
        }
    }
    match file
        .maximise
        .iter()
        .find(|it| !file.objectives.contains(it))
    {
        Some(name) => Err(format!(
            "maximise has {name:?}, which is not among the objectives"
        )),
        None => Ok(()),
    }
}
