//! Decides what each column is for: an objective, a set's name, a mark of failure, or nothing.

use super::declared::{Declared, Preamble};
use super::header::Header;
use super::objectives::{self, FRANCHISE, Guess};
use super::roles::Role;
use super::validity::Check;
use super::{Findings, Maximise, Objective, ReadError, ReadOptions};
use crate::parallel::delimited::{Layout, is_whole, same};
use crate::parallel::words::listed;

/// The most columns that a note lists.
const LISTED: usize = 8;

/// How a column bears on the sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Divides {
    /// It names them.
    Always,
    /// It names them if it tells any rows apart that the others do not.
    IfItVaries,
    /// It might, which is worth a question.
    Perhaps,
    /// It might, but the options speak against it.
    Hardly,
}

/// The columns to read, by position from 0.
pub(super) struct Columns {
    pub(super) objectives: Vec<(usize, Objective)>,
    pub(super) labels: Vec<(usize, Divides)>,
    pub(super) checks: Vec<(usize, Check)>,
    /// Whether the objectives are merely the columns that were left.
    pub(super) by_elimination: bool,
    /// Whether rows may differ in length, so long as they have the columns that are read.
    pub(super) ragged: bool,
    /// Whether the header is that of `femoea solve`, whose file holds a single front.
    pub(super) single_front: bool,
}

