//! Which ranks of a cell shared a host.

use femoea_probe::Profile;

use crate::parallel::trace::Machine;

/// Each host with its ranks, in the order of their first ranks. Empty if the runs do not agree.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hosts(pub(crate) Vec<(String, Vec<usize>)>);

impl Hosts {
    pub(super) fn of_run(profile: &Profile) -> Self {
        Self::named(profile.ranks.iter().map(|rank| rank.host.clone()))
    }

    /// The nodes that a replay assumes.
    pub(super) fn of_replay(machine: &Machine, ranks: usize) -> Self {
        Self::named((0..ranks).map(|rank| format!("node {}", machine.node_of(rank))))
    }

    fn named(names: impl Iterator<Item = String>) -> Self {
        let mut hosts: Vec<(String, Vec<usize>)> = Vec::new();
        for (rank, name) in names.enumerate() {
            match hosts.iter_mut().rfind(|(known, _)| *known == name) {
                Some((_, ranks)) => ranks.push(rank),
                None => hosts.push((name, vec![rank])),
            }
        }
        Self(hosts)
    }

    /// What holds of another run too. A scheduler may give the same groups of ranks other hosts,
    /// which then get numbers for names.
    pub(super) fn agree_with(&mut self, other: &Self) {
        let [own, others] = [&*self, other].map(|hosts| hosts.0.iter().map(|(_, ranks)| ranks));
        if !own.eq(others) {
            self.0.clear();
        } else if self != other {
            for (number, (name, _)) in self.0.iter_mut().enumerate() {
                *name = format!("node {number}");
            }
        }
    }

    pub(crate) fn of_rank(&self, rank: usize) -> Option<&str> {
        let (name, _) = self.0.iter().find(|(_, ranks)| ranks.contains(&rank))?;
        Some(name)
    }

    /// All `ranks`, host by host.
    pub(crate) fn order(&self, ranks: usize) -> Vec<usize> {
        let grouped = Vec::from_iter(self.0.iter().flat_map(|(_, ranks)| ranks.iter().copied()));
        match grouped.len() == ranks {
            true => grouped,
            false => (0..ranks).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_are_grouped_only_as_far_as_all_runs_agree() {
        let run = |names: &str| Hosts::named(names.chars().map(String::from));
        let mut hosts = run("abab");
        hosts.agree_with(&run("abab"));
        assert_eq!(
            (hosts.order(4), hosts.of_rank(3)),
            (vec![0, 2, 1, 3], Some("b"))
        );
        hosts.agree_with(&run("baba"));
        assert_eq!(hosts.of_rank(3), Some("node 1"));
        hosts.agree_with(&run("aabb"));
        assert_eq!((hosts.order(4), hosts.of_rank(3)), (vec![0, 1, 2, 3], None));
    }
}
