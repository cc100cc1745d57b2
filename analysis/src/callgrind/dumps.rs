//! Reads the totals that a probe had callgrind write, and puts them into a profile.

use std::collections::BTreeMap;
use std::io::{self, BufRead};

use femoea_probe::{Counted, DumpLabel, Event, Profile, Source};

use super::Level;

/// Why a simulation gave no counts.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The output could not be read.
    #[error("callgrind's output cannot be read: {0}")]
    Io(#[from] io::Error),
    /// A line is not as callgrind writes it.
    #[error("line {0} of callgrind's output is damaged")]
    Damaged(usize),
    /// Ranks ran as threads of one process.
    #[error("ranks ran as threads, which would share one simulated cache; start them with MPI")]
    SharedCache,
    /// The program did not take its options from the launcher, or was not the process simulated.
    #[error(
        "rank {0} left no simulated counts; start the program directly, not through a script, \
         and make its probe with Options::from_environment()"
    )]
    NoCounts(usize),
    /// The output is of another run than the profile.
    #[error("callgrind's output names regions that the profile does not have")]
    OtherRun,
}

/// What is kept of callgrind's events: instructions, and accesses and misses of data.
const COLUMNS: [&[&str]; 4] = [&["Ir"], &["Dr", "Dw"], &["D1mr", "D1mw"], &["DLmr", "DLmw"]];

/// The simulated events of one run, by rank and region.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dumps {
    totals: BTreeMap<(usize, usize), [u64; COLUMNS.len()]>,
}

impl Dumps {
    /// Adds the output of one process, written with `--combine-dumps=yes`.
    pub fn add(&mut self, mut output: impl BufRead) -> Result<(), Error> {
        let mut columns: Vec<Option<usize>> = Vec::new();
        let (mut label, mut previous_rank) = (None, None);
        let mut bytes = Vec::new();
        for number in 1.. {
            bytes.clear();
            if output.read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            // Lines that hold paths may be in any encoding, and are of no use here.
            let Ok(line) = std::str::from_utf8(&bytes) else {
                continue;
            };
            if let Some(trigger) = line.strip_prefix("desc: Trigger: ") {
                label = trigger
                    .trim_end()
                    .strip_prefix("Client Request: ")
                    .and_then(DumpLabel::parse);
            } else if let Some(names) = line.strip_prefix("events:") {
                let column = |name| COLUMNS.iter().position(|names| names.contains(&name));
                columns = names.split_whitespace().map(column).collect();
                if (0..COLUMNS.len()).any(|wanted| !columns.contains(&Some(wanted))) {
                    return Err(Error::Damaged(number));
                }
            } else if let Some(values) = line.strip_prefix("totals:")
                && let Some(DumpLabel { rank, region }) = label.take()
            {
                // One process may play its ranks one after another, but not side by side.
                if previous_rank.replace(rank) != Some(rank) && self.has_rank(rank) {
                    return Err(Error::SharedCache);
                }
                let totals = self.totals.entry((rank, region)).or_default();
                for (value, column) in values.split_whitespace().zip(&columns) {
                    let value: u64 = value.parse().map_err(|_| Error::Damaged(number))?;
                    if let Some(column) = *column {
                        totals[column] = totals[column].saturating_add(value);
                    }
                }
            }
        }
        Ok(())
    }

    /// Gives `profile` the events that it does not have yet. `outer` was callgrind's last level.
    pub fn apply(&self, profile: &mut Profile, outer: Level) -> Result<(), Error> {
        let known = |&(rank, region): &(usize, usize)| {
            profile
                .ranks
                .get(rank)
                .is_some_and(|rank| region < rank.regions.len())
        };
        if !self.totals.keys().all(known) {
            return Err(Error::OtherRun);
        }
        if let Some(rank) = (0..profile.ranks.len()).find(|&rank| !self.has_rank(rank)) {
            return Err(Error::NoCounts(rank));
        }
        let events = [
            Event::Instructions,
            Event::DataAccesses,
            Event::L1Misses,
            outer.misses(),
        ];
        for (rank, totals) in profile.ranks.iter_mut().enumerate() {
            // That memory was mostly valgrind's own.
            totals.peak_memory_bytes = None;
            for (column, event) in events.into_iter().enumerate() {
                if totals.counted.iter().any(|counted| counted.event == event) {
                    continue;
                }
                totals.counted.push(Counted {
                    event,
                    source: Source::Simulated,
                    coverage: 1.0,
                });
                for (index, region) in totals.regions.iter_mut().enumerate() {
                    region.resident_bytes = None;
                    region
                        .counts
                        .push(self.totals.get(&(rank, index)).map(|counts| counts[column]));
                }
            }
        }
        Ok(())
    }

    fn has_rank(&self, rank: usize) -> bool {
        self.totals
            .range((rank, 0)..=(rank, usize::MAX))
            .next()
            .is_some()
    }
}
