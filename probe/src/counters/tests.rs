//! The hardware path, on a kernel that is made up.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustix::io::Errno;

use super::tally::Tally;
use super::*;
use crate::record::{Source, Unavailable};

/// A processor on which every event happens once a nanosecond.
#[derive(Default)]
struct Processor {
    counters: usize,
    hybrid: bool,
    refuse: Option<fn(Event) -> Option<Errno>>,
    efficiency_cores_lack: Option<Event>,
    on_efficiency_core: Cell<bool>,
    groups: RefCell<Vec<std::rc::Weak<Open>>>,
}

struct Open {
    size: usize,
    kind: CoreKind,
    hardware: bool,
    reading: Cell<Reading>,
}

impl Processor {
    fn with(counters: usize) -> Self {
        Self {
            counters,
            ..Self::default()
        }
    }

    /// Groups that fit take equal turns; one that cannot fit never runs.
    fn run(&self, nanoseconds: u64) {
        let groups: Vec<Rc<Open>> = self
            .groups
            .borrow()
            .iter()
            .filter_map(|group| group.upgrade())
            .collect();
        let here = self.hybrid.then_some(self.on_efficiency_core.get().into());
        let fits =
            |group: &Open| group.hardware && group.size <= self.counters && group.kind == here;
        let turns = groups.iter().filter(|group| fits(group)).count() as u64;
        for group in groups {
            let running = match (group.hardware, fits(&group)) {
                (false, _) => nanoseconds,
                (true, true) => nanoseconds / turns,
                (true, false) => 0,
            };
            let Reading {
                count,
                enabled_ns,
                running_ns,
            } = group.reading.get();
            group.reading.set(Reading {
                count: count + running,
                enabled_ns: enabled_ns + nanoseconds,
                running_ns: running_ns + running,
            });
        }
    }

    /// Opens the events, and counts one region.
    fn count(&self, region: impl FnOnce()) -> (Tally, Vec<Option<u64>>) {
        let mut set = CounterSet::open_on(self);
        let mut readings = Vec::new();
        self.run(777);
        let sources = [Source::Hardware, Source::Software];
        sources
            .into_iter()
            .for_each(|source| set.advance(source, None));
        region();
        sources
            .into_iter()
            .for_each(|source| set.advance(source, Some(&mut readings)));
        let tally = set.tally(std::iter::once(readings.as_slice()));
        let counts = tally.counts(&readings);
        (tally, counts)
    }
}

impl Kernel for Processor {
    fn core_kinds(&self) -> Vec<CoreKind> {
        if self.hybrid {
            vec![Some(0), Some(1)]
        } else {
            vec![None]
        }
    }

    fn open(&self, events: &[Event], kind: CoreKind) -> io::Result<Box<dyn Group>> {
        if let Some(errno) = events.iter().find_map(|&event| self.refuse?(event)) {
            return Err(errno.into());
        }
        let is_lacking = |&event| kind == Some(1) && self.efficiency_cores_lack == Some(event);
        if events.iter().any(is_lacking) {
            return Err(Errno::NOENT.into());
        }
        let hardware = HARDWARE.contains(&events[0]);
        let group = Rc::new(Open {
            size: events.len(),
            kind,
            hardware,
            reading: Cell::default(),
        });
        self.groups.borrow_mut().push(Rc::downgrade(&group));
        self.run(60);
        Ok(Box::new(group))
    }
}

impl Group for Rc<Open> {
    fn read(&mut self, readings: &mut [Reading]) -> io::Result<()> {
        readings.fill(self.reading.get());
        Ok(())
    }
}

#[test]
fn the_instruction_clock_follows_a_thread_across_kinds_of_core_and_refuses_a_shared_counter() {
    let processor = Processor {
        hybrid: true,
        ..Processor::with(1)
    };
    let mut clock = InstructionCounter::open_on(&processor);
    let start = clock.read();
    processor.run(400_000);
    processor.on_efficiency_core.set(true);
    processor.run(600_000);
    assert_eq!(clock.read() - start, 1_000_000);
    assert_eq!(clock.fault(), None);

    let [mut shared, _other] = [(); 2].map(|()| InstructionCounter::open_on(&processor));
    processor.run(1_000_000);
    shared.read();
    assert_eq!(shared.fault(), Some(Unavailable::NeverScheduled));
}

fn hardware_coverage(tally: &Tally) -> Vec<f64> {
    let hardware = tally
        .counted
        .iter()
        .filter(|counted| counted.source == Source::Hardware);
    hardware.map(|counted| counted.coverage).collect()
}

