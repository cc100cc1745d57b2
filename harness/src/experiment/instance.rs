//! An instance of the grid.

use std::path::Path;

use anyhow::Result;
use femoea_solver::Source;

use crate::fingerprint::{self, Watched};
use crate::host::path_text;

pub(crate) struct Instance {
    /// As the experiment spells it.
    pub(crate) name: String,
    /// What a program is given: the absolute path of a file or folder, or else the name.
    pub(crate) argument: String,
    /// A hash of its meaning if the solver reads it, so that comments may change. Otherwise a hash
    /// of its bytes, and empty if it is no file.
    pub(crate) fingerprint: String,
    pub(crate) file: Option<Watched>,
    /// Present if a variant of the solver runs it. Other programs' instances are their business.
    pub(crate) source: Option<Source>,
}

impl Instance {
    pub(super) fn load(name: &str, base: &Path, for_solver: bool) -> Result<Self> {
        let path = base.join(name);
        let on_disk = path.exists() && !(for_solver && Source::is_built_in(name));
        let source = for_solver.then(|| Source::load(name, base)).transpose()?;
        let file = (on_disk && path.is_file())
            .then(|| Watched::new(&path))
            .transpose()?;
        let mut instance = Self {
            name: name.to_owned(),
            argument: if on_disk {
                path_text(&path)?
            } else {
                name.to_owned()
            },
            fingerprint: String::new(),
            file,
            source,
        };
        instance.fingerprint = match &instance.source {
            Some(source) => fingerprint::of_text(&source.canonical()),
            None => instance.fingerprint_of_bytes(),
        };
        Ok(instance)
    }

    pub(crate) fn fingerprint_of_bytes(&self) -> String {
        self.file
            .as_ref()
            .map(|file| file.fingerprint.clone())
            .unwrap_or_default()
    }
}
