//! What this layer needs to know of the solver and its experiments. The other layers fill it in.

use std::path::Path;

use anyhow::Result;
use femoea_analysis::parallel::results::{Manifest, ObjectiveColumn};

use crate::parallel::dependencies::Helper;

#[derive(Debug)]
pub(crate) struct Solver {
    /// The name of the variant that runs if an experiment has none.
    pub(crate) default_variant: &'static str,
    pub(crate) default_algorithm: &'static str,
    /// A built-in instance, for launches that solve nothing.
    pub(crate) any_instance: &'static str,
    /// The long options of `solve`.
    pub(crate) options: fn() -> Vec<String>,
    pub(crate) is_sequential: fn(algorithm: &str) -> bool,
    /// Finds what is wrong with a run's arguments, without running it.
    pub(crate) check_run: fn(arguments: &[String], ranks: usize) -> Result<()>,
    pub(crate) is_built_in: fn(instance: &str) -> bool,
    pub(crate) read_instance: fn(name: &str, base: &Path) -> Result<Meaning>,
    /// Checks a front that someone's program left, and makes it fit to be stored.
    pub(crate) accept_front: fn(&Path, &[ObjectiveColumn]) -> Result<()>,
    /// An experiment's keys that mean nothing to this layer.
    pub(crate) keys: &'static [&'static str],
    /// Checks those keys in an experiment's text, and notes what a report needs of them.
    pub(crate) read_keys: fn(text: &str, &mut Manifest) -> Result<()>,
}

/// What the solver makes of an instance.
pub(crate) struct Meaning {
    /// A text that comments and layout do not change.
    pub(crate) canonical: String,
    pub(crate) helper: Option<Helper>,
}

#[cfg(test)]
impl Solver {
    /// Has one option, `--levels`, and accepts every run.
    pub(crate) const LENIENT: Self = Self {
        default_variant: "default",
        default_algorithm: "any",
        any_instance: "any",
        options: || vec!["levels".to_owned()],
        is_sequential: |_| false,
        check_run: |_, _| Ok(()),
        is_built_in: |_| true,
        read_instance: |name, _| {
            Ok(Meaning {
                canonical: name.to_owned(),
                helper: None,
            })
        },
        accept_front: |_, _| Ok(()),
        keys: &[],
        read_keys: |_, _| Ok(()),
    };
}
