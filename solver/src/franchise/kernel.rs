//! The sums over the demand points, in SIMD.
//!
//! With T the attraction of all existing facilities and O that of the chain's, the new facility
//! takes the share s = α / (α + g·T/γ) of a demand point. The franchisee's market is Σ w·s, and
//! the franchisor's is Σ w·O/T + Σ w·(1 − O/T)·s. All that depends on T and O is computed once.
//!
//! Every instruction set sums in the same eight lanes, joins them in the same order, and fuses no
//! multiplication with an addition. The results are therefore equal bit for bit. Fusing would save
//! under a tenth of the time, and older processors and valgrind would have to emulate it.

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
    /// 1 − O/T, the part of the weight that the chain does not have yet.
    pub(super) open: [f64; LANES],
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
        open: [0.0; LANES],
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
    pub(super) income_per_unit: f64,
    pub(super) instructions: InstructionSet,
}

impl Kernel {
    /// The market share that the chain gains, and the franchisee's income less its location cost.
    #[inline]
    pub(super) fn values(&self, point: [f64; 2], quality: f64) -> [f64; 2] {
        let level = self.instructions.level;
        match self.half_decay {
            None => dispatch!(level, simd => values(simd, self, Squares, point, quality)),
            Some(half) => aside(
                || dispatch!(level, simd => values(simd, self, General(half), point, quality)),
            ),
        }
    }

    /// [`values`](Self::values) at eight points, each in its own lane, if no powers are needed.
    #[inline]
    pub(super) fn values_abreast(&self, points: &[[f64; LANES]; 3]) -> Option<[[f64; LANES]; 2]> {
        let level = self.instructions.level;
        (self.half_decay.is_none())
            .then(|| dispatch!(level, simd => values_abreast(simd, self, points)))
    }

    /// The derivatives of [`values`](Self::values) by the two coordinates and the quality.
    #[inline]
    pub(super) fn gradients(&self, point: [f64; 2], quality: f64) -> [[f64; 3]; 2] {
        let level = self.instructions.level;
        match self.half_decay {
            None => dispatch!(level, simd => gradients(simd, self, Squares, point, quality)),
            Some(half) => aside(
                || dispatch!(level, simd => gradients(simd, self, General(half), point, quality)),
            ),
        }
    }
}

/// Keeps the long code of the general powers, and its stack frame, out of the fast path.
#[inline(never)]
fn aside<T>(work: impl FnOnce() -> T) -> T {
    work()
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

/// One division serves the share and the cost, and all else is done before it or beside it: the
/// time goes to waiting for results rather than to issuing instructions.
#[inline(always)]
fn values<S: Simd>(
    simd: S,
    kernel: &Kernel,
    powers: impl Powers,
    point: [f64; 2],
    quality: f64,
) -> [f64; 2] {
    let [mut gain, mut profit] = [f64x8::splat(simd, 0.0); 2];
    let income = kernel.income_per_unit * quality;
    for block in &kernel.blocks {
        let (dx, dy) = (
            load(simd, &block.x) - point[0],
            load(simd, &block.y) - point[1],
        );
        let [contest, remoteness] = denominators(
            simd,
            block,
            powers.of(simd, block, dx * dx + dy * dy),
            quality,
        );
        let common = load(simd, &block.weight) / (contest * remoteness);
        gain += common * (remoteness * load(simd, &block.open));
        profit += common * (remoteness * income - contest);
    }
    [quality * sum(gain), sum(profit)]
}

/// The same operations in the same order, so the same bits. It skips the empty lanes of the last
/// block, and joins the sums of eight points at once.
#[inline(always)]
fn values_abreast<S: Simd>(
    simd: S,
    kernel: &Kernel,
    points: &[[f64; LANES]; 3],
) -> [[f64; LANES]; 2] {
    let (x, y, quality) = (
        load(simd, &points[0]),
        load(simd, &points[1]),
        load(simd, &points[2]),
    );
    let income = quality * kernel.income_per_unit;
    let mut sums = [[f64x8::splat(simd, 0.0); LANES]; 2];
    #[expect(clippy::needless_range_loop, reason = "the lane indexes every block")]
    for lane in 0..LANES {
        let [mut gain, mut profit] = [f64x8::splat(simd, 0.0); 2];
        for block in kernel.blocks.iter().filter(|it| it.weight[lane] != 0.0) {
            let (dx, dy) = (x - block.x[lane], y - block.y[lane]);
            let squared = dx * dx + dy * dy;
            let (contest, remoteness) = (
                squared * block.rivalry[lane] + quality,
                squared + block.phi1[lane],
            );
            let common = f64x8::splat(simd, block.weight[lane]) / (contest * remoteness);
            gain += common * (remoteness * block.open[lane]);
            profit += common * (remoteness * income - contest);
        }
        (sums[0][lane], sums[1][lane]) = (gain, profit);
    }
    [
        (quality * sum_abreast(sums[0])).into(),
        sum_abreast(sums[1]).into(),
    ]
}

#[inline(always)]
fn sum_abreast<S: Simd>([a, b, c, d, e, f, g, h]: [f64x8<S>; LANES]) -> f64x8<S> {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[inline(always)]
fn gradients<S: Simd>(
    simd: S,
    kernel: &Kernel,
    powers: impl Powers,
    point: [f64; 2],
    quality: f64,
) -> [[f64; 3]; 2] {
    let [mut gain, mut profit] = [[f64x8::splat(simd, 0.0); 3]; 2];
    let income = kernel.income_per_unit * quality;
    for block in &kernel.blocks {
        let (dx, dy) = (
            load(simd, &block.x) - point[0],
            load(simd, &block.y) - point[1],
        );
        let squared = dx * dx + dy * dy;
        let raised = powers.of(simd, block, squared);
        let slopes = powers.slopes(simd, block, squared, raised);
        let [contest, remoteness] = denominators(simd, block, raised, quality);
        let both = f64x8::splat(simd, 1.0) / (contest * remoteness);
        let (share, cost, weight) = (both * remoteness, both * contest, load(simd, &block.weight));
        // The new facility's market grows with α by this times g, and falls with g by this times α.
        let market = (share * share) * (weight * load(simd, &block.rivalry));
        let (by_nearness, by_quality, open) = (
            market * slopes[0],
            market * raised[0],
            load(simd, &block.open),
        );

        let pull = by_nearness * open;
        gain = [
            gain[0] + pull * dx,
            gain[1] + pull * dy,
            gain[2] + by_quality * open,
        ];
        let pull = by_nearness * income - (cost * cost) * (slopes[1] * weight);
        profit = [
            profit[0] + pull * dx,
            profit[1] + pull * dy,
            profit[2] + by_quality,
        ];
    }
    [
        [
            2.0 * quality * sum(gain[0]),
            2.0 * quality * sum(gain[1]),
            sum(gain[2]),
        ],
        [
            2.0 * sum(profit[0]),
            2.0 * sum(profit[1]),
            kernel.income_per_unit * sum(profit[2]),
        ],
    ]
}

/// α + g·T/γ, under the share, and d^φ0 + φ1, under the cost.
#[inline(always)]
fn denominators<S: Simd>(
    simd: S,
    block: &Block,
    powers: [f64x8<S>; 2],
    quality: f64,
) -> [f64x8<S>; 2] {
    [
        powers[0] * load(simd, &block.rivalry) + quality,
        powers[1] + load(simd, &block.phi1),
    ]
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
