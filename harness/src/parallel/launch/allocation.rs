//! The cores of the Slurm job that this process is in.

use std::env;

use crate::parallel::host::{threads_per_core, usable_cores};

/// The cores that a job has on each of its nodes.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Allocation {
    pub(super) cores: Vec<usize>,
    /// Those on this machine, if it is one of the nodes.
    pub(super) here: Option<usize>,
}

impl Allocation {
    pub(super) fn current() -> Option<Self> {
        let list = env::var("SLURM_JOB_CPUS_PER_NODE").ok()?;
        let here = env::var("SLURM_CPUS_ON_NODE").ok();
        let here = here.and_then(|cpus| cpus.parse().ok());
        Self::of(&list, here, usable_cores(), threads_per_core())
    }

    /// Slurm's CPUs are cores on some clusters and hardware threads on others. This node shows
    /// which, by how many cores lie behind its CPUs. A login node can only offer its own `width`.
    fn of(list: &str, cpus_here: Option<usize>, cores_here: usize, width: usize) -> Option<Self> {
        let per_core = cpus_here.map_or(width, |cpus| cpus.div_ceil(cores_here).max(1));
        let in_cores = |cpus: usize| (cpus / per_core).max(1);
        let mut cores = Vec::new();
        // As in `72(x2),36`.
        for item in list.split(',') {
            let repeated = item.strip_suffix(')').and_then(|it| it.split_once("(x"));
            let (cpus, nodes) = repeated.unwrap_or((item, "1"));
            let (cpus, nodes) = (cpus.parse().ok()?, nodes.parse::<u16>().ok()?);
            cores.extend(std::iter::repeat_n(in_cores(cpus), nodes.into()));
        }
        (!cores.is_empty()).then(|| Self {
            cores,
            here: cpus_here.map(in_cores),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cores_are_those_that_slurm_gave_and_not_this_nodes() {
        let cores = |list, cpus_here, cores_here| {
            Allocation::of(list, cpus_here, cores_here, 2).map(|it| it.cores)
        };
        assert_eq!(cores("1(x4)", Some(1), 16), Some(vec![1; 4]));
        assert_eq!(cores("2,16(x2),8", Some(2), 2), Some(vec![2, 16, 16, 8]));
        // Hardware threads, seen from a node and from a login node.
        assert_eq!(cores("32(x2)", Some(32), 16), Some(vec![16; 2]));
        assert_eq!(cores("32(x2)", None, 4), Some(vec![16; 2]));
        for damaged in ["", "4(x", "many", "4(x0)"] {
            assert_eq!(cores(damaged, None, 4), None);
        }
    }
}
