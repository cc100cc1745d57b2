//! A profile, summed by procedure.

use std::collections::HashMap;

use femoea_probe::{CallTimes, Event, Profile, Region};

use super::NS_PER_S;

/// The wall time in one procedure, without the procedures inside it, over all its call paths.
/// Each vector has a value a rank. The times mean little if ranks shared cores.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MeasuredProcedure {
    /// The procedure.
    pub(crate) name: String,
    /// Whether it is a sampled function: its times are estimates, and its calls are not known.
    pub(crate) sampled: bool,
    /// Outside communication.
    pub(crate) computing_s: Vec<f64>,
    /// Communicating or waiting.
    pub(crate) communication_s: Vec<f64>,
    /// Calls on all ranks.
    pub(crate) calls: u64,
    /// The times of those calls, with the procedures inside.
    pub(crate) call_times: CallTimes,
    /// Events on all ranks, for each event that was counted in it.
    pub(crate) counts: Vec<(Event, u64)>,
}

/// The procedures of a profile, in order of first appearance.
pub(crate) fn measured_procedures(profile: &Profile) -> Vec<MeasuredProcedure> {
    let events = counted_events(profile);
    let procedure = |(name, regions): (&str, Vec<(usize, &Region)>)| {
        let by_rank = |nanoseconds: fn(&Region) -> u64| {
            let mut seconds = vec![0.0; profile.ranks.len()];
            for &(rank, region) in &regions {
                seconds[rank] += nanoseconds(region) as f64 / NS_PER_S;
            }
            seconds
        };
        let count = |&event: &Event| {
            let counts = regions.iter().filter_map(|&(rank, region)| {
                profile.estimate(&profile.ranks[rank], region, event)
            });
            Some((event, counts.reduce(u64::saturating_add)?))
        };
        MeasuredProcedure {
            name: name.to_owned(),
            sampled: regions.iter().any(|(_, region)| region.samples.is_some()),
            computing_s: by_rank(Region::computing_ns),
            communication_s: by_rank(|region| region.communication_ns),
            calls: regions
                .iter()
                .map(|(_, region)| region.calls)
                .fold(0, u64::saturating_add),
            call_times: CallTimes::merged(regions.iter().map(|(_, region)| &region.call_times)),
            counts: events.iter().filter_map(count).collect(),
        }
    };
    regions_by_name(profile)
        .into_iter()
        .map(procedure)
        .collect()
}

/// The events that every rank counted.
pub(crate) fn counted_events(profile: &Profile) -> Vec<Event> {
    let of_first = profile.ranks.iter().take(1).flat_map(|rank| &rank.counted);
    of_first
        .map(|counted| counted.event)
        .filter(|&event| profile.counted(event).is_some())
        .collect()
}

/// Each procedure with its (rank, region) pairs.
pub(super) fn regions_by_name(profile: &Profile) -> Vec<(&str, Vec<(usize, &Region)>)> {
    let (mut groups, mut places) = (Vec::<(&str, Vec<_>)>::new(), HashMap::new());
    for (rank, totals) in profile.ranks.iter().enumerate() {
        for region in &totals.regions {
            let place = *places.entry(&region.name).or_insert_with(|| {
                groups.push((&region.name, Vec::new()));
                groups.len() - 1
            });
            groups[place].1.push((rank, region));
        }
    }
    groups
}
