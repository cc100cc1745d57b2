//! The gap over limit on markets.

use anyhow::{Result, ensure};
use femoea_solver::{Algorithm, Settings, solve};

use crate::median;
use crate::truth;

const CASES: [(Algorithm, usize); 3] = [
    (Algorithm::Femoea, 400),
    (Algorithm::FemoeaBalanced, 400),
    (Algorithm::FemoeaBalanced, 6400),
];

pub(crate) fn print(only: &str, seeds: u64) -> Result<()> {
    let groups = [
        (
            "development",
            [truth::built_in(only)?, truth::tabled(only)?]
                .into_iter()
                .flatten()
                .collect(),
        ),
        ("held out", truth::generated(only)?),
    ];
    ensure!(
        groups.iter().any(|it| !it.1.is_empty()),
        "no market's name contains {only:?}"
    );
    for (algorithm, points) in CASES {
        println!("gap over limit of {algorithm}, M = {points}, {seeds} runs a market");
        for (group, truths) in groups.iter().filter(|it| !it.1.is_empty()) {
            let mut all = Vec::new();
            for truth in truths {
                let gap = |seed| {
                    let mut settings = Settings::new(points);
                    (settings.algorithm, settings.seed) = (algorithm, seed);
                    Ok(truth.gap_of(&solve(&truth.market, &settings, 1)?, points))
                };
                let gaps = (1..=seeds).map(gap).collect::<Result<Vec<_>>>()?;
                println!("    {:20}{}", truth.name, summary(&gaps));
                all.extend(gaps);
            }
            println!("  {group:22}{}", summary(&all));
        }
    }
    Ok(())
}

fn summary(gaps: &[f64]) -> String {
    let worst = gaps.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    format!("median {:.4}, worst {worst:.4}", median(gaps.into()))
}
