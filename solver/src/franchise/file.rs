//! The instance file.

use std::fmt::{self, Display};

use serde::Deserialize;

use super::{Instance, InstanceError};

impl Instance {
    /// The version of the file format that this release writes, and the newest that it reads.
    pub const FORMAT: u32 = 1;

    /// The most demand points that an instance may have.
    pub const MAX_DEMAND_POINTS: usize = 100_000;

    /// Reads an instance file's text, and [validates](Self::validate) it.
    pub fn from_toml(text: &str) -> Result<Self, InstanceError> {
        let instance = Self::parse(text)?;
        instance.validate()?;
        Ok(instance)
    }

    pub(crate) fn parse(text: &str) -> Result<Self, InstanceError> {
        toml::from_str(text).map_err(|error| {
            // A newer file may well have keys that are unknown here; its version is the real cause.
            #[derive(Deserialize)]
            struct Version {
                format: u32,
            }
            match toml::from_str(text) {
                Ok(Version { format }) if format != Self::FORMAT => InstanceError::Format(format),
                _ => InstanceError::Syntax(error.to_string().trim_end().into()),
            }
        })
    }

    /// The text of an instance file, from which every number reads back exactly.
    pub fn to_toml(&self) -> String {
        File(self).to_string()
    }
}

/// Lays an instance out with a line for each demand point and facility, which serde cannot.
struct File<'a>(&'a Instance);

impl Display for File<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LISTS: [&str; 2] = ["demand", "facility"];
        let table = toml::Table::try_from(self.0).map_err(|_| fmt::Error)?;
        for (key, value) in table
            .iter()
            .filter(|(key, _)| !LISTS.contains(&key.as_str()))
        {
            writeln!(out, "{key} = {value}")?;
        }
        for key in LISTS {
            writeln!(out, "{key} = [")?;
            for item in table[key].as_array().into_iter().flatten() {
                writeln!(out, "  {item},")?;
            }
            writeln!(out, "]")?;
        }
        Ok(())
    }
}
