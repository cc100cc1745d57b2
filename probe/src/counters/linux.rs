//! Linux's perf events.

use std::io;

use perf_event::events::{self, Cache, CacheOp, CacheResult, Hardware, Software, WhichCache};
use perf_event::{Builder, Counter};

use super::{CoreKind, Event, Group, Kernel, Reading};

pub(super) struct System;

struct PerfGroup {
    group: perf_event::Group,
    members: Vec<Counter>,
}

impl Kernel for System {
    /// A hybrid Intel processor has a monitoring unit for each kind of core, and an event counts
    /// only on the kind that it names.
    fn core_kinds(&self) -> Vec<CoreKind> {
        let unit = |name| {
            let path = format!("/sys/bus/event_source/devices/{name}/type");
            std::fs::read_to_string(path).ok()?.trim().parse().ok()
        };
        match (unit("cpu_core"), unit("cpu_atom")) {
            (Some(performance), Some(efficiency)) => vec![Some(performance), Some(efficiency)],
            _ => vec![None],
        }
    }

    fn open(&self, events: &[Event], kind: CoreKind) -> io::Result<Box<dyn Group>> {
        let mut group = perf_event::Group::new()?;
        let mut members = Vec::new();
        for &event in events {
            let mut builder = Builder::new().group(&mut group).kind(perf_name(event)?);
            if event.happens_in_kernel() {
                builder.include_kernel();
            }
            builder.attrs_mut().config |= u64::from(kind.unwrap_or(0)) << 32;
            members.push(builder.build()?);
        }
        group.enable()?;
        Ok(Box::new(PerfGroup { group, members }))
    }
}

impl Group for PerfGroup {
    fn read(&mut self, readings: &mut [Reading]) -> io::Result<()> {
        let counts = self.group.read()?;
        for (reading, member) in readings.iter_mut().zip(&self.members) {
            *reading = Reading {
                count: *counts.get(member).ok_or(io::ErrorKind::InvalidData)?,
                enabled_ns: counts.time_enabled(),
                running_ns: counts.time_running(),
            };
        }
        Ok(())
    }
}

fn perf_name(event: Event) -> io::Result<events::Event> {
    let load_misses = |which| Cache {
        which,
        operation: CacheOp::READ,
        result: CacheResult::MISS,
    };
    Ok(match event {
        Event::Instructions => Hardware::INSTRUCTIONS.into(),
        Event::Cycles => Hardware::CPU_CYCLES.into(),
        Event::CacheReferences => Hardware::CACHE_REFERENCES.into(),
        Event::CacheMisses => Hardware::CACHE_MISSES.into(),
        Event::L1Misses => load_misses(WhichCache::L1D).into(),
        Event::LastLevelMisses => load_misses(WhichCache::LL).into(),
        Event::PageFaults => Software::PAGE_FAULTS.into(),
        Event::ContextSwitches => Software::CONTEXT_SWITCHES.into(),
        Event::CpuMigrations => Software::CPU_MIGRATIONS.into(),
        Event::DataAccesses | Event::L2Misses => return Err(io::ErrorKind::Unsupported.into()),
    })
}