#[test]
fn events_that_fit_are_counted_all_the_time() {
    let processor = Processor::with(5);
    let (tally, counts) = processor.count(|| processor.run(6000));
    assert_eq!(counts, [Some(6000); 8]);
    assert_eq!(hardware_coverage(&tally), [1.0; 5]);
}

#[test]
fn one_event_too_many_is_multiplexed_and_scaled_instead_of_reading_zero() {
    for (counters, coverage) in [(4, 1.0 / 2.0), (2, 1.0 / 3.0)] {
        let processor = Processor::with(counters);
        let (tally, counts) = processor.count(|| processor.run(6000));
        assert_eq!(counts, [Some(6000); 8]);
        assert_eq!(hardware_coverage(&tally), [coverage; 5]);
    }
}

#[test]
fn an_event_with_no_running_time_is_missing_and_not_zero() {
    let processor = Processor::with(0);
    let (tally, counts) = processor.count(|| processor.run(6000));
    assert_eq!(counts.len(), SOFTWARE.len());
    assert_eq!(
        tally.missing,
        [Missing {
            events: HARDWARE.into(),
            because: Unavailable::NeverScheduled
        }]
    );
}

#[test]
fn a_region_in_which_an_event_never_ran_has_no_count() {
    let ran = [Reading {
        count: 5,
        enabled_ns: 20,
        running_ns: 10,
    }];
    let starved = [Reading {
        count: 0,
        enabled_ns: 20,
        running_ns: 0,
    }];
    let events = [(Event::Cycles, Source::Hardware)];
    let tally = Tally::new(&events, Vec::new(), [&ran[..], &starved].into_iter());
    assert_eq!(
        (tally.counts(&ran), tally.counts(&starved)),
        (vec![Some(10)], vec![None])
    );
    assert_eq!(tally.counted[0].coverage, 0.25);
}

#[test]
fn both_kinds_of_core_of_a_hybrid_processor_are_counted() {
    let processor = Processor {
        hybrid: true,
        ..Processor::with(5)
    };
    let (tally, counts) = processor.count(|| {
        processor.run(1000);
        processor.on_efficiency_core.set(true);
        processor.run(5000);
    });
    assert_eq!(counts, [Some(6000); 8]);
    assert_eq!(hardware_coverage(&tally), [1.0; 5]);
}

#[test]
fn an_event_that_the_efficiency_cores_lack_is_counted_on_the_others() {
    let processor = Processor {
        hybrid: true,
        efficiency_cores_lack: Some(Event::L1Misses),
        on_efficiency_core: true.into(),
        ..Processor::with(5)
    };
    let (tally, counts) = processor.count(|| {
        processor.run(4000);
        processor.on_efficiency_core.set(false);
        processor.run(2000);
    });
    assert_eq!((counts, &tally.missing), (vec![Some(6000); 8], &vec![]));
    let partial = tally.counted[4];
    assert_eq!(
        (partial.event, partial.coverage),
        (Event::L1Misses, 1.0 / 6.0)
    );
}

#[test]
fn a_reading_with_more_time_running_than_enabled_keeps_its_count() {
    let odd = [Reading {
        count: 5,
        enabled_ns: 20,
        running_ns: 21,
    }];
    let events = [(Event::Cycles, Source::Hardware)];
    let tally = Tally::new(&events, Vec::new(), [&odd[..]].into_iter());
    assert_eq!(
        (tally.counts(&odd), tally.counted[0].coverage),
        (vec![Some(5)], 1.0)
    );
}

#[test]
fn a_processor_without_a_last_level_event_counts_the_others() {
    let refuse = |event| (event == Event::LastLevelMisses).then_some(Errno::NOENT);
    let processor = Processor {
        refuse: Some(refuse),
        ..Processor::with(5)
    };
    let (tally, counts) = processor.count(|| processor.run(6000));
    assert_eq!(counts, [Some(6000); 7]);
    assert_eq!(
        tally.missing,
        [Missing {
            events: vec![Event::LastLevelMisses],
            because: Unavailable::NotSupported
        }]
    );
}

#[test]
fn not_permitted_is_told_from_not_supported_and_names_the_remedy() {
    let processor = Processor {
        refuse: Some(|_| Some(Errno::ACCESS)),
        ..Processor::with(5)
    };
    let (tally, counts) = processor.count(|| processor.run(6000));
    assert_eq!(counts, []);
    let reasons: Vec<String> = tally
        .missing
        .iter()
        .map(|missing| missing.because.to_string())
        .collect();
    assert!(
        reasons[0].starts_with("not permitted") && reasons[0].contains("perf_event_paranoid=2")
    );
    assert!(reasons[1].contains("perf_event_paranoid=1"));
    assert_eq!(
        tally.missing[1].events,
        [Event::ContextSwitches, Event::CpuMigrations]
    );
}
