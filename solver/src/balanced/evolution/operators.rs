//! The ways to make a child. None of them suits every problem.

use super::Phase;
use super::survival::Population;
use crate::random::Random;
use crate::search::{ANYWHERE, Search};

/// A near member is the nearest in the objectives of this many draws.
const NEAR: usize = 8;
const VERY_NEAR: usize = 24;
/// A mutation's radius is one of this many halvings of the variable's range; a jump's of fewer.
const MUTATION_OCTAVES: usize = 9;
const JUMP_OCTAVES: usize = 5;
/// The share of children that mutate after they have recombined.
const MUTATING: f64 = 0.25;
/// The largest share of the variables that an operator on a few of them changes.
const FEW: f64 = 0.4;
/// The share of parents that are ends of the front, once it is near. Only they can stretch it.
const ENDS: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    /// One variable moves far, to leave a local front.
    Jump,
    /// A few variables become a + F·(b − c), of any three members: differential evolution.
    DifferenceInFew,
    /// One variable moves, at any scale.
    Mutation,
    /// Simulated binary crossover with any member, or with a near one.
    Crossover,
    NearCrossover,
    /// A few variables are copied from any member.
    Exchange,
    /// All variables, or a few, move by the difference of two near members. That follows an efficient
    /// set which is not parallel to the axes.
    NearDifference,
    NearDifferenceInFew,
    /// A step towards a very near member or away from it, which slides along the front.
    Slide,
    /// A step towards any member, in all variables. Among many variables random points lie near the
    /// bounds, and moves in a few at a time seldom reach the interior.
    Blend,
}

impl Operator {
    pub(super) const ALL: [Self; 10] = [
        Self::Jump,
        Self::DifferenceInFew,
        Self::Mutation,
        Self::Crossover,
        Self::NearCrossover,
        Self::Exchange,
        Self::NearDifference,
        Self::NearDifferenceInFew,
        Self::Slide,
        Self::Blend,
    ];

    /// Its part of an even share, if it suits the phase. Operators that copy or average pay at once,
    /// and so would take over. But they also make the members alike, which leaves the population on
    /// whichever local front it meets first.
    pub(super) fn weight(self, phase: Phase, variables: usize) -> f64 {
        match self {
            Self::Jump | Self::DifferenceInFew => 1.0,
            Self::Blend => f64::from(phase == Phase::Far) * (variables as f64 / 64.0).min(0.5),
            Self::Slide => f64::from(phase == Phase::Near),
            _ => f64::from(phase != Phase::Far),
        }
    }

    pub(super) fn apply(
        self,
        search: &Search,
        population: &Population,
        phase: Phase,
        child: &mut [f64],
        random: &mut Random,
    ) {
        let parent = match phase == Phase::Near && random.unit() < ENDS {
            true => population.best_in(random.below(search.shape.objectives)),
            false => population.winner(random),
        };
        child.copy_from_slice(parent);
        let columns = search.shape.variable_columns();
        let draws = match self {
            Self::DifferenceInFew | Self::Crossover | Self::Exchange | Self::Blend => 1,
            Self::Slide => VERY_NEAR,
            _ => NEAR,
        };
        let mate = |random: &mut Random| population.near(parent, draws, random);
        match self {
            Self::Jump => search.mutate(child, ANYWHERE * random.scale(JUMP_OCTAVES), random),
            Self::Mutation => {}
            Self::DifferenceInFew | Self::NearDifferenceInFew => {
                let base = if self == Self::DifferenceInFew {
                    mate(random)
                } else {
                    parent
                };
                // A whole difference leads from one local optimum to another, where they are regular.
                let (a, b, factor) = (mate(random), mate(random), random.scale(2));
                for column in few(columns.clone(), random) {
                    child[column] = base[column] + factor * (a[column] - b[column]);
                }
            }
            Self::Crossover | Self::NearCrossover => {
                let mate = mate(random);
                for column in columns.clone() {
                    if random.below(2) == 0 {
                        child[column] = crossed(parent[column], mate[column], random);
                    }
                }
            }
            Self::Exchange => {
                let mate = mate(random);
                few(columns.clone(), random).for_each(|column| child[column] = mate[column]);
            }
            Self::NearDifference => {
                let (a, b, factor) = (mate(random), mate(random), random.between(0.4, 1.0));
                columns
                    .clone()
                    .for_each(|column| child[column] += factor * (a[column] - b[column]));
            }
            Self::Blend => search.move_towards(child, mate(random), random.between(0.2, 0.5)),
            Self::Slide => {
                for _ in 1..search.shape.objectives {
                    let fraction = random.between(-1.0, 1.0) * random.scale(3);
                    search.move_towards(child, mate(random), fraction);
                }
            }
        }
        let may_mutate = matches!(
            self,
            Self::Crossover | Self::NearCrossover | Self::Exchange | Self::NearDifference
        );
        if child[columns.clone()] == parent[columns] || may_mutate && random.unit() < MUTATING {
            search.mutate(child, ANYWHERE * random.scale(MUTATION_OCTAVES), random);
        }
    }
}

/// At least one of the columns.
fn few(columns: std::ops::Range<usize>, random: &mut Random) -> impl Iterator<Item = usize> {
    let (sure, share) = (
        columns.start + random.below(columns.len()),
        FEW * random.unit(),
    );
    columns.filter(move |&column| column == sure || random.unit() < share)
}

/// A value near one of the two, by Deb's distribution with the index 15.
fn crossed(own: f64, other: f64, random: &mut Random) -> f64 {
    let root = (0..4).fold(1.0 - random.unit(), |it, _| f64::sqrt(it));
    let spread = if random.below(2) == 0 {
        root
    } else {
        1.0 / root
    };
    let side = if random.unit() < 0.6 { 0.5 } else { -0.5 };
    own.midpoint(other) + side * spread * (other - own)
}
