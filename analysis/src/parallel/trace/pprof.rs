//! A profile as text, in the manner of TAU's `pprof`.

use femoea_probe::{CallTimes, Profile, Region, Source};

use super::measured::{counted_events, regions_by_name};
use super::{Explanation, ProcedureTimes};

/// Whose figures a table shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProfileView {
    /// The mean over the ranks.
    Mean,
    /// One rank.
    Rank(usize),
}

/// A row for each procedure, longest first: its times and messages, then its event counts.
/// A simulated run shows counts alone.
pub fn profile_table(profile: &Profile, view: ProfileView) -> String {
    let mut shown = profile.clone();
    if let ProfileView::Rank(rank) = view {
        shown.ranks.retain(|totals| totals.rank == rank);
    }
    let mut procedures: Vec<Procedure> = regions_by_name(&shown)
        .into_iter()
        .map(|(name, regions)| Procedure {
            profile: &shown,
            name,
            regions,
        })
        .collect();
    procedures.sort_by(|a, b| b.inclusive_ns().total_cmp(&a.inclusive_ns()));
    let mut parts = Vec::new();
    if !shown.is_simulated() {
        parts.push(times(&procedures));
    }
    parts.extend(counts(&shown, &procedures));
    parts.push(notes(&shown, profile.ranks_share_memory()));
    parts.join("\n")
}

/// A row for each procedure of a replayed run, by its share of the critical path.
pub fn replay_table(run: &Explanation, view: ProfileView) -> String {
    let milliseconds = |by_rank: &[f64]| {
        let seconds = match view {
            ProfileView::Mean => crate::parallel::stats::mean(by_rank),
            ProfileView::Rank(rank) => by_rank.get(rank).copied(),
        };
        seconds.map_or("n/a".into(), |seconds| format!("{:.3}", 1e3 * seconds))
    };
    let row = |times: &ProcedureTimes| {
        let share = 100.0 * times.critical_s() / run.projected_s.max(f64::MIN_POSITIVE);
        let by_rank = [
            &times.computing_s,
            &times.waiting_s,
            &times.late_sender_s,
            &times.transfer_s,
        ];
        let cells = std::iter::once(format!("{share:.1}"))
            .chain(by_rank.map(|seconds| milliseconds(seconds)));
        let cells = cells.map(|cell| marked(cell, times.sampled));
        cells.chain([times.name.clone()]).collect()
    };
    let mut procedures: Vec<&ProcedureTimes> = run.procedures.iter().collect();
    procedures.sort_by(|a, b| b.critical_s().total_cmp(&a.critical_s()));
    let header = [
        "%critical",
        "compute ms",
        "wait ms",
        "late sender ms",
        "transfer ms",
        "procedure",
    ];
    let table = aligned(
        header.map(String::from).into(),
        procedures.into_iter().map(row),
    );
    format!(
        "{table}\nprojected T: {:.3} ms, or {:.3} ms if messages took no time\n",
        1e3 * run.projected_s,
        1e3 * run.ideal_s
    )
}

struct Procedure<'a> {
    profile: &'a Profile,
    name: &'a str,
    regions: Vec<(usize, &'a Region)>,
}

impl Procedure<'_> {
    fn mean(&self, value: impl Fn(usize, &Region) -> u64) -> f64 {
        let values = self
            .regions
            .iter()
            .map(|&(rank, region)| value(rank, region) as f64);
        values.sum::<f64>() / self.profile.ranks.len() as f64
    }

    fn is_sampled(&self) -> bool {
        let mut regions = self.regions.iter();
        regions.any(|(_, region)| region.samples.is_some())
    }

    /// Inner calls of a recursion are already in the outermost one's time.
    fn inclusive_ns(&self) -> f64 {
        self.mean(|rank, region| {
            let callers = region
                .parent
                .map(|parent| self.profile.ranks[rank].path(parent));
            if callers.is_some_and(|names| names.contains(&self.name)) {
                0
            } else {
                region.inclusive_ns
            }
        })
    }
}

