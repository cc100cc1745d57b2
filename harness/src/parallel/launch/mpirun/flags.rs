//! Telling each launcher the same thing in its own flags.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use femoea_solver::protocol;

use super::{Dialect, Flavour, Mpirun};
use crate::parallel::experiment::Binding;
use crate::parallel::host::threads_per_core;

/// Where the ranks of one launch go.
pub(crate) struct Placement<'a> {
    pub(crate) ranks: usize,
    /// Of each rank.
    pub(crate) threads: usize,
    pub(crate) oversubscribed: bool,
    pub(crate) binding: Binding,
    /// Whether rank 0 is to get the standard input.
    pub(crate) has_input: bool,
    /// Those that must reach ranks on other hosts. Hydra passes all on by itself.
    pub(crate) variables: &'a BTreeSet<String>,
    pub(crate) hostfile: Option<&'a str>,
    /// Whether every rank runs on this machine.
    pub(crate) local: bool,
    /// Whether each rank gets a host of its own.
    pub(crate) spreads: bool,
    pub(crate) as_root: bool,
}

impl Mpirun {
    /// Our flags and then the user's `options`, which replace ours of the same name.
    pub(crate) fn flags(&self, placement: &Placement<'_>, options: &[String]) -> Vec<String> {
        let ranks = placement.ranks.to_string();
        // Bound to one core, a rank's threads would take turns.
        let is_wide = placement.binding == Binding::Core && placement.threads > 1;
        let width = is_wide.then(|| match self.flavour {
            Flavour::OpenMpi => format!("slot:PE={}", placement.threads),
            Flavour::Mpich if self.dialect == Dialect::Intel => {
                format!("{}:compact", placement.threads * threads_per_core())
            }
            Flavour::Mpich => format!("core:{}", placement.threads),
        });
        let mut flags = match self.flavour {
            Flavour::OpenMpi => open_mpi_flags(placement, width.as_deref(), self.dialect),
            Flavour::Mpich => hydra_flags(placement, width.as_deref(), self.dialect),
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

fn open_mpi_flags<'a>(
    placement: &Placement<'a>,
    width: Option<&'a str>,
    dialect: Dialect,
) -> Vec<Vec<&'a str>> {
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
            vec!["--mca", "plm_rsh_agent", "false"],
        ]);
        // Where there is another interface, PRRTE drops loopback before it reads this list.
        let loopback = vec!["--mca", "oob_tcp_if_include", "127.0.0.0/8"];
        flags.extend((dialect != Dialect::Prrte).then_some(loopback));
    }
    flags
}

fn hydra_flags<'a>(
    placement: &Placement<'a>,
    width: Option<&'a str>,
    dialect: Dialect,
) -> Vec<Vec<&'a str>> {
    let binding = match placement.binding {
        Binding::None => "none",
        Binding::Core => width.unwrap_or("core"),
    };
    // Intel's launcher takes `-bind-to` and ignores it. It shares a node's cores out among the ranks.
    let mut flags = match (dialect, placement.binding) {
        (Dialect::Intel, Binding::None) => vec![vec!["-genv", "I_MPI_PIN", "0"]],
        (Dialect::Intel, Binding::Core) => vec![
            vec!["-genv", "I_MPI_PIN", "1"],
            vec!["-genv", "I_MPI_PIN_DOMAIN", binding],
        ],
        _ => vec![vec!["-bind-to", binding]],
    };
    // Given `-f`, Intel's launcher reads the names in a host file and not its slots.
    let has_slots = dialect == Dialect::Intel && !placement.spreads;
    let hostfile = if has_slots { "-machinefile" } else { "-f" };
    flags.extend(placement.hostfile.map(|path| vec![hostfile, path]));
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
        let path = "mpirun".into();
        let options: Vec<String> = options.iter().map(|&option| option.to_owned()).collect();
        Mpirun {
            path,
            flavour,
            dialect: Dialect::Usual,
        }
        .flags(&placement, &options)
        .join(" ")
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
