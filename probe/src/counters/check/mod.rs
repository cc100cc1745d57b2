//! Sets this machine's counters against work whose events are known.

mod loads;

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;

use super::available_counters;
use crate::record::Event;
use crate::{Counters, Options, Probe};
use loads::{Walk, execute};

const INSTRUCTIONS: u64 = 400_000_000;
/// Few enough that the instructions of the probe itself do not matter, even unoptimised.
const MESSAGES: u64 = 100;
const LOADS: u64 = 2_000_000;
const LARGEST_WALK_BYTES: usize = 2 << 30;

/// What the trials of the hardware counters found. Displays as a table, and a verdict on Fig. 3.
#[derive(Clone, Debug, Default)]
pub struct CounterCheck {
    trials: Vec<Trial>,
    /// Events that have no trial, each with the reason.
    untried: Vec<(Event, String)>,
    /// Whether an event is counted, and so would be reported, but could not be tried.
    has_blind_spot: bool,
}

#[derive(Clone, Debug)]
struct Trial {
    event: Event,
    work: String,
    /// Events for each known instruction, or each load.
    rate: Option<f64>,
    expected: RangeInclusive<f64>,
}

/// Counts loops of known length, and walks through memory on each side of a cache's size. It takes a
/// few seconds, and up to 2 GiB.
pub fn check_counters() -> CounterCheck {
    let (counted, missing) = available_counters();
    let caches = loads::cache_bytes(Path::new("/sys/devices/system/cpu/cpu0/cache"));
    let mut check = CounterCheck::default();
    for event in [
        Event::Instructions,
        Event::L1Misses,
        Event::LastLevelMisses,
        Event::CacheMisses,
    ] {
        let trials = match counted.iter().find(|it| it.event == event) {
            Some(counted) if event == Event::Instructions => loops(counted.coverage),
            Some(_) => walks(event, &caches),
            None => {
                let reasons = missing.iter().filter(|it| it.events.contains(&event));
                (check.untried).extend(reasons.map(|it| (event, it.because.to_string())));
                continue;
            }
        };
        match trials {
            Ok(trials) => check.trials.extend(trials),
            Err(reason) => {
                check.untried.push((event, reason.to_owned()));
                check.has_blind_spot = true;
            }
        }
    }
    check
}

/// The count of `event` in a region that does `work`, over `units`.
fn rate(event: Event, units: u64, work: impl FnOnce(&Probe)) -> Option<f64> {
    let options = Options {
        counters: Counters::Hardware,
        ..Options::default()
    };
    let probe = Probe::new(0, 1, &options);
    let region = probe.region("trial");
    work(&probe);
    drop(region);
    Some(probe.finish().profile.total(event)? as f64 / units as f64)
}

fn loops(coverage: f64) -> Result<Vec<Trial>, &'static str> {
    if !execute(2) {
        return Err("there is no loop of known length for this processor");
    }
    let event = Event::Instructions;
    let error = if coverage > 0.999 { 0.02 } else { 0.1 };
    let trial = |work: &str, rate| Trial {
        event,
        work: work.to_owned(),
        rate,
        expected: 1.0 - error..=1.0 + error,
    };
    let alone = rate(event, INSTRUCTIONS, |_| _ = execute(INSTRUCTIONS));
    let between_messages = rate(event, INSTRUCTIONS, |probe| {
        for _ in 0..MESSAGES {
            execute(INSTRUCTIONS / MESSAGES);
            probe.communicate(|| execute(INSTRUCTIONS / MESSAGES));
        }
    });
    Ok(vec![
        trial("a loop of known length", alone),
        trial("the same between messages", between_messages),
    ])
}

