//! The launchers of Open MPI and MPICH: finding the right one, and speaking its flags.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use anyhow::{Context, Result, bail};
use femoea_solver::protocol;

use crate::parallel::experiment::Binding;
use crate::parallel::host::{find_program, resolve_program};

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
}

/// Where the ranks of one launch go.
pub(super) struct Placement<'a> {
    pub(super) ranks: usize,
    /// Of each rank.
    pub(super) threads: usize,
    pub(super) oversubscribed: bool,
    pub(super) binding: Binding,
    /// Whether rank 0 is to get the standard input.
    pub(super) has_input: bool,
    /// Those that must reach ranks on other hosts. Hydra passes all on by itself.
    pub(super) variables: &'a BTreeSet<String>,
    pub(super) hostfile: Option<&'a str>,
    /// Whether every rank runs on this machine.
    pub(super) local: bool,
    /// Whether each rank gets a host of its own.
    pub(super) spreads: bool,
    pub(super) as_root: bool,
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
        let flavour = Flavour::of_banner(&String::from_utf8_lossy(&banner))?;
        Some(Self { path, flavour })
    }

    /// Our flags and then the user's `options`, which replace ours of the same name.
    pub(super) fn flags(&self, placement: &Placement<'_>, options: &[String]) -> Vec<String> {
        let ranks = placement.ranks.to_string();
        // Bound to one core, a rank's threads would take turns.
        let is_wide = placement.binding == Binding::Core && placement.threads > 1;
        let width = is_wide.then(|| match self.flavour {
            Flavour::OpenMpi => format!("slot:PE={}", placement.threads),
            Flavour::Mpich => format!("core:{}", placement.threads),
        });
        let mut flags = match self.flavour {
            Flavour::OpenMpi => open_mpi_flags(placement, width.as_deref()),
            Flavour::Mpich => hydra_flags(placement, width.as_deref()),
        };
        flags.retain(|flag| {
            let name = match flag[0] {
                "--mca" | "-genv" | "-x" => flag[1],
                name => name,
            };
            !options
                .iter()
                .any(|option| name_of(option) == name_of(name))
        });
        flags.push(vec!["-n", &ranks]);
        let ours = flags.concat().into_iter().map(str::to_owned);
        ours.chain(options.iter().cloned()).collect()
    }
}

/// Of a flag or a variable, without its dashes and its value.
fn name_of(word: &str) -> &str {
    let name = word.split_once('=').map_or(word, |(name, _)| name);
    name.trim_start_matches('-')
}

static YIELD_SETTING: LazyLock<String> =
    LazyLock::new(|| format!("{}=1", protocol::YIELD_VARIABLE));

fn open_mpi_flags<'a>(placement: &Placement<'a>, width: Option<&'a str>) -> Vec<Vec<&'a str>> {
    // Left alone, Open MPI binds to cores at two ranks and to sockets at three.
    let binding = match (placement.binding, placement.oversubscribed) {
        (Binding::None, _) => "none",
        (Binding::Core, false) => "core",
        (Binding::Core, true) => "core:overload-allowed",
    };
    let yields = if placement.oversubscribed { "1" } else { "0" };
    let mut flags = vec![
        vec!["--stdin", if placement.has_input { "0" } else { "none" }],
        vec!["--bind-to", binding],
        // We count the cores ourselves, and mark the cells that exceed them.
        vec!["--oversubscribe"],
        vec!["--mca", "mpi_yield_when_idle", yields],
        vec!["-x", femoea_probe::Options::VARIABLE],
    ];
    let mapping = placement.spreads.then_some("node").or(width);
    flags.extend(mapping.map(|mapping| vec!["--map-by", mapping]));
    // Open MPI passes its own on.
    let variables = placement
        .variables
        .iter()
        .filter(|it| !it.starts_with("OMPI_"));
    flags.extend(variables.map(|name| vec!["-x", name.as_str()]));
    if placement.oversubscribed {
        flags.push(vec!["-x", &YIELD_SETTING]);
    }
    flags.extend(placement.as_root.then(|| vec!["--allow-run-as-root"]));
    flags.extend(placement.hostfile.map(|path| vec!["--hostfile", path]));
    if placement.local {
        // Shared memory only, and no search for a network or for ssh.
        flags.extend([
            vec!["--mca", "pml", "ob1"],
            vec!["--mca", "btl", "self,vader"],
            vec!["--mca", "oob_tcp_if_include", "127.0.0.0/8"],
            vec!["--mca", "plm_rsh_agent", "false"],
        ]);
    }
    flags
}

