//! Launching within a Slurm job.

use crate::parallel::dependencies::Invocation;
use crate::parallel::experiment::{Binding, SlurmTable};

pub(super) fn command(
    settings: &SlurmTable,
    binding: Binding,
    ranks: usize,
    invocation: &Invocation,
) -> Vec<String> {
    let input = if invocation.stdin.is_some() {
        "0"
    } else {
        "none"
    };
    let binding = match binding {
        Binding::None => "none",
        Binding::Core => "cores",
    };
    let mut command = vec![
        "srun".to_owned(),
        format!("--mpi={}", settings.mpi.as_deref().unwrap_or("pmix")),
        format!("--cpu-bind={binding}"),
        "--kill-on-bad-exit=1".to_owned(),
        format!("--input={input}"),
        "--export=ALL".to_owned(),
    ];
    command.extend(nodes_for(settings, ranks, invocation.threads));
    command
}

/// The flags, for `srun` and `sbatch` alike, that use as few nodes as will hold the ranks.
pub(crate) fn nodes_for(settings: &SlurmTable, ranks: usize, threads: usize) -> Vec<String> {
    let per_node = settings
        .ranks_per_node
        .map_or(ranks, |most| most.min(ranks));
    let mut flags = vec![
        format!("--ntasks={ranks}"),
        format!("--nodes={}", ranks.div_ceil(per_node)),
        format!("--ntasks-per-node={per_node}"),
    ];
    flags.extend((threads > 1).then(|| format!("--cpus-per-task={threads}")));
    flags
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_fill_nodes_as_in_the_paper() {
        let settings = SlurmTable {
            ranks_per_node: Some(16),
            ..SlurmTable::default()
        };
        let flags = |ranks| nodes_for(&settings, ranks, 1).join(" ");
        assert_eq!(flags(8), "--ntasks=8 --nodes=1 --ntasks-per-node=8");
        assert_eq!(flags(64), "--ntasks=64 --nodes=4 --ntasks-per-node=16");
        assert_eq!(flags(17), "--ntasks=17 --nodes=2 --ntasks-per-node=16");
        assert_eq!(nodes_for(&settings, 8, 2)[3], "--cpus-per-task=2");
    }
}
