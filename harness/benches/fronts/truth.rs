//! What is known of each instance's true front.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result};
use femoea_analysis::optimiser::front::Points;
use femoea_analysis::optimiser::indicators::hypervolume;
use femoea_solver::Solution;
use femoea_solver::certify::{Estimate, Options, certify};
use femoea_solver::franchise::{self, BUILT_IN_NAMES, Instance, Market};

/// The boxes only have to show where the front is. The estimate follows it from there.
const ENCLOSURE_GAP: f64 = 0.002;
/// The demand points, facilities and own facilities of generated markets.
const SIZES: [(usize, usize, usize); 6] = [
    (25, 2, 1),
    (25, 5, 2),
    (25, 10, 2),
    (50, 5, 1),
    (50, 10, 4),
    (100, 10, 2),
];

pub(crate) struct Truth {
    pub(crate) name: String,
    pub(crate) market: Market,
    nadir: [f64; 2],
    hypervolume: f64,
    staircase: f64,
}

impl Truth {
    /// The hypervolume that `front` misses, over what the best `points` points would miss.
    pub(crate) fn gap(&self, front: &[[f64; 2]], points: usize) -> f64 {
        let missed = self.hypervolume - hypervolume(&Points::from_rows(front), &self.nadir);
        missed / (self.staircase / (points + 1) as f64)
    }

    pub(crate) fn gap_of(&self, solution: &Solution, points: usize) -> f64 {
        let front: Vec<_> = solution
            .front
            .iter()
            .map(|point| [point.objectives[0], point.objectives[1]])
            .collect();
        self.gap(&front, points)
    }

    fn estimated(name: String, instance: &Instance) -> Result<Self> {
        let mut options = Options::default();
        options.gap = ENCLOSURE_GAP;
        let enclosure = certify(instance, &options, |_| ControlFlow::Continue(()));
        let market = Market::new(instance)?;
        let Estimate {
            front,
            correction,
            staircase,
            ..
        } = Estimate::of(&market, &enclosure)?;
        let nadir = [front[front.len() - 1][0], front[0][1]];
        let hypervolume = hypervolume(&Points::from_rows(&front), &nadir) + correction;
        Ok(Self {
            name,
            market,
            nadir,
            hypervolume,
            staircase,
        })
    }
}

pub(crate) fn built_in(only: &str) -> Result<Vec<Truth>> {
    let names = BUILT_IN_NAMES
        .into_iter()
        .filter(|name| name.contains(only));
    let truth = |name: &str| {
        Truth::estimated(
            name.into(),
            &franchise::built_in(name).context("no such market")?,
        )
    };
    names.map(truth).collect()
}

/// Thirty markets that had no part in the design of the search. That used seeds below 2000.
pub(crate) fn generated(only: &str) -> Result<Vec<Truth>> {
    let mut truths = Vec::new();
    for (seed, (demand, facilities, own)) in (2001..=2030).zip(SIZES.into_iter().cycle()) {
        let name = format!("q{demand}-r{facilities}-k{own}-s{seed}");
        if name.contains(only) {
            truths.push(Truth::estimated(
                name,
                &franchise::generate(demand, facilities, own, seed)?,
            )?);
        }
    }
    Ok(truths)
}

/// The markets whose fronts an independent model found. The outside data adds a real town.
pub(crate) fn tabled(only: &str) -> Result<Vec<Truth>> {
    let own = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../solver/tests/fixtures");
    let markets = femoea_testkit::outside_data()
        .unwrap_or_else(own)
        .join("markets");
    let mut truths = Vec::new();
    for record in csv::Reader::from_path(markets.join("true-fronts.csv"))?.deserialize() {
        let (name, share, profit, hypervolume, staircase): (String, f64, f64, f64, f64) = record?;
        if name.contains(only) {
            let text = std::fs::read_to_string(markets.join(format!("{name}.toml")))?;
            let market = Market::new(&Instance::from_toml(&text)?)?;
            truths.push(Truth {
                name,
                market,
                nadir: [-share, -profit],
                hypervolume,
                staircase,
            });
        }
    }
    Ok(truths)
}
