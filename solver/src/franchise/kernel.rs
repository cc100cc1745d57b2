//! The sums over the demand points, in SIMD.
//!
//! With T the attraction of all existing facilities and O that of the chain's, the new facility
//! takes the share s = α / (α + g·T/γ) of a demand point. The franchisee's market is Σ w·s, and
//! the franchisor's is Σ w·O/T + Σ w·(1 − O/T)·s. All that depends on T and O is computed once.
//!
//! Every instruction set sums in the same eight lanes, joins them in the same order, and fuses no
//! multiplication with an addition. The results are therefore equal bit for bit.

use std::fmt;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::power::{exp2, log2};

pub(super) const LANES: usize = 8;

/// Eight demand points. A lane that is left over has no weight.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Block {
    pub(super) x: [f64; LANES],
    pub(super) y: [f64; LANES],
    /// T/γ.
    pub(super) rivalry: [f64; LANES],
    /// w·(1 − O/T), the weight that the chain does not have yet.
    pub(super) open_weight: [f64; LANES],
    /// Income per unit × w.
    pub(super) income: [f64; LANES],
    pub(super) weight: [f64; LANES],
    pub(super) phi1: [f64; LANES],
    /// φ0/2, the power of the squared distance.
    pub(super) half_phi0: [f64; LANES],
}

impl Block {
    pub(super) const EMPTY: Self = Self {
        x: [0.0; LANES],
        y: [0.0; LANES],
        rivalry: [1.0; LANES],
        open_weight: [0.0; LANES],
        income: [0.0; LANES],
        weight: [0.0; LANES],
        phi1: [1.0; LANES],
        half_phi0: [1.0; LANES],
    };
}

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    level: Level,
}

impl InstructionSet {
    /// All that this processor has, from the portable code to the widest.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        let sets = [
            ("portable", Some(Level::fallback())),
            #[cfg(target_arch = "aarch64")]
            ("neon", best.as_neon().map(Level::Neon)),
            #[cfg(target_arch = "x86_64")]
            ("sse4.2", best.as_sse4_2().map(Level::Sse4_2)),
            #[cfg(target_arch = "x86_64")]
            ("avx2", best.as_avx2().map(Level::Avx2)),
            #[cfg(target_arch = "x86_64")]
            ("avx512", best.as_avx512().map(Level::Avx512)),
        ];
        sets.into_iter()
            .filter_map(|(name, level)| {
                Some(Self {
                    name,
                    level: level?,
                })
            })
            .collect()
    }

    /// The widest that this processor has.
    pub fn best() -> Self {
        Self::available()
            .pop()
            .expect("the portable code runs anywhere")
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name)
    }
}

pub(super) struct Kernel {
    pub(super) blocks: Vec<Block>,
    /// Half the distance decay, or `None` when it and every φ0 are 2, so that no power is needed.
    pub(super) half_decay: Option<f64>,
    pub(super) instructions: InstructionSet,
}

impl Kernel {
    /// The market share that the chain gains, and the franchisee's income less its location cost.
    #[inline]
    pub(super) fn values(&self, point: [f64; 2], quality: f64) -> [f64; 2] {
        let level = self.instructions.level;
        match self.half_decay {
            None => dispatch!(level, simd => values(simd, &self.blocks, Squares, point, quality)),
            Some(half) => {
                dispatch!(level, simd => values(simd, &self.blocks, General(half), point, quality))
            }
        }
    }

    /// The derivatives of [`values`](Self::values) by the two coordinates and the quality.
    #[inline]
    pub(super) fn gradients(&self, point: [f64; 2], quality: f64) -> [[f64; 3]; 2] {
        let level = self.instructions.level;
        match self.half_decay {
            None => {
                dispatch!(level, simd => gradients(simd, &self.blocks, Squares, point, quality))
            }
            Some(half) => {
                dispatch!(level, simd => gradients(simd, &self.blocks, General(half), point, quality))
            }
        }
    }
}

/// d^decay and d^φ0, as functions of d².
trait Powers: Copy {
    fn of<S: Simd>(self, simd: S, block: &Block, squared: f64x8<S>) -> [f64x8<S>; 2];
    fn slopes<S: Simd>(
        self,
        simd: S,
        block: &Block,
        squared: f64x8<S>,
        powers: [f64x8<S>; 2],
    ) -> [f64x8<S>; 2];
}

#[derive(Clone, Copy)]
struct Squares;

impl Powers for Squares {
    #[inline(always)]
    fn of<S: Simd>(self, _: S, _: &Block, squared: f64x8<S>) -> [f64x8<S>; 2] {
        [squared; 2]
    }

