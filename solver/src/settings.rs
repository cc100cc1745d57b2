//! The choices that decide a run's front.

use std::fmt;

use clap::ValueEnum;
use serde::Serialize;

use crate::{Error, Problem};

/// Which optimiser runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// The paper's FEMOEA-Paral, with its tree selection
    Femoea,
    /// FEMOEA with a selection spread over all ranks; the same front for any number of them
    FemoeaBalanced,
    /// NSGA-II, on one rank
    Nsga2,
    /// SPEA2, on one rank
    Spea2,
    /// MOEA/D, on one rank
    Moead,
}

impl Algorithm {
    /// Whether it runs on one rank only.
    pub fn is_sequential(self) -> bool {
        !matches!(self, Self::Femoea | Self::FemoeaBalanced)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// How FEMOEA improves an individual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Improve {
    /// Steps along a common descent direction
    Gradient,
    /// A stochastic search that needs no derivatives
    Sass,
}

/// How FEMOEA keeps its lists. The front is the same with either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Lists {
    /// Contiguous, in O(M log M)
    Sorted,
    /// Linked nodes, linear scans and pairwise ranks, in O(M²)
    Plain,
}

/// The settings of a run. Start from [`Settings::new`] and set the fields that should differ.
#[derive(Clone, Debug, PartialEq, Serialize, clap::Args)]
#[non_exhaustive]
pub struct Settings {
    /// The number of points of the front
    #[arg(long, value_name = "M")]
    pub points: usize,
    /// The seed of all random numbers
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
    /// The optimiser
    #[arg(long, value_enum, default_value_t = Algorithm::FemoeaBalanced)]
    pub algorithm: Algorithm,
    /// FEMOEA's improving method; by default gradient if the problem has gradients, else sass
    #[arg(long, value_enum)]
    pub improve: Option<Improve>,
    /// What one call of the improving method may spend; by default a few
    #[arg(long, value_name = "N")]
    pub improve_evaluations: Option<u32>,
    /// FEMOEA's list back end
    #[arg(long, value_enum, default_value_t = Lists::Sorted)]
    pub lists: Lists,
    /// FEMOEA's last level; by default until it converges, at most 30, or as many as the evaluations pay for
    #[arg(long, value_name = "L")]
    pub levels: Option<u32>,
    /// FEMOEA stops when the front changes by less than this from level to level
    #[arg(long, value_name = "T", default_value_t = Self::TOLERANCE)]
    pub tolerance: f64,
    /// The most evaluations, of objectives and gradients, over all ranks
    #[arg(long, value_name = "N")]
    pub evaluations: Option<u64>,
}

impl Settings {
    /// The largest M.
    pub const MAX_POINTS: usize = 1_000_000;
    /// The largest P.
    pub const MAX_RANKS: usize = 16_384;
    pub(crate) const LEVELS: u32 = 30;
    pub(crate) const MAX_LEVELS: u32 = 100_000;
    const MAX_IMPROVE_EVALUATIONS: u32 = 1_000_000;
    const TOLERANCE: f64 = 1e-3;
    /// A budget must pay for this many evaluations a point: about one level.
    const LEAST_EVALUATIONS_A_POINT: u64 = 20;

    /// `femoea-balanced` with seed 1, for a front of this many points.
    pub fn new(points: usize) -> Self {
        Self {
            points,
            seed: 1,
            algorithm: Algorithm::FemoeaBalanced,
            improve: None,
            improve_evaluations: None,
            lists: Lists::Sorted,
            levels: None,
            tolerance: Self::TOLERANCE,
            evaluations: None,
        }
    }

    /// L, or `None` when only the budget ends the run.
    pub(crate) fn last_level(&self) -> Option<u32> {
        self.levels
            .or(self.evaluations.is_none().then_some(Self::LEVELS))
    }

    pub(crate) fn method(&self, problem: &dyn Problem) -> Improve {
        self.improve.unwrap_or(if has_gradients(problem) {
            Improve::Gradient
        } else {
            Improve::Sass
        })
    }