fn times(procedures: &[Procedure]) -> String {
    let header = [
        "%time",
        "incl ms",
        "excl ms",
        "comm ms",
        "cpu ms",
        "calls",
        "p50 µs",
        "p99 µs",
        "max µs",
        "sent",
        "KiB",
        "procedure",
    ];
    let total_ns: f64 = procedures
        .iter()
        .map(|row| row.mean(|_, region| region.exclusive_ns))
        .sum();
    let row = |procedure: &Procedure| {
        let milliseconds = |value: fn(&Region) -> u64| {
            format!("{:.3}", procedure.mean(|_, region| value(region)) / 1e6)
        };
        let calls = CallTimes::merged(
            procedure
                .regions
                .iter()
                .map(|(_, region)| &region.call_times),
        );
        let microseconds = |time: Option<u64>| {
            time.map_or("n/a".into(), |time| format!("{:.1}", time as f64 / 1e3))
        };
        let has_cpu = procedure
            .regions
            .iter()
            .all(|(_, region)| region.cpu_ns.is_some());
        let mut cells = vec![
            format!(
                "{:.1}",
                100.0 * procedure.inclusive_ns() / total_ns.max(1.0)
            ),
            format!("{:.3}", procedure.inclusive_ns() / 1e6),
            milliseconds(|region| region.exclusive_ns),
            milliseconds(|region| region.communication_ns),
            if has_cpu {
                milliseconds(|region| region.cpu_ns.unwrap_or(0))
            } else {
                "n/a".into()
            },
            amount(procedure.mean(|_, region| region.calls)),
            microseconds(calls.quantile_ns(0.5)),
            microseconds(calls.quantile_ns(0.99)),
            microseconds(Some(calls.longest_ns())),
            amount(procedure.mean(|_, region| region.messages_sent)),
            format!(
                "{:.1}",
                procedure.mean(|_, region| region.bytes_sent) / 1024.0
            ),
            procedure.name.to_owned(),
        ];
        if procedure.is_sampled() {
            for time in [0, 1, 2, 4] {
                cells[time] = marked(std::mem::take(&mut cells[time]), true);
            }
            cells[5..9].fill("n/a".into());
        }
        cells
    };
    aligned(header.map(String::from).into(), procedures.iter().map(row))
}

fn counts(profile: &Profile, procedures: &[Procedure]) -> Option<String> {
    let events = counted_events(profile);
    let header = events
        .iter()
        .map(ToString::to_string)
        .chain(["procedure".into()])
        .collect();
    let row = |procedure: &Procedure| {
        let cell = |&event| {
            let count = |rank: usize, region: &Region| {
                profile.estimate(&profile.ranks[rank], region, event)
            };
            if procedure
                .regions
                .iter()
                .all(|&(rank, region)| count(rank, region).is_none())
            {
                return "n/a".to_owned();
            }
            amount(procedure.mean(|rank, region| count(rank, region).unwrap_or(0)))
        };
        events
            .iter()
            .map(cell)
            .chain([procedure.name.to_owned()])
            .collect()
    };
    // An intercepted rank counts events as a whole, in the region that holds all others.
    let rows = if profile.is_intercepted() {
        1
    } else {
        procedures.len()
    };
    (!events.is_empty()).then(|| aligned(header, procedures.iter().take(rows).map(row)))
}

fn notes(profile: &Profile, shared_memory: bool) -> String {
    let mut lines = Vec::new();
    if let Some(reason) = profile.why_no_samples() {
        lines.push(format!("functions: n/a, {reason}"));
    } else if profile.is_intercepted() {
        let regions = profile.ranks.iter().flat_map(|rank| &rank.regions);
        let samples = regions.filter_map(|region| region.samples);
        lines.push(format!(
            "~ marks an estimate, from {} samples in all. A function's time leaves out those it calls.",
            samples.fold(0, u64::saturating_add)
        ));
    }
    for counted in counted_events(profile)
        .into_iter()
        .filter_map(|event| profile.counted(event))
    {
        if counted.source == Source::Hardware && counted.coverage < 0.995 {
            let (event, percent) = (counted.event, 100.0 * counted.coverage);
            lines.push(format!(
                "{event}: counted {percent:.0} % of the time, and scaled up"
            ));
        }
    }
    for missing in profile.ranks.iter().take(1).flat_map(|rank| &rank.missing) {
        let events: Vec<String> = missing.events.iter().map(ToString::to_string).collect();
        lines.push(format!("{}: n/a, {}", events.join(", "), missing.because));
    }
    let dropped = profile
        .ranks
        .iter()
        .map(|rank| rank.dropped_calls)
        .fold(0, u64::saturating_add);
    if dropped > 0 {
        lines.push(format!(
            "{dropped} calls had too many call paths, and are in their callers' times"
        ));
    }
    let scope = if shared_memory {
        "of the process, whose threads are the ranks"
    } else {
        "of the largest rank shown"
    };
    lines.push(match profile.peak_memory_bytes() {
        _ if profile.instruction_clock.is_some() => {
            "The run's clock counted instructions, so it has no times and no memory.".into()
        }
        _ if profile.is_simulated() => {
            "Counts are simulated. Times and memory under the simulator mean nothing.".into()
        }
        Some(bytes) => format!("peak memory {scope}: {:.1} MB", bytes as f64 / 1e6),
        None => "peak memory: n/a, it needs Linux's /proc".into(),
    });
    lines.join("\n") + "\n"
}

fn marked(cell: String, estimate: bool) -> String {
    if estimate { format!("~{cell}") } else { cell }
}

fn amount(value: f64) -> String {
    if value.fract() == 0.0 || value >= 1000.0 {
        format!("{value:.0}")
    } else {
        format!("{value:.1}")
    }
}

/// Numbers to the right; the last column is a name, and is not padded.
fn aligned(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> = std::iter::once(header).chain(rows).collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows[0].len() - 1).map(width).chain([0]).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{:>width$}", cell.replace(char::is_control, " ")));
        cells.collect::<Vec<_>>().join("  ") + "\n"
    };
    rows.iter().map(line).collect()
}
