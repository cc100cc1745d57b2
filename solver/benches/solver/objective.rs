//! The objective at 50 demand points, against a scalar loop over the same precomputed sums.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use femoea_solver::Problem;
use femoea_solver::franchise::{Instance, InstructionSet, Market, Quality, built_in};

use crate::timings::Timings;

const POINTS: usize = 256;

/// The paper's formulas, with the existing facilities' attractions summed beforehand and d² in
/// place of any power. Unlike [`Market`], it does not also test feasibility.
struct Scalar<'a> {
    instance: &'a Instance,
    /// For each demand point, the attraction of the chain's facilities and of all.
    sums: Vec<[f64; 2]>,
    base_cost: f64,
}

impl<'a> Scalar<'a> {
    fn new(instance: &'a Instance) -> Self {
        let [b1, b2] = instance.distance_scale;
        let sums = instance.demand.iter().enumerate().map(|(index, point)| {
            instance
                .facility
                .iter()
                .fold([0.0; 2], |[own, all], facility| {
                    let Quality::Perceived(qualities) = &facility.quality else {
                        unreachable!("built-ins list their qualities")
                    };
                    let attraction = qualities[index]
                        / (b1 * (facility.x - point.x).powi(2)
                            + b2 * (facility.y - point.y).powi(2));
                    [
                        if facility.own { own + attraction } else { own },
                        all + attraction,
                    ]
                })
        });
        Self {
            instance,
            sums: sums.collect(),
            base_cost: instance.quality_cost.alpha1.exp(),
        }
    }

    /// Two divisions for each demand point: one for the shares and one for the cost.
    fn evaluate(&self, [x, y, quality]: [f64; 3]) -> [f64; 2] {
        let (instance, [b1, b2]) = (self.instance, self.instance.distance_scale);
        let (mut share, mut captured, mut cost) = (0.0, 0.0, 0.0);
        for (point, [own, all]) in instance.demand.iter().zip(&self.sums) {
            let squared = b1 * (x - point.x).powi(2) + b2 * (y - point.y).powi(2);
            let attraction = point.gamma * quality;
            let weight = point.weight / (attraction + all * squared);
            share += weight * (attraction + own * squared);
            captured += weight * attraction;
            cost += point.weight / (squared + point.phi1);
        }
        cost += (quality / instance.quality_cost.alpha0 + instance.quality_cost.alpha1).exp()
            - self.base_cost;
        [-share, cost - instance.income_per_unit * captured]
    }
}

pub(crate) fn bench(criterion: &mut Criterion) {
    let instance = built_in("q50-r10-k4").unwrap();
    let points: Vec<[f64; 3]> = (0..POINTS)
        .map(|index| [0.7549, 0.5698, 0.618].map(|step| (index as f64 * step).fract()))
        .map(|[x, y, quality]| [10.0 * x, 10.0 * y, 0.5 + 4.5 * quality])
        .collect();
    let (mut group, mut timings) = (criterion.benchmark_group("objective"), Timings::default());
    group.throughput(Throughput::Elements(POINTS as u64));
    let scalar = Scalar::new(&instance);
    let (mut expected, mut found) = ([[0.0; 2]; POINTS], [[0.0; 2]; POINTS]);
    timings.bench(&mut group, "scalar", || {
        for (point, values) in points.iter().zip(black_box(&mut expected)) {
            *values = scalar.evaluate(*black_box(point));
        }
    });
    for instructions in InstructionSet::available() {
        let market = Market::new(&instance)
            .unwrap()
            .with_instructions(instructions);
        market.evaluate(&points[1], &mut found[1]);
        assert!(
            found[1]
                .iter()
                .zip(scalar.evaluate(points[1]))
                .all(|(a, b)| (a / b - 1.0).abs() < 1e-12)
        );
        timings.bench(&mut group, &instructions.to_string(), || {
            for (point, values) in points.iter().zip(black_box(&mut found)) {
                black_box(market.evaluate(black_box(point), values));
            }
        });
    }
    let (market, mut gradients) = (Market::new(&instance).unwrap(), [0.0; 6]);
    timings.bench(&mut group, "gradients", || {
        points
            .iter()
            .all(|point| market.gradients(black_box(point), black_box(&mut gradients)))
    });
    group.finish();
    for instructions in InstructionSet::available() {
        timings.print_ratio(
            "scalar",
            &instructions.to_string(),
            " (target for the widest: at least 4)",
        );
    }
}
