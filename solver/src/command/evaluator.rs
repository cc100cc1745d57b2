//! The text protocol, and what is said when an evaluator breaks it.

use std::fmt::Write;
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::file::Definition;
use super::process::Process;

/// A batch is sized to take about this long, so that the timeout can be that of one point.
const BATCH_TIME: Duration = Duration::from_millis(50);
/// How often a rank that waits for an answer looks whether the run has failed.
const WATCH: Duration = Duration::from_millis(50);
/// The time that an evaluator has to exit, once its input has ended.
const GRACE: Duration = Duration::from_secs(2);
const QUOTED_CHARACTERS: usize = 200;

/// The whole message for the user.
pub(super) struct Failure(pub(super) String);

pub(super) struct Evaluator {
    definition: Arc<Definition>,
    rank: usize,
    process: Option<Process>,
    /// The batch under way, and for each point that is answered its objectives and violation.
    points: Vec<f64>,
    answers: Vec<f64>,
    submitted: Instant,
    last_heard: Instant,
    /// The mean time of a point in recent batches.
    pace: Option<Duration>,
    earlier_failures: usize,
}

impl Evaluator {
    pub(super) fn new(definition: Arc<Definition>, rank: usize) -> Self {
        let earlier_failures = failures(&definition).len();
        Self {
            definition,
            rank,
            process: None,
            points: Vec::new(),
            answers: Vec::new(),
            submitted: Instant::now(),
            last_heard: Instant::now(),
            pace: None,
            earlier_failures,
        }
    }

    pub(super) fn pace(&self) -> Duration {
        self.pace.unwrap_or(BATCH_TIME)
    }

    /// How many points take about this long; at least one.
    pub(super) fn points_in(&self, time: Duration) -> usize {
        (time.as_nanos() / self.pace().as_nanos().max(1)).max(1) as usize
    }

    pub(super) fn batch_size(&self) -> usize {
        self.points_in(BATCH_TIME.min(self.definition.timeout / 10))
    }

    /// The objectives and then the violation of each point.
    pub(super) fn evaluate(&mut self, mut points: &[f64]) -> Result<Vec<f64>, Failure> {
        let mut answers = Vec::new();
        while !points.is_empty() {
            let words = self.batch_size() * self.definition.bounds.len();
            let (batch, rest) = points.split_at(words.min(points.len()));
            self.submit(batch)?;
            while self
                .collect(WATCH)?
                .map(|it| answers.extend_from_slice(it))
                .is_none()
            {}
            points = rest;
        }
        Ok(answers)
    }

    pub(super) fn submit(&mut self, points: &[f64]) -> Result<(), Failure> {
        if self.process.is_none() {
            let process = Process::start(&self.definition, self.rank);
            self.process =
                Some(process.map_err(|error| self.fail(&format!("did not start: {error}")))?);
        }
        let variables = self.definition.bounds.len();
        let mut text = format!("{}\n", points.len() / variables);
        for point in points.chunks_exact(variables) {
            text += &line_of(point);
            text.push('\n');
        }
        self.process().write(text);
        points.clone_into(&mut self.points);
        self.answers.clear();
        (self.submitted, self.last_heard) = (Instant::now(), Instant::now());
        Ok(())
    }

    /// The answers to the batch under way, unless the evaluator is silent for `patience` before that.
    pub(super) fn collect(&mut self, patience: Duration) -> Result<Option<&[f64]>, Failure> {
        self.listen(patience).map_err(|fault| self.explain(fault))?;
        self.process().report_time();
        if !self.unanswered().is_empty() {
            return match failures(&self.definition).get(self.earlier_failures) {
                Some(message) => Err(Failure(message.clone())),
                None => Ok(None),
            };
        }
        let count = self.points.len() / self.definition.bounds.len();
        let pace = self.submitted.elapsed() / count as u32;
        // Batches grow fourfold at most, since one quick point says little of the next.
        self.pace = Some(pace.max(self.pace() / 4));
        Ok(Some(&self.answers))
    }

    /// Lets it exit. A line too many means that answers were taken for those of other points.
    pub(super) fn finish(&mut self) -> Result<(), Failure> {
        let Some(process) = &mut self.process else {
            return Ok(());
        };
        process.close_input();
        process.status(GRACE);
        match process.read_line(WATCH) {
            Ok(line) => Err(self.fail(&format!(
                "wrote more lines than it was given points, such as {}. Anything but answers must go to standard error",
                quoted(&line)
            ))),
            Err(_) => Ok(()),
        }
    }

    fn process(&mut self) -> &mut Process {
        self.process.as_mut().expect("a batch was submitted")
    }

