//! How many cores a host file offers.

use std::net::IpAddr;

use anyhow::{Context, Result, ensure};

pub(super) struct Hosts {
    pub(super) cores: usize,
    /// Whether every host is this machine.
    pub(super) local: bool,
    /// Each host with its cores, in order.
    pub(super) each: Vec<(String, usize)>,
}

/// Reads Open MPI's `NAME slots=N` and MPICH's `NAME:N`; a bare name counts as one core.
///
/// Slots are taken on trust, except that this machine never counts for more than it has.
pub(super) fn read(text: &str, own_name: &str, own_cores: usize) -> Result<Hosts> {
    let short = |name: &str| name.split('.').next().unwrap_or(name).to_lowercase();
    let mut each: Vec<(String, usize)> = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let mut words = line
            .split('#')
            .next()
            .unwrap_or_default()
            .split_whitespace();
        let Some(first) = words.next() else { continue };
        let (name, count) = match first.split_once(':') {
            Some((name, count)) if first.parse::<IpAddr>().is_err() => (name, Some(count)),
            _ => (first, words.find_map(|word| word.strip_prefix("slots="))),
        };
        let count = count.unwrap_or("1");
        let slots: u32 = count
            .parse()
            .ok()
            .filter(|&slots| slots > 0)
            .with_context(|| {
                format!(
                    "line {}: {count:?} is no number of slots; give 1 or more",
                    index + 1
                )
            })?;
        let loopback = name.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback());
        let is_here = loopback || short(name) == "localhost" || short(name) == short(own_name);
        let (name, most) = match is_here {
            true => (own_name, own_cores),
            false => (name, usize::MAX),
        };
        let at = each.iter().position(|(known, _)| known == name);
        let at = at.unwrap_or_else(|| {
            each.push((name.to_owned(), 0));
            each.len() - 1
        });
        each[at].1 = most.min(each[at].1 + slots as usize);
    }
    ensure!(!each.is_empty(), "it names no host");
    Ok(Hosts {
        cores: each.iter().map(|(_, cores)| cores).sum(),
        local: each.iter().all(|(name, _)| name == own_name),
        each,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cores(text: &str) -> (usize, bool) {
        let hosts = read(text, "login.cluster", 2).unwrap();
        (hosts.cores, hosts.local)
    }

    #[test]
    fn both_notations_are_summed() {
        assert_eq!(
            cores("# rack\na slots=16 max_slots=32\n\nb:8 # old\nc\nc\n"),
            (26, false)
        );
    }

    #[test]
    fn slots_do_not_give_this_machine_more_cores() {
        assert_eq!(cores("localhost slots=64\n127.0.0.1:4\nLogin"), (2, true));
        assert_eq!(cores("login:64\nother:4"), (6, false));
    }

    #[test]
    fn a_bad_count_is_refused_with_its_line() {
        let error = read("a:2\nb slots=many", "x", 2).err().unwrap().to_string();
        assert!(error.starts_with("line 2: \"many\""), "{error}");
    }
}
