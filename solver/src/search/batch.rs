//! Evaluating and improving many rows at once.
//!
//! The evaluations of a command problem are [shared](crate::command::share) among the ranks. So every
//! rank must make the same calls here in the same order, even with no rows.

use super::gradient::Descent;
use super::sass::Sass;
use super::{Effort, Search, checked};
use crate::comm::Network;
use crate::lists::{Rows, Shape};
use crate::random::Random;
use crate::{Improve, command};

/// The rows in a batch of a problem that this process evaluates. They stay in the first cache.
const CACHED_ROWS: usize = 64;

#[derive(Default)]
pub(super) struct Buffers {
    points: Vec<f64>,
    objectives: Vec<f64>,
    violations: Vec<f64>,
}

impl Search<'_> {
    /// [Places](Self::place) all rows, and leaves each one's violation in its last column.
    pub(crate) fn place_all(&mut self, network: &Network, rows: &mut Rows) {
        self.evaluations += rows.len() as u64;
        let (shape, mut batch) = (self.shape, std::mem::take(&mut self.batch));
        for range in self.batches(rows.len()) {
            let words = &mut rows.words[range.start * shape.width()..range.end * shape.width()];
            batch.points.clear();
            for row in words.chunks_exact_mut(shape.width()) {
                let point = &mut row[shape.variable_columns()];
                self.confine(point);
                batch.points.extend_from_slice(point);
            }
            batch.objectives.resize(range.len() * shape.objectives, 0.0);
            batch.violations.resize(range.len(), 0.0);
            let Buffers {
                points,
                objectives,
                violations,
            } = &mut batch;
            match self.problem.as_command() {
                Some(problem) => command::share(problem, network, points, objectives, violations),
                None => self.problem.evaluate_batch(points, objectives, violations),
            }
            let answers = objectives
                .chunks_exact_mut(shape.objectives)
                .zip(violations);
            for (row, (objectives, violation)) in words.chunks_exact_mut(shape.width()).zip(answers)
            {
                row[shape.radius_column()] = checked(objectives, *violation).max(0.0) + 0.0;
                // A NaN would order rows by its sign, which differs between processors.
                row.iter_mut()
                    .zip(objectives)
                    .for_each(|(to, from)| *to = from.min(f64::MAX));
            }
        }
        self.batch = batch;
    }

    /// Always one batch for a command problem.
    fn batches(&self, rows: usize) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let size = match self.problem.as_command() {
            Some(_) => rows.max(1),
            None => CACHED_ROWS,
        };
        let starts = (0..rows.max(1)).step_by(size);
        starts.map(move |start| start..rows.min(start + size))
    }
}

/// An improving method for many rows. Those of SASS take each of their steps together.
pub(crate) enum BatchImprover {
    Gradient(Descent),
    Sass(Vec<Sass>, Rows),
}

impl BatchImprover {
    pub(crate) fn new(method: Improve, shape: Shape) -> Self {
        match method {
            Improve::Gradient => Self::Gradient(Descent::new(shape)),
            Improve::Sass => Self::Sass(Vec::new(), Rows::new(shape)),
        }
    }

    /// [Improves](super::Improver::improve) each row with its effort and its random stream. No effort
    /// of SASS has more than `steps` evaluations, which is the same number on all ranks.
    pub(crate) fn improve(
        &mut self,
        search: &mut Search,
        network: &Network,
        rows: &mut Rows,
        (efforts, steps): (&[Effort], usize),
        stream: impl Fn(usize) -> Random,
        mut offer: impl FnMut(&[f64]),
    ) {
        let shape = search.shape;
        let (searches, trials) = match self {
            Self::Sass(searches, trials) => (searches, trials),
            Self::Gradient(descent) => {
                for (row, &effort) in rows.iter_mut().zip(efforts) {
                    descent.improve(search, row, effort, &mut offer);
                }
                return;
            }
        };
        for range in search.batches(rows.len()) {
            let mut streams: Vec<Random> = range.clone().map(&stream).collect();
            searches.resize_with(range.len().max(searches.len()), || Sass::new(shape));
            for (lane, index) in range.clone().enumerate() {
                searches[lane].start(efforts[index], &mut streams[lane]);
            }
            for step in 0..steps {
                let active = range.clone().enumerate();
                let active = active.filter(|&(_, index)| step < efforts[index].evaluations);
                trials
                    .words
                    .resize(active.clone().count() * shape.width(), 0.0);
                for ((lane, index), trial) in active.clone().zip(trials.iter_mut()) {
                    searches[lane].propose(search, rows.row(index), trial, &mut streams[lane]);
                }
                search.place_all(network, trials);
                for ((lane, index), trial) in active.zip(trials.iter()) {
                    let moved = shape.is_feasible(trial)
                        && efforts[index].try_move(shape, rows.row_mut(index), trial, &mut offer);
                    searches[lane].learn(moved, &mut streams[lane]);
                }
            }
        }
    }
}
