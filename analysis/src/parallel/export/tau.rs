//! TAU profiles, for ParaProf, pprof and Hatchet.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use femoea_probe::{Profile, RankProfile, Region, Source};

use super::{Error, write};
use crate::parallel::trace::counted_events;

/// TAU's own name for the timer around everything.
const APPLICATION: &str = ".TAU application";

struct Metric {
    name: String,
    /// What one unit of the metric is, in units of `exclusive`.
    unit: f64,
    exclusive: Reader,
}

type Reader = Box<dyn Fn(&Profile, &RankProfile, &Region) -> u64>;

/// Calls, calls made, exclusive value, inclusive value.
type Values = [f64; 4];

/// Writes `MULTI__<metric>/profile.<rank>.0.0`. `timing` says how the times were obtained.
pub fn tau(profile: &Profile, timing: &str, out: &Path) -> Result<(), Error> {
    let mut files = Vec::new();
    for metric in metrics(profile) {
        for rank in &profile.ranks {
            let path = out.join(format!("MULTI__{}/profile.{}.0.0", metric.name, rank.rank));
            files.push((path, text(profile, rank, &metric, timing)));
        }
    }
    let ours: HashSet<&PathBuf> = files.iter().map(|(path, _)| path).collect();
    let is_profile = |path: &PathBuf| {
        path.file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"profile."))
    };
    let mut present = entries(out).chain(entries(out).flat_map(|folder| entries(&folder)));
    if let Some(stray) = present.find(|path| is_profile(path) && !ours.contains(path)) {
        return Err(Error::InTheWay(stray));
    }
    files.iter().try_for_each(|(path, text)| write(path, text))
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
}

fn metrics(profile: &Profile) -> Vec<Metric> {
    let plain = |name: &str, unit, value: fn(&Region) -> u64| Metric {
        name: name.to_owned(),
        unit,
        exclusive: Box::new(move |_, _, region| value(region)),
    };
    let mut metrics = Vec::new();
    if !profile.is_simulated() {
        metrics.push(plain("TIME", 1e3, |region| region.exclusive_ns));
        metrics.push(plain("COMMUNICATION", 1e3, |region| {
            region.communication_ns
        }));
        metrics.push(plain("BYTES_SENT", 1.0, |region| region.bytes_sent));
        if profile
            .ranks
            .iter()
            .flat_map(|rank| &rank.regions)
            .all(|region| region.cpu_ns.is_some())
        {
            // Readers take the name CPU_TIME for TIME.
            metrics.push(plain("COMPUTING_CPU", 1e3, |region| {
                region.cpu_ns.unwrap_or(0)
            }));
        }
    }
    let prefix = match profile.instruction_clock {
        Some(Source::Hardware) => "",
        _ if profile.is_simulated() => "SIMULATED_",
        _ => "",
    };
    metrics.extend(counted_events(profile).into_iter().map(|event| Metric {
        name: format!("{prefix}{}", event.key().to_uppercase()),
        unit: 1.0,
        exclusive: Box::new(move |profile, rank, region| {
            profile.estimate(rank, region, event).unwrap_or(0)
        }),
    }));
    metrics
}

