//! An instance as a problem to solve.

use std::f64::consts::{LN_2, LOG2_E};

use super::exclusion::{Exclusion, Plane};
use super::kernel::{Block, InstructionSet, Kernel, LANES};
use super::power::exp2_of_one;
use super::{Instance, InstanceError};
use crate::{Bounds, Objective, Problem};

/// An attraction against which the new facility's share rounds to nothing.
const UNBEATABLE: f64 = 1e80;

/// The location problem of an [`Instance`].
///
/// The variables are x, y and the quality. The objectives are the negatives of the franchisor's
/// market share, MK, and of the franchisee's profit, π.
pub struct Market {
    bounds: [Bounds; 3],
    plane: Plane,
    kernel: Kernel,
    exclusion: Exclusion,
    /// Σ w·O/T, the chain's market share without the new facility.
    present_share: f64,
    /// log₂ e / α0.
    cost_doublings: f64,
    /// exp(α1).
    base_cost: f64,
}

impl Market {
    /// Validates an instance and prepares it, for the widest instructions of this processor.
    pub fn new(instance: &Instance) -> Result<Self, InstanceError> {
        instance.check_values()?;
        let plane = Plane::new(instance);
        let mut blocks = vec![Block::EMPTY; instance.demand.len().div_ceil(LANES)];
        let mut present_share = 0.0;
        for (index, point) in instance.demand.iter().enumerate() {
            let (block, lane) = (&mut blocks[index / LANES], index % LANES);
            [block.x[lane], block.y[lane]] = plane.map([point.x, point.y]);
            block.weight[lane] = point.weight;
            block.phi1[lane] = point.phi1;
            block.half_phi0[lane] = point.phi0 / 2.0;
            let existing = Attraction::felt_by(instance, index);
            let total = existing.own + existing.rival;
            present_share += point.weight * existing.own / total;
            block.open[lane] = existing.rival / total;
            block.rivalry[lane] = if existing.captive {
                UNBEATABLE
            } else {
                total / point.gamma
            };
        }
        let squares =
            instance.distance_decay == 2.0 && instance.demand.iter().all(|point| point.phi0 == 2.0);
        Ok(Self {
            bounds: [instance.region.x, instance.region.y, instance.quality]
                .map(|[lower, upper]| Bounds::new(lower, upper)),
            plane,
            kernel: Kernel {
                blocks,
                half_decay: (!squares).then_some(instance.distance_decay / 2.0),
                income_per_unit: instance.income_per_unit,
                instructions: InstructionSet::best(),
            },
            exclusion: Exclusion::new(instance)?,
            present_share,
            cost_doublings: LOG2_E / instance.quality_cost.alpha0,
            base_cost: libm::exp(instance.quality_cost.alpha1),
        })
    }

    /// The same market evaluated with other instructions, which changes the speed and no result.
    #[must_use]
    pub fn with_instructions(mut self, instructions: InstructionSet) -> Self {
        self.kernel.instructions = instructions;
        self
    }

    /// The chain's market share without the new facility.
    pub fn present_share(&self) -> f64 {
        self.present_share
    }

    #[inline]
    fn objectives_of(&self, [gain, profit]: [f64; 2], quality: f64) -> [f64; 2] {
        [
            -(self.present_share + gain),
            (self.gross_cost(quality) - self.base_cost) - profit,
        ]
    }

    /// exp(α/α0 + α1).
    fn gross_cost(&self, quality: f64) -> f64 {
        self.base_cost * exp2_of_one(quality * self.cost_doublings)
    }
}

/// What one demand point feels for the existing facilities.
struct Attraction {
    own: f64,
    rival: f64,
    /// A facility stands on the demand point. In the limit, those that do share all its weight by
    /// their qualities, and the new facility gets none.
    captive: bool,
}

impl Attraction {
    fn felt_by(instance: &Instance, index: usize) -> Self {
        let (point, [b1, b2]) = (&instance.demand[index], instance.distance_scale);
        let [mut afar, mut on_top] = [false, true].map(|captive| Self {
            own: 0.0,
            rival: 0.0,
            captive,
        });
        for facility in &instance.facility {
            let (dx, dy) = (facility.x - point.x, facility.y - point.y);
            let decay = libm::pow(b1 * dx * dx + b2 * dy * dy, instance.distance_decay / 2.0);
            let quality = facility.quality.seen_from(index);
            let (sums, attraction) = if decay < 1e-50 {
                (&mut on_top, quality)
            } else {
                (&mut afar, quality / decay)
            };
            *(if facility.own {
                &mut sums.own
            } else {
                &mut sums.rival
            }) += attraction;
        }
        if on_top.own + on_top.rival > 0.0 {
            on_top
        } else {
            afar
        }
    }
}

impl Problem for Market {
    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn objectives(&self) -> usize {
        2
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        let (site, quality) = (self.plane.map([point[0], point[1]]), point[2]);
        objectives[..2]
            .copy_from_slice(&self.objectives_of(self.kernel.values(site, quality), quality));
        self.exclusion.violation(site)
    }

    fn evaluate_batch(&self, points: &[f64], objectives: &mut [f64], violations: &mut [f64]) {
        let (points, objectives) = (points.as_chunks::<3>().0, objectives.as_chunks_mut::<2>().0);
        let mut done = 0;
        for group in points.as_chunks::<LANES>().0 {
            let mut lanes = [[0.0; LANES]; 3];
            for (lane, &[x, y, quality]) in group.iter().enumerate() {
                ([lanes[0][lane], lanes[1][lane]], lanes[2][lane]) =
                    (self.plane.map([x, y]), quality);
            }
            let Some([gain, profit]) = self.kernel.values_abreast(&lanes) else {
                break;
            };
            for lane in 0..LANES {
                objectives[done] = self.objectives_of([gain[lane], profit[lane]], lanes[2][lane]);
                violations[done] = self.exclusion.violation([lanes[0][lane], lanes[1][lane]]);
                done += 1;
            }
        }
        for index in done..points.len() {
            violations[index] = self.evaluate(&points[index], &mut objectives[index]);
        }
    }

    fn gradients(&self, point: &[f64], gradients: &mut [f64]) -> bool {
        let (site, quality) = (self.plane.map([point[0], point[1]]), point[2]);
        let [sx, sy] = self.plane.stretch;
        let [gain, profit] = self.kernel.gradients(site, quality);
        let marginal_cost = self.gross_cost(quality) * (self.cost_doublings * LN_2);
        gradients[..3].copy_from_slice(&[-gain[0] * sx, -gain[1] * sy, -gain[2]]);
        gradients[3..6].copy_from_slice(&[
            -profit[0] * sx,
            -profit[1] * sy,
            marginal_cost - profit[2],
        ]);
        true
    }

    fn repair(&self, point: &mut [f64]) -> bool {
        let repaired = self.exclusion.repair([point[0], point[1]]);
        repaired
            .map(|site| point[..2].copy_from_slice(&site))
            .is_some()
    }

    fn active_normals(&self, point: &[f64], normals: &mut Vec<f64>) {
        for [x, y] in self.exclusion.normals([point[0], point[1]]) {
            normals.extend([x, y, 0.0]);
        }
    }

    fn variable_name(&self, index: usize) -> String {
        ["x", "y", "quality"][index].into()
    }

    fn objective(&self, index: usize) -> Objective {
        Objective {
            name: ["market_share", "profit"][index].into(),
            maximised: true,
        }
    }
}
