//! What a column's name says about it.

use crate::parallel::delimited::{is_whole, words};

/// What starts the name of an objective, in order of preference.
const OBJECTIVES: &str = "f objective objectives obj values fitness value fit o";
/// Those that count only before a number, unlike `value_at_risk`.
const ONLY_NUMBERED: &str = "value fit o";
const VARIABLES: &str = "var vars variable variables param params parameter dv decision gene";
const CONSTRAINTS: &str = "constraint constraints constr";
const GROUPS: &str = "algorithm algo alg method solver optimizer optimiser sampler variant \
    approach config configuration seed rep repetition repeat replicate replication execution \
    instance problem dataset scenario experiment study front run set";
const STEPS: &str = "generation gen iteration iter nfe evaluation eval step epoch trial snapshot";
const INDICES: &str = "index idx id number row solution individual point crowding \
    crowding_distance pareto_rank";
const UNCLEAR: &str = "x y z rank evaluations evals iterations generations epochs";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// One of a family, such as `f1` and `f2`. The least family is the likeliest.
    Objective {
        family: (bool, usize),
        number: Option<usize>,
    },
    Variable,
    /// At most zero in a feasible row.
    Constraint,
    /// Zero in a feasible row.
    Violation,
    /// True in a feasible row.
    Feasible,
    /// Says whether the evaluation succeeded.
    State,
    /// `set` or `run`.
    Set,
    /// Tells sets apart, as `algorithm` and `seed` do.
    Group,
    /// Counts a run's progress. Its values may be sets, or only the points' ages.
    Step,
    /// Numbers the rows.
    Index,
    /// One of Optuna's attributes.
    Attribute,
    /// As often an objective as not.
    Unclear,
    /// The name says nothing.
    Plain,
}

fn position(list: &str, word: &str) -> Option<usize> {
    list.split_whitespace().position(|it| it == word)
}

fn among(list: &str, word: &str) -> bool {
    position(list, word).is_some()
}

impl Role {
    pub(super) fn of(name: &str) -> Self {
        let mut parts = Vec::new();
        for word in words(name) {
            let stem = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
            let both = [stem, &word[stem.len()..]].map(str::to_owned);
            parts.extend(both.into_iter().filter(|part| !part.is_empty()));
        }
        let parts: Vec<&str> = parts.iter().map(String::as_str).collect();
        let mentions = |start: &str| parts.iter().any(|part| part.starts_with(start));
        let is_numbered = matches!(parts[..], [_, number] if is_whole(number));
        // `run_id` and `n_gen` mean what `run` and `gen` do.
        let core = match parts[..] {
            [core, "id" | "no" | "number" | "index" | "name"] | ["n" | "random", core] => {
                core.to_owned()
            }
            ["unnamed" | "level", _] if is_numbered => "index".to_owned(),
            _ => parts.join("_"),
        };
        match parts[..] {
            [] if name.is_empty() || name == "#" => Self::Index,
            ["set" | "run"] => Self::Set,
            ["system", "attrs", ..] if mentions("constraint") => Self::Constraint,
            ["user" | "system", "attrs", ..] | ["datetime", ..] => Self::Attribute,
            [first, ..] if among(ONLY_NUMBERED, first) && !is_numbered => Self::Plain,
            [first, second, ..] if among(OBJECTIVES, first) => Self::Objective {
                family: (!is_numbered, position(OBJECTIVES, first).unwrap_or(0)),
                number: second.parse().ok(),
            },
            // `variable_cost` and `param_count` may well be objectives.
            [first, .., last] if among(VARIABLES, first) => match is_whole(last) || last.len() == 1
            {
                true => Self::Variable,
                false => Self::Unclear,
            },
            ["x", _] if is_numbered => Self::Variable,
            _ if mentions("violat") || core == "cv" => Self::Violation,
            ["g" | "con" | "cons", _] if is_numbered => Self::Constraint,
            [first, ..] if among(CONSTRAINTS, first) => Self::Constraint,
            ["feasible"] | ["is", "feasible"] => Self::Feasible,
            ["state" | "status"] => Self::State,
            _ if among(GROUPS, &core) => Self::Group,
            _ if among(STEPS, &core) => Self::Step,
            _ if among(INDICES, &core) => Self::Index,
            _ if among(UNCLEAR, &core) => Self::Unclear,
            _ => Self::Plain,
        }
    }

    /// Whether the column could be an objective, where no family of names picks them out.
    pub(super) fn may_be_objective(self) -> bool {
        matches!(self, Self::Objective { .. } | Self::Unclear | Self::Plain)
    }
}