fn text(profile: &Profile, rank: &RankProfile, metric: &Metric, timing: &str) -> String {
    let paths = call_paths(profile, rank, metric);
    let mut flat: Vec<(&str, Values)> = Vec::new();
    for (path, values) in &paths {
        let (name, callers) = path.split_last().expect("a path has a name");
        let mut values = *values;
        if callers.contains(name) {
            values[3] = 0.0;
        }
        match flat.iter_mut().find(|(known, _)| known == name) {
            Some((_, sums)) => sums
                .iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value),
            None => flat.push((name, values)),
        }
    }
    let line = |name: &str,
                [calls, made, exclusive, inclusive]: Values,
                digits: usize,
                group: &str| {
        let (exclusive, inclusive) = (exclusive / metric.unit, inclusive / metric.unit);
        format!(
            "\"{name}\" {calls} {made} {exclusive:.digits$} {inclusive:.digits$} 0 GROUP=\"{group}\" \n"
        )
    };
    let regions = rank
        .regions
        .iter()
        .filter(|region| region.samples.is_some());
    let sampled: HashSet<String> = regions.map(|region| timer_name(&region.name)).collect();
    let group = |name: &str| match sampled.contains(name) {
        true => "TAU_SAMPLE",
        false => "TAU_USER",
    };
    let digits = metric.unit.log10() as usize;
    // Hatchet wants whole numbers on the first line.
    let mut lines = vec![line(flat[0].0, flat[0].1, 0, "TAU_DEFAULT")];
    lines.extend(
        flat[1..]
            .iter()
            .map(|&(name, values)| line(name, values, digits, group(name))),
    );
    let nested = paths[1..].iter();
    lines.extend(nested.map(|(path, values)| {
        let groups = format!("TAU_CALLPATH|{}", group(&path[path.len() - 1]));
        line(&path.join(" => "), *values, digits, &groups)
    }));

    let attribute = |(name, value): (&str, &str)| {
        let value = value.replace(|c: char| c.is_control() || "<>&#".contains(c), "_");
        format!("<attribute><name>{name}</name><value>{value}</value></attribute>")
    };
    let mut metadata = vec![
        ("Metric Name", metric.name.as_str()),
        ("Hostname", &rank.host),
        ("Timing", timing),
    ];
    if !sampled.is_empty() {
        metadata.push((
            "Estimates",
            "the group TAU_SAMPLE, whose calls are its samples",
        ));
    }
    format!(
        "{} templated_functions_MULTI_{}\n# Name Calls Subrs Excl Incl ProfileCalls # <metadata>{}</metadata>\n{}0 aggregates\n",
        lines.len(),
        metric.name,
        metadata.into_iter().map(attribute).collect::<String>(),
        lines.concat()
    )
}

/// The rank's call paths under one root, which comes first. The root is made up unless all ranks
/// have the same single one.
fn call_paths(
    profile: &Profile,
    rank: &RankProfile,
    metric: &Metric,
) -> Vec<(Vec<String>, Values)> {
    let mut paths = vec![(vec![APPLICATION.to_owned()], [1.0, 0.0, 0.0, 0.0])];
    let parent = |region: &Region| region.parent.map_or(0, |parent| parent + 1);
    let one_root = has_one_root(profile);
    for (index, region) in rank.regions.iter().enumerate() {
        let root = (!one_root).then(|| APPLICATION.to_owned());
        let value = (metric.exclusive)(profile, rank, region) as f64;
        let path = root
            .into_iter()
            .chain(rank.path(index).into_iter().map(timer_name));
        let calls = region.samples.unwrap_or(region.calls);
        paths.push((path.collect(), [calls as f64, 0.0, value, value]));
    }
    for (index, region) in rank.regions.iter().enumerate().rev() {
        let [calls, .., inclusive] = paths[index + 1].1;
        let caller = &mut paths[parent(region)].1;
        caller[1] += calls;
        caller[3] += inclusive;
    }
    paths.split_off(one_root.into())
}

fn has_one_root(profile: &Profile) -> bool {
    let name = profile.ranks[0].regions.first().map(|root| &root.name);
    profile.ranks.iter().all(|rank| {
        let mut roots = rank.regions.iter().filter(|region| region.parent.is_none());
        name.is_some() && roots.next().map(|root| &root.name) == name && roots.next().is_none()
    })
}

/// The format has no escapes. Readers split at `=>`, and take `[{` and ` C ` for a source location.
fn timer_name(name: &str) -> String {
    let plain = name
        .replace("=>", "=_")
        .replace("[{", "[_")
        .replace(" [@] ", "_[@]_")
        .replace(" C ", "_C_");
    plain.replace(|c: char| c.is_control() || c == '"', "_")
}
