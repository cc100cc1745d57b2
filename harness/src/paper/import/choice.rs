//! Which column of a sheet has a role: the one that the user named, or the one that plainly does.

use anyhow::Result;
use femoea_analysis::parallel::delimited::{is_missing, is_number, same};

use super::columns::Role;
use super::sheet::{Sheet, quoted};

/// The most headings that a message lists.
const LISTED: usize = 40;

/// `None` if no column fits. If two do, the user has to choose.
pub(super) fn find(sheet: &Sheet, role: Role) -> Result<Option<usize>> {
    let given = sheet.options.columns.given(role);
    let is_given = |&at: &usize| given.iter().any(|name| same(name, sheet.header.text(at)));
    let mut best = Vec::from_iter((0..sheet.header.cells.len()).filter(is_given));
    if best.is_empty() {
        // Coordinates are in both files, and only one of them may have needed the option.
        let shared = matches!(role, Role::X | Role::Y | Role::Longitude | Role::Latitude);
        if !given.is_empty() && !shared {
            return Err(lacks(sheet, role));
        }
        let fits = fitting(sheet, role);
        // A name counts for little if the column holds the same in every row.
        let is_weak = role.is_amount() && fits.first().is_some_and(|it| is_constant(sheet, it.1));
        best.extend(
            fits.iter()
                .filter(|it| is_weak || it.0 == fits[0].0)
                .map(|it| it.1),
        );
    }
    if best.len() < 2 || role == Role::Name {
        return Ok(best.first().copied());
    }
    let (what, option) = role.description();
    let [first, second] = [0, 1].map(|at| {
        let remark = role.is_amount() && is_constant(sheet, best[at]);
        quoted(&sheet.heading(best[at]))
            + if remark {
                " (the same in every row)"
            } else {
                ""
            }
    });
    let message =
        format!("both {first} and {second} could be {what}; rename one, or choose with {option}");
    Err(sheet.fault(sheet.header.line, &message))
}

pub(super) fn require(sheet: &Sheet, role: Role) -> Result<usize> {
    find(sheet, role)?.ok_or_else(|| lacks(sheet, role))
}

/// What speaks against a column that was found by its name.
pub(super) fn caveat(sheet: &Sheet, role: Role, chosen: usize) -> Option<String> {
    if !sheet.options.columns.given(role).is_empty() {
        return None;
    }
    let (name, (what, option)) = (sheet.name, role.description());
    let ours = quoted(&sheet.heading(chosen));
    let others = fitting(sheet, role).into_iter().filter(|it| it.1 != chosen);
    let others = Vec::from_iter(others.map(|it| quoted(&sheet.heading(it.1)))).join(", ");
    if !others.is_empty() {
        Some(format!(
            "{name}: {ours} was taken for {what}, and not {others}; {option} chooses"
        ))
    } else {
        is_constant(sheet, chosen).then(|| {
            format!("{name}: {ours} is the same in every row; {option} chooses another column")
        })
    }
}

/// The columns whose names fit, the best first.
fn fitting(sheet: &Sheet, role: Role) -> Vec<((usize, bool), usize)> {
    let headings = sheet.header.cells.iter().enumerate();
    let mut fits =
        Vec::from_iter(headings.filter_map(|(at, heading)| Some((role.fit(heading)?, at))));
    let has_numbers = |at: usize| {
        (sheet.rows.iter()).any(|row| is_number(row.text(at)) && !is_missing(row.text(at)))
    };
    if role.is_amount() && fits.iter().any(|it| has_numbers(it.1)) {
        fits.retain(|it| has_numbers(it.1));
    }
    fits.sort_unstable();
    fits
}

fn is_constant(sheet: &Sheet, column: usize) -> bool {
    let first = sheet.rows[0].text(column);
    sheet.rows.len() > 1 && sheet.rows.iter().all(|row| row.text(column) == first)
}

fn lacks(sheet: &Sheet, role: Role) -> anyhow::Error {
    let (what, option) = role.description();
    let headings = sheet
        .header
        .cells
        .iter()
        .take(LISTED)
        .map(|heading| quoted(heading));
    let headings = Vec::from_iter(headings).join(", ");
    let message =
        format!("found no column for {what} among {headings}; name one of them with {option}");
    sheet.fault(sheet.header.line, &message)
}