impl Columns {
    /// `given` are the objectives, if the caller has chosen them.
    pub(super) fn choose(
        (preamble, layout, header): (&Preamble, &Layout, &Header),
        given: Vec<usize>,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<Self, ReadError> {
        let role = |column| {
            header
                .names
                .get(column)
                .map_or(Role::Plain, |it: &String| Role::of(it))
        };
        let roles: Vec<Role> = (0..header.width).map(role).collect();
        let set = header.select(&options.set_columns)?;
        let constraints = header.select(&options.constraint_columns)?;
        let declared = preamble
            .declared(layout.width, findings)
            .filter(|_| header.names.is_empty());
        let is_given = !given.is_empty();
        let guess = if is_given {
            Guess::certain(given)
        } else if let Some(declared) = &declared {
            Guess::certain(declared.objectives.clone().collect())
        } else {
            let is_free = |at: &usize| !set.contains(at) && !constraints.contains(at);
            let free = Vec::from_iter((0..layout.width).filter(is_free));
            let mut guess = objectives::guess(layout, header, &roles, &free, options.dimension)?;
            if let Some(mismatch) = preamble.mismatch().filter(|_| header.names.is_empty()) {
                findings
                    .doubts
                    .push(format!("{mismatch}; choose the objectives with --columns"));
                guess.by_name = true;
            }
            guess
        };
        let chosen = &guess.columns;
        if chosen.is_empty() {
            return Err(ReadError::NoObjectives);
        }
        let mut used = vec![false; header.width];
        for &column in chosen.iter().chain(&set) {
            if std::mem::replace(&mut used[column], true) {
                let column = header.describe(column);
                return Err(ReadError::ChosenTwice { column });
            }
        }
        if let Some(doubt) = &guess.doubt {
            let message = format!("{doubt}; choose the objectives with --columns");
            findings.add(
                options.dimension != Some(chosen.len()) || guess.by_name,
                message,
            );
        }
        if !is_given {
            findings
                .notes
                .extend(account(header, layout.width, chosen, declared.as_ref()));
        } else if let Some(&index) = chosen
            .iter()
            .find(|&&at| header.names.get(at).is_some_and(String::is_empty))
            && header.names.iter().any(|name| is_whole(name))
        {
            findings.doubts.push(format!(
                "--columns counts positions from 1, and position {} is pandas' index; give the \
                 positions of the objectives",
                index + 1
            ));
        }

        let others = || (0..header.width).filter(|&at| !used[at]);
        let divides = |at: usize| {
            let is_plain = roles[at] == Role::Plain && declared.is_none();
            let divides = match roles[at] {
                Role::Set => Divides::Always,
                Role::Group => Divides::IfItVaries,
                Role::Step => Divides::Perhaps,
                _ if is_plain && objectives::is_text(layout, at) => Divides::Perhaps,
                _ if is_plain && layout.values(at).all(is_whole) && is_given => Divides::Hardly,
                _ if is_plain && layout.values(at).all(is_whole) => Divides::Perhaps,
                _ => return None,
            };
            Some((
                at,
                if set.is_empty() {
                    divides
                } else {
                    Divides::Hardly
                },
            ))
        };
        let named = set.iter().map(|&column| (column, Divides::Always));
        let labels = named.chain(others().filter_map(divides));

        let mut checks =
            Vec::from_iter(others().filter_map(|at| Some((at, Check::of(roles[at])?))));
        let ranges = declared.iter().flat_map(|it| it.constraints.clone());
        checks.extend(ranges.map(|(column, range)| (column, Check::Within(range))));
        if !constraints.is_empty() {
            checks.retain(|(_, check)| *check == Check::State);
            checks.extend(
                constraints
                    .iter()
                    .map(|&column| (column, Check::AT_MOST_ZERO)),
            );
        }

        let is_numbered = |&column: &usize| matches!(roles[column], Role::Objective { .. });
        let from_optuna = chosen
            .iter()
            .all(|&at| header.name(at).starts_with("values_"));
        if from_optuna && options.maximise == Maximise::Detected {
            let note = "Optuna's table does not say which objectives were maximised, so all are minimised; see --maximise";
            findings.notes.push(note.to_owned());
        }
        Ok(Self {
            objectives: directions(header, chosen, declared.as_ref(), &options.maximise)?,
            labels: labels.filter(|_| !options.union).collect(),
            checks,
            by_elimination: !guess.by_name,
            ragged: is_given || declared.is_some_and(|it| it.ragged),
            single_front: (objectives::is_franchise(header) && objectives::has_sites(header))
                || (chosen.iter().all(is_numbered) && header.named("x1").is_ok()),
        })
    }
}

/// Tells which columns were taken, unless there was no choice.
fn account(
    header: &Header,
    width: usize,
    chosen: &[usize],
    declared: Option<&Declared>,
) -> Option<String> {
    let list = |columns: &[usize]| {
        let more = columns.len().saturating_sub(LISTED);
        let shown = columns.iter().take(LISTED).map(|&it| header.describe(it));
        listed(shown.chain((more > 0).then(|| format!("{more} more"))))
    };
    let why = declared.map_or(String::new(), |it| format!(", as {} writes them", it.tool));
    let (taken, others) = (list(chosen), width.saturating_sub(chosen.len()));
    match others {
        0 if width == 2 => None,
        0 => Some(format!(
            "every column is an objective{why}: {taken}; --columns chooses"
        )),
        _ => Some(format!(
            "of {width} columns, the objectives are {taken}{why}; --columns chooses others"
        )),
    }
}

fn directions(
    header: &Header,
    chosen: &[usize],
    declared: Option<&Declared>,
    maximise: &Maximise,
) -> Result<Vec<(usize, Objective)>, ReadError> {
    let is_franchise = objectives::is_franchise(header);
    let is_ours =
        |&at: &usize| is_franchise && FRANCHISE.iter().any(|it| same(it, &header.name(at)));
    let maximised = match (maximise, declared) {
        (Maximise::All, _) => chosen.to_vec(),
        (Maximise::Detected, Some(declared)) => declared.maximised.clone(),
        (Maximise::Detected, None) => chosen.iter().copied().filter(is_ours).collect(),
        (Maximise::Columns(listed), _) => {
            let listed = header.select(listed)?;
            if let Some(&stray) = listed.iter().find(|column| !chosen.contains(column)) {
                let column = header.describe(stray);
                return Err(ReadError::NotAnObjective { column });
            }
            listed
        }
    };
    let objective = |column| Objective {
        name: header.name(column),
        maximised: maximised.contains(&column),
    };
    Ok(chosen.iter().map(|&at| (at, objective(at))).collect())
}
