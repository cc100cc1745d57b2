//! The launchers of Open MPI and MPICH: finding the one that suits a program.

mod flags;

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};

use crate::parallel::host::{find_program, resolve_program};
pub(super) use flags::Placement;

/// Debian installs both MPIs side by side, under the longer names.
const NAMES: [&str; 5] = [
    "mpirun",
    "mpiexec",
    "mpirun.openmpi",
    "mpirun.mpich",
    "mpiexec.hydra",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flavour {
    OpenMpi,
    /// With Intel MPI and MVAPICH, which share its launcher, Hydra.
    Mpich,
}

#[derive(Clone, Debug)]
pub(crate) struct Mpirun {
    pub(crate) path: PathBuf,
    pub(crate) flavour: Flavour,
    dialect: Dialect,
}

/// Launchers of one flavour that differ in their flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dialect {
    Usual,
    /// That of Open MPI from version 5.
    Prrte,
    Intel,
}

impl Flavour {
    /// Reads a launcher's `--version`, or a library's version string.
    pub(crate) fn of_banner(banner: &str) -> Option<Self> {
        let has = |words: &[&str]| words.iter().any(|word| banner.contains(word));
        if has(&["Open MPI", "OpenRTE", "open-mpi.org"]) {
            Some(Self::OpenMpi)
        } else {
            has(&["HYDRA", "MPICH", "MVAPICH", "Intel(R) MPI"]).then_some(Self::Mpich)
        }
    }
}

impl Dialect {
    fn of_banner(banner: &str) -> Self {
        let version = banner.split_once("(Open MPI) ").map(|(_, rest)| rest);
        let major = version.and_then(|it| it.split('.').next()?.parse::<u32>().ok());
        match major {
            Some(5..) => Self::Prrte,
            _ if banner.contains("Intel(R) MPI") => Self::Intel,
            _ => Self::Usual,
        }
    }
}

impl Mpirun {
    /// The first launcher on the PATH that suits a program linked to `wanted`.
    pub(crate) fn find(wanted: Option<Flavour>) -> Option<Self> {
        let mut installed = NAMES
            .into_iter()
            .filter_map(find_program)
            .filter_map(Self::identify);
        installed.find(|found| wanted.is_none_or(|flavour| flavour == found.flavour))
    }

    /// The launcher that the user chose.
    pub(super) fn named(name: &str, base: &Path, wanted: Option<Flavour>) -> Result<Self> {
        let found = Self::identify(resolve_program(name, base)?).with_context(|| {
            format!(
                "`{name} --version` names neither Open MPI nor MPICH; give its whole command \
                 instead, as `command = [{name:?}, \"-n\", \"{{ranks}}\"]`"
            )
        })?;
        if let Some(linked) = wanted.filter(|&linked| linked != found.flavour) {
            bail!(
                "`{name}` belongs to {}, and the program is linked to {linked}, so every copy \
                 would run alone as rank 0 of 1; remove the key, or name the launcher of {linked}",
                found.flavour
            );
        }
        Ok(found)
    }

    fn identify(path: PathBuf) -> Option<Self> {
        let output = Command::new(&path)
            .arg("--version")
            .stdin(Stdio::null())
            .output()
            .ok()?;
        let banner = [output.stdout, output.stderr].concat();
        let banner = String::from_utf8_lossy(&banner);
        Some(Self {
            path,
            flavour: Flavour::of_banner(&banner)?,
            dialect: Dialect::of_banner(&banner),
        })
    }
}

impl fmt::Display for Flavour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OpenMpi => "Open MPI",
            Self::Mpich => "MPICH",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn banners_tell_the_two_families_apart() {
        assert_eq!(
            Flavour::of_banner("mpiexec (OpenRTE) 4.1.4"),
            Some(Flavour::OpenMpi)
        );
        assert_eq!(
            Flavour::of_banner("HYDRA build details:"),
            Some(Flavour::Mpich)
        );
        assert_eq!(Flavour::of_banner("aprun (ALPS) 6.6"), None);
        let dialects =
            ["4.1.4", "5.0.11"].map(|it| Dialect::of_banner(&format!("mpirun (Open MPI) {it}")));
        assert_eq!(dialects, [Dialect::Usual, Dialect::Prrte]);
    }
}
