//! Opens as many events as the machine allows, and reads them.

use std::io;

use rustix::io::Errno;

use super::tally::{Tally, add_missing};
use super::{CoreKind, Event, Group, HARDWARE, Kernel, Reading, SOFTWARE, TURNS_NS};
use crate::record::{Missing, Source, Unavailable};
use crate::{Counters, clock};

/// The open events of one thread.
#[derive(Default)]
pub(crate) struct CounterSet {
    events: Vec<(Event, Source)>,
    missing: Vec<Missing>,
    teams: Vec<Team>,
    previous: Vec<Reading>,
}

/// Events that are counted together: one group for each kind of core.
pub(super) struct Team {
    groups: Vec<Box<dyn Group>>,
    size: usize,
}

type Readings = [Reading; HARDWARE.len()];

impl CounterSet {
    pub(crate) fn open(counters: Counters) -> Self {
        match counters {
            Counters::Off | Counters::Simulated => Self::default(),
            Counters::Hardware => Self::open_on(&super::system::System),
        }
    }

    pub(super) fn open_on(kernel: &dyn Kernel) -> Self {
        let mut set = Self::default();
        set.add(kernel, &HARDWARE, &kernel.core_kinds(), Source::Hardware);
        set.add(kernel, &SOFTWARE, &[None], Source::Software);
        set.previous = vec![Reading::default(); set.events.len()];
        set
    }

    /// A group with one event too many opens, and then never runs. So each is tried alone first,
    /// and an event that does not fit starts another group, which the kernel multiplexes.
    fn add(&mut self, kernel: &dyn Kernel, events: &[Event], kinds: &[CoreKind], source: Source) {
        let runs = |events: &[Event]| Team::open(kernel, events, kinds)?.check(events[0]);
        let (mut plan, mut partial) = (Vec::<Vec<Event>>::new(), Vec::new());
        for &event in events {
            if let Err(because) = runs(&[event]) {
                // The efficiency cores of Alder Lake have no L1 misses. Such an event is counted on
                // the other cores, and scaled like one that is multiplexed.
                let mut able = kinds.to_vec();
                able.retain(|&kind| kinds.len() > 1 && kernel.open(&[event], kind).is_ok());
                match (1..kinds.len()).contains(&able.len()) {
                    true => partial.push((vec![event], able)),
                    false => add_missing(&mut self.missing, event, because),
                }
                continue;
            }
            match plan.last_mut() {
                Some(team) if runs(&[team.as_slice(), &[event]].concat()).is_ok() => {
                    team.push(event)
                }
                _ => plan.push(vec![event]),
            }
        }
        let everywhere = plan.into_iter().map(|events| (events, kinds.to_vec()));
        for (events, kinds) in everywhere.chain(partial) {
            match Team::open(kernel, &events, &kinds) {
                Ok(team) => {
                    self.teams.push(team);
                    self.events
                        .extend(events.iter().map(|&event| (event, source)));
                }
                Err(because) => {
                    for event in events {
                        add_missing(&mut self.missing, event, because.clone());
                    }
                }
            }
        }
    }

    /// Reads the events of one source, and adds what happened since their last reading to `totals`.
    pub(crate) fn advance(&mut self, source: Source, mut totals: Option<&mut Vec<Reading>>) {
        if let Some(totals) = &mut totals {
            totals.resize(self.events.len(), Reading::default());
        }
        let mut first = 0;
        for team in &mut self.teams {
            let columns = first..first + team.size;
            first = columns.end;
            if self.events[columns.start].1 != source {
                continue;
            }
            let Ok(readings) = team.read() else { continue };
            for (column, now) in columns.zip(readings) {
                let before = std::mem::replace(&mut self.previous[column], now);
                if let Some(totals) = &mut totals {
                    let total = &mut totals[column];
                    total.count += now.count.saturating_sub(before.count);
                    total.enabled_ns += now.enabled_ns.saturating_sub(before.enabled_ns);
                    total.running_ns += now.running_ns.saturating_sub(before.running_ns);
                }
            }
        }
    }

    /// Judges the events by the readings of all regions.
    pub(crate) fn tally<'a>(self, regions: impl Iterator<Item = &'a [Reading]> + Clone) -> Tally {
        Tally::new(&self.events, self.missing, regions)
    }
}

impl Team {
    pub(super) fn open(
        kernel: &dyn Kernel,
        events: &[Event],
        kinds: &[CoreKind],
    ) -> Result<Self, Unavailable> {
        let groups: io::Result<_> = kinds
            .iter()
            .map(|&kind| kernel.open(events, kind))
            .collect();
        let groups = groups.map_err(|error| explain(&error, events[0]))?;
        Ok(Self {
            groups,
            size: events.len(),
        })
    }

    /// Where others hold the counters, a new group has to wait for its turn.
    fn check(mut self, event: Event) -> Result<(), Unavailable> {
        let start = clock::cpu_ns();
        loop {
            let [first, ..] = self.read().map_err(|error| explain(&error, event))?;
            if first.running_ns > 0 {
                return Ok(());
            }
            if clock::cpu_ns() - start > TURNS_NS {
                return Err(Unavailable::NeverScheduled);
            }
        }
    }

    /// Each group is enabled all the time, but runs only while the thread is on its kind of core.
    pub(super) fn read(&mut self) -> io::Result<Readings> {
        let mut sums = Readings::default();
        for group in &mut self.groups {
            let mut readings = Readings::default();
            group.read(&mut readings[..self.size])?;
            for (sum, reading) in sums.iter_mut().zip(readings) {
                sum.count += reading.count;
                sum.running_ns += reading.running_ns;
                sum.enabled_ns = sum.enabled_ns.max(reading.enabled_ns);
            }
        }
        Ok(sums)
    }
}

impl Event {
    /// Counted in user mode alone, such an event would always read 0.
    pub(super) fn happens_in_kernel(self) -> bool {
        matches!(self, Self::ContextSwitches | Self::CpuMigrations)
    }
}

pub(crate) fn explain(error: &io::Error, event: Event) -> Unavailable {
    match Errno::from_io_error(error) {
        Some(Errno::ACCESS | Errno::PERM) => Unavailable::NotPermitted {
            needs: if event.happens_in_kernel() { 1 } else { 2 },
        },
        Some(Errno::NOENT | Errno::NODEV | Errno::OPNOTSUPP | Errno::INVAL | Errno::NOSYS) => {
            Unavailable::NotSupported
        }
        _ if !cfg!(target_os = "linux") => Unavailable::NotLinux,
        _ => Unavailable::Failed(error.to_string()),
    }
}