    fn unanswered(&self) -> &[f64] {
        let answered = self.answers.len() / (self.definition.objectives.len() + 1);
        &self.points[answered * self.definition.bounds.len()..]
    }

    fn listen(&mut self, patience: Duration) -> Result<(), Fault> {
        while !self.unanswered().is_empty() {
            match self.process().read_line(patience) {
                Ok(line) => {
                    self.answers
                        .extend(parse(&line, &self.definition).map_err(Fault::Nonsense)?);
                    self.last_heard = Instant::now();
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Fault::Silence(match self.process().status(GRACE) {
                        Some(status) => format!("ended without an answer ({status})"),
                        None => "closed its output without an answer".into(),
                    }));
                }
                // A child of its own may hold the pipe open.
                Err(_) if self.process().kill_if_ended() => {}
                Err(_) if self.last_heard.elapsed() < self.definition.timeout => break,
                Err(_) => {
                    return Err(Fault::Silence(format!(
                        "gave no answer in {:?}. It must flush its output after each batch; if it needs longer, raise timeout_s",
                        self.definition.timeout
                    )));
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, fault: Fault) -> Failure {
        let (suspects, variables) = (self.unanswered().to_vec(), self.definition.bounds.len());
        let (first, count) = (line_of(&suspects[..variables]), suspects.len() / variables);
        match fault {
            Fault::Silence(what) if count > 1 => {
                // Answers may have been lost in its buffer. A new process gets the points one by one.
                let errors = self.process.take().map(Process::last_words);
                let mut again = Self::new(self.definition.clone(), self.rank);
                let mut points = suspects.chunks_exact(variables);
                points.find_map(|point| again.evaluate(point).err()).unwrap_or_else(|| {
                    let what = format!(
                        "{what}\n  at one of {count} points, none of which failed again; the first is {first}"
                    );
                    self.report(&what, errors)
                })
            }
            Fault::Silence(what) | Fault::Nonsense(what) => {
                self.fail(&format!("{what}\n  at the point {first}"))
            }
        }
    }

    fn fail(&mut self, what: &str) -> Failure {
        let errors = self.process.take().map(Process::last_words);
        self.report(what, errors)
    }

    fn report(&self, what: &str, errors: Option<String>) -> Failure {
        let Definition { path, command, .. } = &*self.definition;
        let mut message = format!(
            "{}: the evaluator {command:?} of rank {} {what}",
            path.display(),
            self.rank
        );
        if let Some(errors) = errors.filter(|it| !it.trim().is_empty()) {
            message += "\n  its standard error ends with:";
            errors
                .lines()
                .for_each(|line| _ = write!(message, "\n    {line}"));
        }
        failures(&self.definition).push(message.clone());
        Failure(message)
    }
}

enum Fault {
    /// It crashed or hung, at any of the points that are unanswered.
    Silence(String),
    /// Its answer to the next point is none.
    Nonsense(String),
}

fn failures(definition: &Definition) -> MutexGuard<'_, Vec<String>> {
    definition
        .failures
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

/// The shortest text that reads back as the same numbers.
fn line_of(point: &[f64]) -> String {
    let mut line = String::new();
    point
        .iter()
        .for_each(|value| _ = write!(line, "{value:?} "));
    line.pop();
    line
}

fn quoted(line: &str) -> String {
    let start: String = line.trim_end().chars().take(QUOTED_CHARACTERS).collect();
    format!("{start:?}")
}

/// The objectives, all minimised, and the violation.
fn parse(line: &str, definition: &Definition) -> Result<Vec<f64>, String> {
    let (objectives, constraints) = (definition.objectives.len(), definition.constraints);
    let numbers: Result<Vec<f64>, _> = line.split_whitespace().map(str::parse).collect();
    let Some(mut numbers) = numbers
        .ok()
        .filter(|it| it.len() == objectives + constraints)
    else {
        return Err(format!(
            "answered {}, but an answer is {} numbers: {objectives} objectives and {constraints} constraints",
            quoted(line),
            objectives + constraints
        ));
    };
    // Only an infinity says that a point has no value. NaN is what a fault leaves behind.
    if numbers.iter().any(|it| it.is_nan()) {
        return Err(format!(
            "answered {}, which is not all numbers; for a point that has no value, answer inf",
            quoted(line)
        ));
    }
    let violation = numbers
        .drain(objectives..)
        .fold(0.0, |sum, it| sum + it.max(0.0));
    for (number, objective) in numbers.iter_mut().zip(&definition.objectives) {
        *number = if objective.maximised {
            -*number
        } else {
            *number
        };
    }
    numbers.push(violation);
    Ok(numbers)
}
