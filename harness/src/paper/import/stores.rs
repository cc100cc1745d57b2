//! Which stores count, and which of them are the user's.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use femoea_analysis::parallel::delimited::{same, words};

use super::choice::{find, require};
use super::columns::Role;
use super::options::Options;
use super::place::Place;
use super::sheet::{Row, Sheet, and_more, quoted};

/// Statuses of a store that is trading. An empty status counts as one.
const TRADING: &str = "existing exists open active operating trading current bestand";
/// Words in the status of a store that is not.
const NOT_TRADING: &str = "new proposal proposed planned candidate future construction closed inactive geplant geschlossen";

/// The most chains that a message lists.
const LISTED: usize = 20;

/// The rows of stores that compete today.
pub(super) fn trading<'a, 'b>(
    sheet: &'a Sheet<'b>,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Vec<&'a Row<'b>>> {
    let column = if options.existing.is_empty() {
        find(sheet, Role::Status)?
    } else {
        Some(require(sheet, Role::Status)?)
    };
    let Some(column) = column else {
        return Ok(sheet.rows.iter().collect());
    };
    let (mut kept, mut left_out) = (Vec::new(), Vec::new());
    for row in &sheet.rows {
        let status = row.text(column);
        let trades = if !options.existing.is_empty() {
            options.existing.iter().any(|given| same(given, status))
        } else if status.is_empty() || TRADING.split(' ').any(|usual| same(usual, status)) {
            true
        } else if words(status)
            .iter()
            .any(|word| NOT_TRADING.split(' ').any(|usual| usual == word))
        {
            false
        } else {
            let message = "which may or may not mean a trading store; give --existing STATUS for each status that does";
            return Err(sheet.bad_cell(row, column, message));
        };
        if trades { &mut kept } else { &mut left_out }.push(row);
    }
    if let Some(first) = left_out.first() {
        let others = and_more(left_out.len());
        let message =
            format!("so the store is left out{others}; --existing lists the statuses to keep");
        let note = sheet.bad_cell(first, column, &message);
        if kept.is_empty() {
            return Err(note.context("no store is trading"));
        }
        notes.push(note.to_string());
    }
    Ok(kept)
}

pub(super) fn mark_own(
    stores: &mut [Place],
    sheet: &Sheet,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<()> {
    let name = sheet.name;
    for store in &mut *stores {
        store.own = options.own.iter().any(|own| same(&store.name, own));
    }
    let chains: BTreeSet<&str> = stores.iter().map(|store| store.name.as_str()).collect();
    let list = |chains: &mut dyn Iterator<Item = &&str>| {
        Vec::from_iter(chains.take(LISTED).map(|chain| quoted(chain))).join(", ")
    };
    let is_own = |chain: &str| options.own.iter().any(|own| same(chain, own));
    for own in &options.own {
        if !options.new_chain && !chains.iter().any(|chain| same(chain, own)) {
            bail!(
                "{name}: no trading store belongs to {}; give --own a chain such as {}, or \
                 --new-chain if yours has no store here yet",
                quoted(own),
                list(&mut chains.iter())
            );
        }
        let parts = words(own);
        let is_alike = |chain: &&&str| {
            let others = words(chain);
            !is_own(chain) && !parts.is_empty() && parts.iter().all(|it| others.contains(it))
        };
        let alike = list(&mut chains.iter().filter(is_alike));
        if !alike.is_empty() {
            notes.push(format!(
                "{name}: counted among the competitors of {}: {alike}; repeat --own for each \
                 banner that is yours",
                quoted(own)
            ));
        }
    }
    if stores.iter().all(|store| store.own) {
        let own = list(&mut chains.iter());
        bail!("{name}: every trading store belongs to {own}; add its competitors");
    }
    Ok(())
}
