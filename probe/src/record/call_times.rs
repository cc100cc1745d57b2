//! The distribution of a region's call times.

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

/// The occupied buckets of an HDR histogram, each within 1 % of its calls, and the exact maximum.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CallTimes {
    longest_ns: u64,
    /// Pairs of a bucket's distance from the one before, in nanoseconds, and its calls.
    buckets: Vec<u64>,
}

impl CallTimes {
    pub(crate) fn new(histogram: &Histogram<u64>, longest_ns: u64) -> Self {
        let buckets = histogram.iter_recorded().map(|bucket| {
            (
                histogram.median_equivalent(bucket.value_iterated_to()),
                bucket.count_at_value(),
            )
        });
        Self::from_sorted(buckets, longest_ns)
    }

    fn from_sorted(sorted: impl Iterator<Item = (u64, u64)>, longest_ns: u64) -> Self {
        let mut previous = 0;
        let gaps =
            sorted.flat_map(|(time, calls)| [time - std::mem::replace(&mut previous, time), calls]);
        Self {
            longest_ns,
            buckets: gaps.collect(),
        }
    }

    /// The calls of several regions or ranks together.
    pub fn merged<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = std::collections::BTreeMap::<u64, u64>::new();
        let mut longest_ns = 0;
        for part in parts {
            longest_ns = part.longest_ns.max(longest_ns);
            for (time, calls) in part.buckets() {
                let total = all.entry(time).or_default();
                *total = total.saturating_add(calls);
            }
        }
        Self::from_sorted(all.into_iter(), longest_ns)
    }

    /// Each occupied bucket as (nanoseconds, calls), shortest first.
    pub fn buckets(&self) -> impl Iterator<Item = (u64, u64)> + '_ {
        self.buckets.chunks_exact(2).scan(0_u64, |time, pair| {
            *time = time.saturating_add(pair[0]);
            Some((*time, pair[1]))
        })
    }

    /// The time within which the share `quantile` of the calls ended; `None` without calls.
    pub fn quantile_ns(&self, quantile: f64) -> Option<u64> {
        let calls: f64 = self.buckets().map(|(_, calls)| calls as f64).sum();
        let mut seen = 0.0;
        let (time, _) = self.buckets().find(|&(_, in_bucket)| {
            seen += in_bucket as f64;
            seen >= quantile * calls
        })?;
        Some(time.min(self.longest_ns))
    }

    /// The longest call, exactly.
    pub fn longest_ns(&self) -> u64 {
        self.longest_ns
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(times: impl IntoIterator<Item = u64> + Clone) -> CallTimes {
        let mut histogram = Histogram::new(2).unwrap();
        times
            .clone()
            .into_iter()
            .for_each(|time| histogram.record(time).unwrap());
        CallTimes::new(&histogram, times.into_iter().max().unwrap_or(0))
    }

    #[test]
    fn quantiles_of_merged_calls_are_within_one_percent() {
        let halves = [1..=500, 501..=1000].map(|half| of(half.map(|step| step * 1000)));
        let all = CallTimes::merged(&halves);
        for (quantile, exact) in [(0.001, 1e3), (0.5, 5e5), (0.99, 9.9e5)] {
            let found = all.quantile_ns(quantile).unwrap() as f64;
            assert!((found / exact - 1.0).abs() < 0.01, "{quantile}: {found}");
        }
        assert_eq!(all.longest_ns(), 1_000_000);
    }

    #[test]
    fn no_calls_have_no_quantile() {
        assert_eq!(of([]).quantile_ns(0.5), None);
    }
}
