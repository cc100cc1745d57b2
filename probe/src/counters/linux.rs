//! Linux's perf events.

use std::path::Path;
use std::time::Duration;
use std::{fs, io};

use perf_event::events::{Cache, CacheId, CacheOp, CacheResult, Hardware, Software};
use perf_event::{Builder, Counter, ReadFormat};

use super::{CoreKind, Event, Group, Kernel, Reading};

pub(super) struct System;

/// The first event leads. Before Linux 6.2, hardware events that join a software leader make the
/// kernel move the group, and wait for an RCU grace period.
struct PerfGroup {
    leader: Counter,
    _members: Vec<Counter>,
}

impl Kernel for System {
    fn core_kinds(&self) -> Vec<CoreKind> {
        core_kinds_in(Path::new("/sys/bus/event_source/devices"))
    }

    fn open(&self, events: &[Event], kind: CoreKind) -> io::Result<Box<dyn Group>> {
        let format =
            ReadFormat::GROUP | ReadFormat::TOTAL_TIME_ENABLED | ReadFormat::TOTAL_TIME_RUNNING;
        let mut leader = builder(events[0], kind)?.read_format(format).build()?;
        let join = |&event| (builder(event, kind)?.enabled(true)).build_with_group(&mut leader);
        let members = events[1..].iter().map(join).collect::<io::Result<_>>()?;
        leader.enable()?;
        Ok(Box::new(PerfGroup {
            leader,
            _members: members,
        }))
    }
}

impl Group for PerfGroup {
    /// Kernels now and then report more time running than enabled, which is passed on as it is.
    fn read(&mut self, readings: &mut [Reading]) -> io::Result<()> {
        let data = self.leader.read_group()?;
        if data.len() != readings.len() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let nanoseconds = |time: Option<Duration>| time.map_or(0, |it| it.as_nanos() as u64);
        let [enabled_ns, running_ns] = [data.time_enabled(), data.time_running()].map(nanoseconds);
        for (reading, entry) in readings.iter_mut().zip(&data) {
            *reading = Reading {
                count: entry.value(),
                enabled_ns,
                running_ns,
            };
        }
        Ok(())
    }
}

/// A hybrid Intel processor has a monitoring unit for each kind of core: `cpu_core`, `cpu_atom` and,
/// from Arrow Lake, `cpu_lowpower`. An event counts only on the kind that it names.
fn core_kinds_in(devices: &Path) -> Vec<CoreKind> {
    let unit = |entry: fs::DirEntry| {
        entry.file_name().to_str()?.strip_prefix("cpu_")?;
        let number = fs::read_to_string(entry.path().join("type")).ok()?;
        Some(number.trim().parse().ok()).filter(Option::is_some)
    };
    let entries = fs::read_dir(devices).into_iter().flatten().flatten();
    let mut kinds = Vec::from_iter(entries.filter_map(unit));
    kinds.sort_unstable();
    if kinds.len() < 2 { vec![None] } else { kinds }
}

fn builder(event: Event, kind: CoreKind) -> io::Result<Builder<'static>> {
    let load_misses = |which| {
        Builder::new(Cache {
            which,
            operation: CacheOp::READ,
            result: CacheResult::MISS,
        })
    };
    let mut builder = match event {
        Event::Instructions => Builder::new(Hardware::INSTRUCTIONS),
        Event::Cycles => Builder::new(Hardware::CPU_CYCLES),
        Event::CacheMisses => Builder::new(Hardware::CACHE_MISSES),
        Event::L1Misses => load_misses(CacheId::L1D),
        Event::LastLevelMisses => load_misses(CacheId::LL),
        Event::PageFaults => Builder::new(Software::PAGE_FAULTS),
        Event::ContextSwitches => Builder::new(Software::CONTEXT_SWITCHES),
        Event::CpuMigrations => Builder::new(Software::CPU_MIGRATIONS),
        Event::CacheReferences | Event::DataAccesses | Event::L2Misses => {
            return Err(io::ErrorKind::Unsupported.into());
        }
    };
    builder.exclude_kernel(!event.happens_in_kernel());
    builder.attrs_mut().config |= u64::from(kind.unwrap_or(0)) << 32;
    Ok(builder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_of_a_hybrid_processor_is_a_kind_of_core() {
        let kinds = |units: &[(&str, u32)]| {
            let devices = tempfile::tempdir().unwrap();
            for (name, number) in units {
                let unit = devices.path().join(name);
                fs::create_dir(&unit).unwrap();
                fs::write(unit.join("type"), format!("{number}\n")).unwrap();
            }
            core_kinds_in(devices.path())
        };
        assert_eq!(kinds(&[("cpu", 4), ("software", 1)]), [None]);
        let arrow_lake = [("cpu_atom", 10), ("cpu_core", 4), ("cpu_lowpower", 11)];
        assert_eq!(
            kinds(&[&arrow_lake[..], &[("cstate_core", 12)]].concat()),
            [Some(4), Some(10), Some(11)]
        );
    }
}
