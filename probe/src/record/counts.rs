//! The events of a profile, by region and in total.
//!
//! Groups of events that share counters take turns of some milliseconds, so a short region may never
//! have had a counter. It still had events, and so a sum estimates them from its CPU time.

use super::{Counted, Event, Profile, RankProfile, Region, Source, Unavailable};

impl Profile {
    /// The count of `event` over all ranks; `None` unless every rank counted it.
    pub fn total(&self, event: Event) -> Option<u64> {
        self.ranks.first()?;
        self.ranks.iter().try_fold(0, |sum: u64, rank| {
            sum.checked_add(rank.sum(event, |region| self.estimate(rank, region, event))?)
        })
    }

    /// The count of `event` in a region of `rank`. If the region never had a counter, this is the
    /// count at the rate of the same procedure wherever that had one.
    pub fn estimate(&self, rank: &RankProfile, region: &Region, event: Event) -> Option<u64> {
        if !rank.had_no_turn(region, event) {
            return rank.count(region, event);
        }
        let alike = self.ranks.iter().flat_map(|rank| {
            let regions = rank.regions.iter().filter(|it| it.name == region.name);
            regions.map(move |region| (rank, region))
        });
        at_rate_of(alike, region, event)
    }

    /// How `event` was counted, with the lowest coverage of any rank; `None` unless all counted it.
    pub fn counted(&self, event: Event) -> Option<Counted> {
        let of_rank = |rank: &RankProfile| Some(rank.counted[rank.column(event)?]);
        let all: Option<Vec<Counted>> = self.ranks.iter().map(of_rank).collect();
        all?.into_iter()
            .min_by(|a, b| a.coverage.total_cmp(&b.coverage))
    }

    /// Why `event` has no count, if it was asked for.
    pub fn why_missing(&self, event: Event) -> Option<&Unavailable> {
        let mut all = self.ranks.iter().flat_map(|rank| &rank.missing);
        Some(&all.find(|missing| missing.events.contains(&event))?.because)
    }
}

impl RankProfile {
    /// The count of `event` in one of this rank's regions.
    pub fn count(&self, region: &Region, event: Event) -> Option<u64> {
        *region.counts.get(self.column(event)?)?
    }

    /// The count of `event` over all regions. Those that never had a counter are taken at the rate
    /// of the others.
    pub fn total(&self, event: Event) -> Option<u64> {
        self.sum(event, |region| self.count(region, event))
    }

    fn sum(&self, event: Event, count: impl Fn(&Region) -> Option<u64>) -> Option<u64> {
        self.column(event)?;
        let at_own_rate = |region| {
            let all = self.regions.iter().map(|region| (self, region));
            (self.had_no_turn(region, event)).then(|| at_rate_of(all, region, event))?
        };
        (self.regions.iter())
            .filter_map(|region| count(region).or_else(|| at_own_rate(region)))
            .try_fold(0, u64::checked_add)
    }

    fn had_no_turn(&self, region: &Region, event: Event) -> bool {
        self.column(event).is_some_and(|column| {
            let Counted {
                source, coverage, ..
            } = self.counted[column];
            source == Source::Hardware && coverage < 1.0 && region.counts.get(column) == Some(&None)
        })
    }

    fn column(&self, event: Event) -> Option<usize> {
        self.counted
            .iter()
            .position(|counted| counted.event == event)
    }
}

/// The events of `region`, if they came as often in its CPU time as in that of `others`.
fn at_rate_of<'a>(
    others: impl Iterator<Item = (&'a RankProfile, &'a Region)>,
    region: &Region,
    event: Event,
) -> Option<u64> {
    let known = others.filter_map(|(rank, region)| rank.count(region, event).zip(region.cpu_ns));
    let (count, cpu_ns) = known.fold((0.0, 0.0), |(counts, times), (count, cpu_ns)| {
        (counts + count as f64, times + cpu_ns as f64)
    });
    let own_ns = region.cpu_ns? as f64;
    (cpu_ns > 0.0).then(|| (count * own_ns / cpu_ns).round() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_that_never_had_a_counter_is_not_summed_as_zero() {
        // `short` has five events a nanosecond, `long` one, and `rare` is never counted.
        let rank = |short: Option<u64>| RankProfile {
            counted: vec![Counted {
                event: Event::L1Misses,
                source: Source::Hardware,
                coverage: 0.5,
            }],
            regions: [
                ("long", 900, Some(900)),
                ("short", 100, short),
                ("rare", 10, None),
            ]
            .map(|(name, cpu_ns, count)| Region {
                cpu_ns: Some(cpu_ns),
                counts: vec![count],
                ..Region::new(name, None)
            })
            .into(),
            ..RankProfile::default()
        };
        let profile = Profile {
            ranks: vec![rank(Some(500)), rank(None)],
            ..Profile::default()
        };
        let starved = &profile.ranks[1];
        let estimate = |at: usize| profile.estimate(starved, &starved.regions[at], Event::L1Misses);
        assert_eq!([0, 1, 2].map(estimate), [Some(900), Some(500), None]);
        assert_eq!(starved.total(Event::L1Misses), Some(1010));
        assert_eq!(profile.total(Event::L1Misses), Some(2 * 1400 + 14 + 10));
    }
}