fn walks(event: Event, caches: &[usize]) -> Result<Vec<Trial>, &'static str> {
    let [first, .., last] = *caches else {
        return Err("the kernel does not give the sizes of the caches");
    };
    // The generic event is the second level on AMD and the last on Intel, so its walks suit both.
    let (inside, outside) = match event {
        Event::L1Misses => (first, first),
        Event::LastLevelMisses => (last / 4, last),
        _ => (caches[1], last),
    };
    // A walk uses every other line, so it takes 8 times a cache's size to fill that 4 times.
    let outside_bytes = (8 * outside).next_power_of_two().min(LARGEST_WALK_BYTES);
    if outside_bytes < 4 * outside {
        return Err("the last cache is too large to walk past");
    }
    // Beyond a cache, walks of the page table add misses of their own.
    let sides = [
        ((inside / 4).next_power_of_two(), "within", 0.0..=0.1),
        (outside_bytes, "beyond", 0.5..=3.0),
    ];
    let trial = |(bytes, side, expected): (usize, &str, _)| {
        let mut walk = Walk::new(bytes);
        walk.load(LOADS / 4);
        Trial {
            event,
            work: format!("loads in {} KiB, {side} the cache", bytes >> 10),
            rate: rate(event, LOADS, |_| walk.load(LOADS)),
            expected,
        }
    };
    Ok(sides.map(trial).into())
}

impl Trial {
    fn has_passed(&self) -> bool {
        self.rate.is_some_and(|rate| self.expected.contains(&rate))
    }
}

impl CounterCheck {
    /// Whether `event` was tried, and gave the right count every time.
    pub fn confirms(&self, event: Event) -> bool {
        let mut trials = self.trials.iter().filter(|it| it.event == event).peekable();
        trials.peek().is_some() && trials.all(Trial::has_passed)
    }

    /// Whether cache misses are counted here, and every count that a report would show is right.
    pub fn confirms_cache_misses(&self) -> bool {
        Event::MISSES.iter().any(|&event| self.confirms(event))
            && self.trials.iter().all(Trial::has_passed)
            && !self.has_blind_spot
    }
}

impl fmt::Display for CounterCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for trial in &self.trials {
            let Trial { event, work, .. } = trial;
            let rate = (trial.rate).map_or("none".to_owned(), |rate| format!("{rate:.3}"));
            let (least, most) = (trial.expected.start(), trial.expected.end());
            let verdict = if trial.has_passed() { "right" } else { "WRONG" };
            writeln!(
                f,
                "{event:<19}{verdict}: {work}: {rate} counted for each, of {least:.2} to {most:.2}"
            )?;
        }
        for (event, reason) in &self.untried {
            writeln!(f, "{event:<19}not checked: {reason}")?;
        }
        f.write_str(if self.confirms_cache_misses() {
            "Fig. 3 can be trusted here."
        } else if !self.trials.iter().all(Trial::has_passed) {
            "Fig. 3 cannot be trusted here: a count is wrong. Try again on an idle machine, or set \
             counters = \"simulated\"."
        } else if self.has_blind_spot {
            "Fig. 3 is not confirmed here: an event is counted that could not be checked."
        } else {
            "Fig. 3 cannot be measured here: no cache misses are counted. With counters = \"auto\" \
             they are simulated."
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_counter_that_is_stuck_or_counts_every_load_is_not_trusted() {
        let verdict = |rates: [Option<f64>; 2]| {
            let mut trials = walks(Event::L1Misses, &[32 << 10, 1 << 20]).unwrap();
            (trials[0].rate, trials[1].rate) = rates.into();
            let check = CounterCheck {
                trials,
                ..CounterCheck::default()
            };
            let says_so = check.to_string().ends_with("can be trusted here.");
            assert_eq!(check.confirms_cache_misses(), says_so);
            says_so
        };
        assert!(verdict([Some(0.001), Some(1.02)]));
        assert!(!verdict([Some(0.0), Some(0.0)]));
        assert!(!verdict([Some(1.0), Some(1.0)]));
        assert!(!verdict([Some(0.0), None]));
        assert!(!CounterCheck::default().confirms_cache_misses());
    }
}
