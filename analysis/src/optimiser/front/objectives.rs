//! Which columns are the objectives, where no option and no declaration says.

use std::collections::BTreeMap;

use super::header::{Header, counts_from};
use super::roles::Role;
use super::{Points, ReadError};
use crate::parallel::delimited::{Layout, is_number, is_whole};
use crate::parallel::words::listed;

pub(super) const FRANCHISE: [&str; 2] = ["market_share", "profit"];

/// The columns that are likeliest to be the objectives.
pub(super) struct Guess {
    pub(super) columns: Vec<usize>,
    /// Whether their names picked them out. Otherwise they are what was left.
    pub(super) by_name: bool,
    /// Why another choice is as plausible.
    pub(super) doubt: Option<String>,
}

impl Guess {
    pub(super) fn certain(columns: Vec<usize>) -> Self {
        Self {
            columns,
            by_name: true,
            doubt: None,
        }
    }
}

/// Whether the header has the sites of `femoea solve`.
pub(super) fn has_sites(header: &Header) -> bool {
    ["x", "y", "quality"]
        .iter()
        .all(|name| header.named(name).is_ok())
}

/// Whether the header is that of a market's front. Our own file with an objective missing must
/// not pass for somebody else's.
pub(super) fn is_franchise(header: &Header) -> bool {
    let is_there =
        |name: &&&str| !matches!(header.named(name), Err(ReadError::UnknownColumn { .. }));
    let found = FRANCHISE.iter().filter(is_there).count();
    found == 2 || (found == 1 && has_sites(header))
}

/// Whether a column holds words. One that starts with digits is more likely a spoilt number.
pub(super) fn is_text(layout: &Layout, column: usize) -> bool {
    let is_numeric = |value: &str| {
        let digits = value.trim_start_matches(['-', '+', '.', '[', '(']);
        is_number(value) || digits.starts_with(|it: char| it.is_ascii_digit())
    };
    !layout.values(column).any(is_numeric)
}

/// Chooses among the `free` columns. If their names leave another number than `dimension`, and all
/// of them are as many, they are all taken.
pub(super) fn guess(
    layout: &Layout,
    header: &Header,
    roles: &[Role],
    free: &[usize],
    dimension: Option<usize>,
) -> Result<Guess, ReadError> {
    if is_franchise(header) {
        let columns: Result<_, _> = FRANCHISE.iter().map(|name| header.named(name)).collect();
        return columns.map(Guess::certain);
    }
    let describe = |columns: &[usize]| listed(columns.iter().map(|&it| header.describe(it)));
    let mut families = BTreeMap::<_, Vec<_>>::new();
    for &column in free {
        if let Role::Objective { family, number } = roles[column] {
            families.entry(family).or_default().push((number, column));
        }
    }
    families.retain(|_, members| members.len() > 1);
    let mut families = families.into_iter().map(|(family, mut members)| {
        members.sort_unstable();
        (family, Vec::from_iter(members.into_iter().map(|it| it.1)))
    });
    if let Some((family, columns)) = families.next() {
        // `f1` beats `f1_scaled`, but not `obj1`.
        let rival = families.next().filter(|(other, _)| other.0 == family.0);
        let doubt = rival
            .map(|(_, others)| format!("{} could be the objectives as well", describe(&others)));
        return Ok(Guess {
            columns,
            by_name: true,
            doubt,
        });
    }

    let those =
        |keep: &dyn Fn(usize) -> bool| Vec::from_iter(free.iter().copied().filter(|&it| keep(it)));
    let mut columns = those(&|at| roles[at].may_be_objective() && !is_text(layout, at));
    let mut unclear = those(&|at| roles[at] == Role::Unclear && columns.contains(&at));
    let mut has_choice = columns.len() > 2;
    // A column without a name under a header is a data frame's index.
    let is_named = |at: usize| header.names.get(at).is_none_or(|name| !name.is_empty());
    let is_label = |at| roles[at] == Role::Group && !layout.values(at).all(is_number);
    let all = those(&|at| is_named(at) && roles[at] != Role::Set && !is_label(at));
    if columns.len() < 2 || (dimension == Some(all.len()) && all.len() > columns.len()) {
        columns = all;
        unclear = those(&|at| !roles[at].may_be_objective() && columns.contains(&at));
        has_choice = columns.len() > 2 || unclear.iter().any(|&at| roles[at] == Role::Index);
    }
    let doubt = (has_choice && (1..columns.len()).contains(&unclear.len())).then(|| {
        format!(
            "{} may or may not be among the objectives",
            describe(&unclear)
        )
    });
    Ok(Guess {
        columns,
        by_name: false,
        doubt,
    })
}

/// An objective that looks like a count of the rows or of the sets: what to say of it, and whether
/// that is as likely as not. `columns` are those of `points`.
pub(super) fn suspect(
    layout: &Layout,
    header: &Header,
    columns: &[usize],
    points: &Points,
) -> Option<(bool, String)> {
    let is_count = |column| layout.values(column).all(is_whole);
    if columns.len() < 3 || points.len() < 3 || columns.iter().all(|&column| is_count(column)) {
        return None;
    }
    [0, columns.len() - 1]
        .into_iter()
        .filter(|&at| is_count(columns[at]))
        .find_map(|at| {
            let name = header.describe(columns[at]);
            if let Some(first) =
                (0..2).find(|&first| counts_from(first, layout.values(columns[at])))
            {
                // An objective may well run 1, 2, 3 along a sorted front, but seldom from 0.
                return Some((
                    first == 0,
                    format!("{name} counts the rows, so it may be no objective"),
                ));
            }
            let values = || points.iter().map(|point| point[at]);
            let rises = values().zip(values().skip(1)).map(|(a, b)| b - a);
            let sets = values().next_back()? - values().next()? + 1.0;
            let is_sets = values().next()? <= 1.0
                && rises.clone().all(|rise| rise == 0.0 || rise == 1.0)
                && (2.0..=points.len() as f64 / 2.0).contains(&sets);
            is_sets.then(|| {
                let option = format!("--set-column {}", columns[at] + 1);
                (
                    header.names.is_empty(),
                    format!("{name} may number the sets ({option})"),
                )
            })
        })
}