    /// What one call of the paper's improving method may spend. Unless the user chose, `with_gradients` is
    /// enough for gradient steps. SASS needs more, in proportion to the variables, as far as the
    /// budget allows: many short levels do better than a few long ones.
    pub(crate) fn allowance(
        &self,
        method: Improve,
        variables: usize,
        with_gradients: usize,
    ) -> usize {
        if let Some(chosen) = self.improve_evaluations {
            return chosen as usize;
        }
        let a_level = self.evaluations.map_or(u64::MAX, |budget| {
            budget / self.points as u64 / u64::from(Self::LEVELS)
        });
        match method {
            Improve::Gradient => with_gradients,
            Improve::Sass => (4 * variables as u64)
                .min(a_level / 4)
                .max(with_gradients as u64) as usize,
        }
    }

    /// Checks that these settings can solve `problem` on this many ranks.
    pub(crate) fn check(&self, problem: &dyn Problem, ranks: usize) -> Result<(), Error> {
        let Self {
            points,
            algorithm,
            tolerance,
            ..
        } = *self;
        let require = |holds: bool, message: fmt::Arguments| {
            if holds {
                Ok(())
            } else {
                Err(Error::Settings(message.to_string()))
            }
        };
        let (most_points, most_ranks, most_levels) =
            (Self::MAX_POINTS, Self::MAX_RANKS, Self::MAX_LEVELS);
        require(
            (2..=most_points).contains(&points),
            format_args!("points is {points}, but it must be from 2 to {most_points}"),
        )?;
        require(
            (1..=most_ranks).contains(&ranks),
            format_args!("ranks is {ranks}, but it must be from 1 to {most_ranks}"),
        )?;
        require(
            ranks <= points,
            format_args!("ranks is {ranks}, but it must be at most the number of points, {points}"),
        )?;
        require(
            ranks == 1 || !algorithm.is_sequential(),
            format_args!("{algorithm} is sequential, so ranks must be 1, not {ranks}"),
        )?;
        let levels = self.levels.unwrap_or(Self::LEVELS);
        require(
            (1..=most_levels).contains(&levels),
            format_args!("levels is {levels}, but it must be from 1 to {most_levels}"),
        )?;
        require(
            tolerance >= 0.0 && tolerance.is_finite(),
            format_args!("tolerance is {tolerance}, but it must be zero or more"),
        )?;

        // The paper's algorithm improves two lists in a level, and each of its ranks starts by
        // drawing M points.
        let improving = u64::from(self.improve_evaluations.unwrap_or(0));
        let a_point = match algorithm {
            Algorithm::Femoea => Self::LEAST_EVALUATIONS_A_POINT + 2 * improving + ranks as u64,
            Algorithm::FemoeaBalanced => Self::LEAST_EVALUATIONS_A_POINT + improving,
            _ => 1,
        };
        let (least, budget) = (
            a_point * points as u64,
            self.evaluations.unwrap_or(u64::MAX),
        );
        require(
            budget >= least,
            format_args!(
                "evaluations is {budget}, but {algorithm} needs at least {least} for {points} points"
            ),
        )?;

        let (bounds, objectives) = (problem.bounds(), problem.objectives());
        require(
            !bounds.is_empty(),
            format_args!("the problem has no variables"),
        )?;
        require(
            objectives >= 2,
            format_args!("the problem needs two or more objectives, not {objectives}"),
        )?;
        for (number, bounds) in (1..).zip(bounds) {
            let possible = bounds.width().is_finite() && bounds.width() >= 0.0;
            require(
                possible,
                format_args!(
                    "variable {number} must have finite bounds, the lower one first, not {bounds:?}"
                ),
            )?;
        }
        if let Some(chosen) = self.improve_evaluations {
            require(
                !algorithm.is_sequential(),
                format_args!("{algorithm} has no improving method; leave out improve-evaluations"),
            )?;
            // A step along the gradient takes the gradient and a trial point.
            let least = 1 + u32::from(self.method(problem) == Improve::Gradient);
            let most = Self::MAX_IMPROVE_EVALUATIONS;
            require(
                (least..=most).contains(&chosen),
                format_args!(
                    "improve-evaluations is {chosen}, but it must be from {least} to {most}"
                ),
            )?;
        }
        require(
            self.improve != Some(Improve::Gradient) || has_gradients(problem),
            format_args!(
                "improve is gradient, but this problem has no gradients; use sass, or leave it out"
            ),
        )
    }
}

fn has_gradients(problem: &dyn Problem) -> bool {
    let centre: Vec<f64> = problem
        .bounds()
        .iter()
        .map(|bounds| bounds.lower.midpoint(bounds.upper))
        .collect();
    problem.gradients(&centre, &mut vec![0.0; problem.objectives() * centre.len()])
}
