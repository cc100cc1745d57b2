//! The gap over limit of each instance's worst run.

use anyhow::Result;
use femoea_solver::{Algorithm, Settings, solve};

use crate::truth::{Truth, median};

/// The algorithm, M, and the target for the worst run.
const CASES: [(Algorithm, usize, f64); 3] = [
    (Algorithm::Femoea, 400, 1.3),
    (Algorithm::FemoeaBalanced, 400, 1.05),
    (Algorithm::FemoeaBalanced, 6400, 1.10),
];

pub(crate) fn print(truths: &[Truth], seeds: u64) -> Result<()> {
    for (algorithm, points, target) in CASES {
        println!("gap over limit of {algorithm}, M = {points}");
        let mut all = Vec::new();
        for truth in truths {
            let gap = |seed| {
                let mut settings = Settings::new(points);
                (settings.algorithm, settings.seed) = (algorithm, seed);
                Ok(truth.gap_of(&solve(truth.source.problem(), &settings, 1)?, points))
            };
            let gaps = (1..=seeds).map(gap).collect::<Result<Vec<_>>>()?;
            println!("  {:14}{}", truth.name, summary(&gaps));
            all.extend(gaps);
        }
        println!("  {:14}{} (target: at most {target})", "all", summary(&all));
    }
    Ok(())
}

fn summary(gaps: &[f64]) -> String {
    let worst = gaps.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    format!("median {:.3}, worst {worst:.3}", median(gaps.into()))
}
