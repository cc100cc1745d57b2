//! An instance of the grid.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::parallel::dependencies::Helper;
use crate::parallel::fingerprint;
use crate::parallel::host::path_text;
use crate::parallel::solver::Solver;

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// As the experiment spells it.
    pub(crate) name: String,
    /// The file or folder that it names, if there is one.
    pub(crate) path: Option<PathBuf>,
    /// What a program is given: that path, or else the name.
    pub(crate) argument: String,
    /// A hash of its bytes, and empty if it is no file.
    pub(crate) fingerprint_of_bytes: String,
    /// A hash of its meaning if the solver reads it, so that comments may change. Otherwise the
    /// hash of its bytes.
    pub(crate) fingerprint: String,
    pub(crate) helper: Option<Helper>,
}

impl Instance {
    /// `solver` is given if it runs the instance. Other programs' instances are their business.
    pub(super) fn load(name: &str, base: &Path, solver: Option<&Solver>) -> Result<Self> {
        let is_built_in = solver.is_some_and(|solver| (solver.is_built_in)(name));
        let path = Some(base.join(name)).filter(|path| path.exists() && !is_built_in);
        let meaning = solver.map(|solver| (solver.read_instance)(name, base));
        let meaning = meaning.transpose()?;
        let bytes = match path.as_deref().filter(|path| path.is_file()) {
            Some(file) => fingerprint::of_file(file)
                .with_context(|| format!("cannot read {}", file.display()))?,
            None => String::new(),
        };
        Ok(Self {
            name: name.to_owned(),
            argument: path.as_deref().map_or(Ok(name.to_owned()), path_text)?,
            path,
            fingerprint: meaning
                .as_ref()
                .map_or(bytes.clone(), |it| fingerprint::of_text(&it.canonical)),
            helper: meaning.and_then(|it| it.helper),
            fingerprint_of_bytes: bytes,
        })
    }
}
