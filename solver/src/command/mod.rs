//! A problem that another program evaluates; `docs/command-problems.md` has its file and protocol.

mod dispatch;
mod evaluator;
mod file;
mod process;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use dispatch::share;
use evaluator::{Evaluator, Failure};
use file::Definition;

use crate::{Bounds, Error, Objective, Problem};

/// A problem with its own evaluator process, which starts when it is first needed.
pub struct CommandProblem {
    definition: Arc<Definition>,
    evaluator: Mutex<Evaluator>,
    /// Whether a failure unwinds to [`Self::with_evaluator`], or else is a panic.
    is_in_run: bool,
}

impl CommandProblem {
    /// Whether a file that is no instance was meant to be one of these.
    pub(crate) fn is_meant_by(text: &str) -> bool {
        let key = |line: &str| line.split('=').next().map(|key| key.trim().to_owned());
        let mut keys = text.lines().filter_map(key);
        keys.any(|key| ["command", "bounds", "objectives"].contains(&key.as_str()))
    }

    pub(crate) fn parse(text: &str, path: &Path) -> Result<Self, Error> {
        let definition = Definition::parse(text, path).map_err(|cause| Error::ProblemFile {
            path: path.into(),
            cause,
        })?;
        Ok(Self::new(Arc::new(definition), None))
    }

    fn new(definition: Arc<Definition>, rank: Option<usize>) -> Self {
        Self {
            evaluator: Mutex::new(Evaluator::new(definition.clone(), rank.unwrap_or(0))),
            definition,
            is_in_run: rank.is_some(),
        }
    }

    pub(crate) fn command(&self) -> (&[String], &Path) {
        (&self.definition.command, &self.definition.folder)
    }

    pub(crate) fn canonical(&self) -> String {
        self.definition.canonical()
    }

    /// Gives `work` this problem with an evaluator for one rank, which has ended when this returns.
    /// No algorithm expects an evaluation to fail, so a failure unwinds to here.
    pub(crate) fn with_evaluator<T>(
        &self,
        rank: usize,
        work: impl FnOnce(&dyn Problem) -> T,
    ) -> Result<T, Error> {
        let own = Self::new(self.definition.clone(), Some(rank));
        let result = match catch_unwind(AssertUnwindSafe(|| work(&own))) {
            Ok(value) => own.evaluator().finish().map(|()| value),
            Err(cause) => Err(*cause.downcast().unwrap_or_else(|it| resume_unwind(it))),
        };
        result.map_err(|Failure(message)| Error::Evaluator(message))
    }

    fn evaluator(&self) -> MutexGuard<'_, Evaluator> {
        self.evaluator
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn unwrap<T>(&self, result: Result<T, Failure>) -> T {
        result.unwrap_or_else(|failure| match self.is_in_run {
            true => resume_unwind(Box::new(failure)),
            false => panic!("{}", failure.0),
        })
    }

    /// The objectives and then the violation of each point.
    fn answers(&self, points: &[f64]) -> Vec<f64> {
        self.unwrap(self.evaluator().evaluate(points))
    }

    fn split(&self, answers: &[f64], objectives: &mut [f64], violations: &mut [f64]) {
        let count = self.objectives();
        let places = objectives.chunks_exact_mut(count).zip(violations);
        for (answer, (objectives, violation)) in answers.chunks_exact(count + 1).zip(places) {
            objectives.copy_from_slice(&answer[..count]);
            *violation = answer[count];
        }
    }
}

impl Problem for CommandProblem {
    fn bounds(&self) -> &[Bounds] {
        &self.definition.bounds
    }

    fn objectives(&self) -> usize {
        self.definition.objectives.len()
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        let mut violation = [0.0];
        self.evaluate_batch(point, objectives, &mut violation);
        violation[0]
    }

    fn evaluate_batch(&self, points: &[f64], objectives: &mut [f64], violations: &mut [f64]) {
        self.split(&self.answers(points), objectives, violations);
    }

    fn variable_name(&self, index: usize) -> String {
        self.definition.variables[index].clone()
    }

    fn objective(&self, index: usize) -> Objective {
        self.definition.objectives[index].clone()
    }

    fn as_command(&self) -> Option<&Self> {
        Some(self)
    }
}