fn hydra_flags<'a>(placement: &Placement<'a>, width: Option<&'a str>) -> Vec<Vec<&'a str>> {
    let binding = match placement.binding {
        Binding::None => "none",
        Binding::Core => width.unwrap_or("core"),
    };
    let mut flags = vec![vec!["-bind-to", binding]];
    flags.extend(placement.hostfile.map(|path| vec!["-f", path]));
    flags.extend(placement.spreads.then(|| vec!["-ppn", "1"]));
    if placement.oversubscribed {
        flags.extend([
            vec!["-genv", protocol::YIELD_VARIABLE, "1"],
            // For other programs, under older MPICH and under Intel MPI.
            vec!["-genv", "MPIR_CVAR_POLLS_BEFORE_YIELD", "1"],
            vec!["-genv", "I_MPI_WAIT_MODE", "1"],
        ]);
    }
    if placement.local {
        flags.extend([
            vec!["-launcher", "fork"],
            vec!["-localhost", "127.0.0.1"],
            vec!["-genv", "UCX_TLS", "self,sm"],
        ]);
    }
    flags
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

    fn flags(flavour: Flavour, ranks: usize, binding: Binding, options: &[&str]) -> String {
        let placement = Placement {
            ranks,
            threads: 1,
            oversubscribed: ranks > 4,
            binding,
            has_input: false,
            variables: &BTreeSet::from(["OMP_NUM_THREADS".to_owned()]),
            hostfile: None,
            local: true,
            spreads: false,
            as_root: false,
        };
        let path = PathBuf::from("mpirun");
        let options: Vec<String> = options.iter().map(|&option| option.to_owned()).collect();
        Mpirun { path, flavour }
            .flags(&placement, &options)
            .join(" ")
    }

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
    }

    #[test]
    fn the_binding_is_the_same_at_two_and_three_ranks() {
        for (binding, flag) in [
            (Binding::None, "-bind-to none"),
            (Binding::Core, "-bind-to core"),
        ] {
            for flavour in [Flavour::OpenMpi, Flavour::Mpich] {
                assert!(
                    [2, 3, 8]
                        .iter()
                        .all(|&p| flags(flavour, p, binding, &[]).contains(flag))
                );
            }
        }
    }

    #[test]
    fn ranks_yield_only_when_they_outnumber_the_cores() {
        let open_mpi = |ranks| flags(Flavour::OpenMpi, ranks, Binding::None, &[]);
        assert!(open_mpi(4).contains("mpi_yield_when_idle 0"));
        assert!(open_mpi(5).contains("mpi_yield_when_idle 1"));
        let yields =
            |ranks| flags(Flavour::Mpich, ranks, Binding::None, &[]).contains("YIELD_WHEN");
        assert!(!yields(4) && yields(5));
        assert!(!open_mpi(4).contains("YIELD_WHEN") && open_mpi(5).contains("YIELD_WHEN_IDLE=1"));
    }

    #[test]
    fn hydra_gets_none_of_open_mpis_flags() {
        assert!(!flags(Flavour::Mpich, 8, Binding::None, &[]).contains("--"));
    }

    #[test]
    fn a_users_option_replaces_ours_because_open_mpi_refuses_repeats() {
        let flags = flags(
            Flavour::OpenMpi,
            2,
            Binding::None,
            &["--mca", "btl", "self,tcp"],
        );
        assert!(flags.ends_with("--mca btl self,tcp") && !flags.contains("vader"));
    }

    #[test]
    fn a_variable_is_passed_on_unless_the_user_gives_it_a_value() {
        let flags = |options: &[&str]| flags(Flavour::OpenMpi, 2, Binding::None, options);
        assert!(flags(&[]).contains("-x OMP_NUM_THREADS "));
        let own = flags(&["-x", "OMP_NUM_THREADS=3"]);
        assert_eq!(own.matches("OMP_NUM_THREADS").count(), 1, "{own}");
    }
}