    #[inline(always)]
    fn slopes<S: Simd>(self, simd: S, _: &Block, _: f64x8<S>, _: [f64x8<S>; 2]) -> [f64x8<S>; 2] {
        [f64x8::splat(simd, 1.0); 2]
    }
}

#[derive(Clone, Copy)]
struct General(f64);

/// Keeps the logarithm finite on top of a demand point, and changes no feasible distance.
const TINY: f64 = 1e-80;

impl Powers for General {
    #[inline(always)]
    fn of<S: Simd>(self, simd: S, block: &Block, squared: f64x8<S>) -> [f64x8<S>; 2] {
        let logarithm = log2(simd, squared + TINY);
        [
            exp2(simd, logarithm * self.0),
            exp2(simd, logarithm * load(simd, &block.half_phi0)),
        ]
    }

    #[inline(always)]
    fn slopes<S: Simd>(
        self,
        simd: S,
        block: &Block,
        squared: f64x8<S>,
        powers: [f64x8<S>; 2],
    ) -> [f64x8<S>; 2] {
        let inverse = f64x8::splat(simd, 1.0) / (squared + TINY);
        [
            powers[0] * inverse * self.0,
            powers[1] * inverse * load(simd, &block.half_phi0),
        ]
    }
}

#[inline(always)]
fn values<S: Simd>(
    simd: S,
    blocks: &[Block],
    powers: impl Powers,
    point: [f64; 2],
    quality: f64,
) -> [f64; 2] {
    let [mut gain, mut profit] = [f64x8::splat(simd, 0.0); 2];
    for block in blocks {
        let (dx, dy) = (
            load(simd, &block.x) - point[0],
            load(simd, &block.y) - point[1],
        );
        let [share, cost] = reciprocals(
            simd,
            block,
            powers.of(simd, block, dx * dx + dy * dy),
            quality,
        );
        let share = share * quality;
        gain += share * load(simd, &block.open_weight);
        profit += share * load(simd, &block.income) - cost * load(simd, &block.weight);
    }
    [sum(gain), sum(profit)]
}

#[inline(always)]
fn gradients<S: Simd>(
    simd: S,
    blocks: &[Block],
    powers: impl Powers,
    point: [f64; 2],
    quality: f64,
) -> [[f64; 3]; 2] {
    let [mut gain, mut profit] = [[f64x8::splat(simd, 0.0); 3]; 2];
    for block in blocks {
        let (dx, dy) = (
            load(simd, &block.x) - point[0],
            load(simd, &block.y) - point[1],
        );
        let squared = dx * dx + dy * dy;
        let raised = powers.of(simd, block, squared);
        let slopes = powers.slopes(simd, block, squared, raised);
        let [share, cost] = reciprocals(simd, block, raised, quality);
        let common = share * share * load(simd, &block.rivalry);
        let (open_weight, income) = (load(simd, &block.open_weight), load(simd, &block.income));
        // How fast the share and the cost grow as d² falls, and the share as the quality rises.
        let share_by_nearness = common * slopes[0] * quality;
        let cost_by_nearness = cost * cost * slopes[1] * load(simd, &block.weight);
        let share_by_quality = common * raised[0];

        let pull = share_by_nearness * open_weight;
        gain = [
            gain[0] + pull * dx,
            gain[1] + pull * dy,
            gain[2] + share_by_quality * open_weight,
        ];
        let pull = share_by_nearness * income - cost_by_nearness;
        profit = [
            profit[0] + pull * dx,
            profit[1] + pull * dy,
            profit[2] + share_by_quality * income,
        ];
    }
    [
        [2.0 * sum(gain[0]), 2.0 * sum(gain[1]), sum(gain[2])],
        [2.0 * sum(profit[0]), 2.0 * sum(profit[1]), sum(profit[2])],
    ]
}

/// 1/(α + g·T/γ) and 1/(d^φ0 + φ1) from one division, which costs as much as all the rest.
#[inline(always)]
fn reciprocals<S: Simd>(
    simd: S,
    block: &Block,
    powers: [f64x8<S>; 2],
    quality: f64,
) -> [f64x8<S>; 2] {
    let attraction = powers[0] * load(simd, &block.rivalry) + quality;
    let remoteness = powers[1] + load(simd, &block.phi1);
    let both = f64x8::splat(simd, 1.0) / (attraction * remoteness);
    [both * remoteness, both * attraction]
}

#[inline(always)]
fn load<S: Simd>(simd: S, lanes: &[f64; LANES]) -> f64x8<S> {
    f64x8::load_array_ref(simd, lanes)
}

#[inline(always)]
fn sum<S: Simd>(lanes: f64x8<S>) -> f64 {
    let (low, high) = lanes.split();
    let (low, high) = (low + high).split();
    let pair = low + high;
    pair[0] + pair[1]
}
