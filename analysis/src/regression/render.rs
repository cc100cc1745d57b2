//! A comparison for the terminal, for a pull request, and as JSON.

use serde::Serialize;

use super::{CellVerdict, Comparison, Count, Finding, Metric, Reason, Verdict};
use crate::charts::number::{duration, significant};
use crate::results::{Cell, Timing};
use crate::tables::{Caveat, Entry, Table, markdown_text};
use crate::words::counted;

const FORMAT: u32 = 1;
/// The regressions or improvements that the opening lines spell out.
const HEADLINES: usize = 6;

/// What was compared, and where.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Heading {
    /// The experiment's name.
    pub experiment: String,
    /// The old revision.
    pub base: String,
    /// The new revision.
    pub new: String,
    /// The machine and the launcher.
    pub machine: String,
    /// Anything else that the reader should know.
    pub notes: Vec<String>,
}

impl Comparison {
    /// The verdict and all its evidence as a JSON object.
    pub fn to_json(&self, heading: &Heading) -> String {
        #[derive(Serialize)]
        struct Document<'a> {
            format: u32,
            #[serde(flatten)]
            comparison: &'a Comparison,
            #[serde(flatten)]
            heading: &'a Heading,
        }
        let document = Document {
            format: FORMAT,
            comparison: self,
            heading,
        };
        serde_json::to_string_pretty(&document).expect("a comparison is plain data") + "\n"
    }

    /// The tables, and last the verdict, where a terminal leaves it in view.
    pub fn to_terminal(&self, heading: &Heading) -> String {
        let tables: String = self
            .tables(heading)
            .map(|table| table.to_terminal() + "\n")
            .collect();
        let lines: String = self
            .headlines()
            .iter()
            .map(|line| format!("  {line}\n"))
            .collect();
        format!("{tables}Verdict: {}\n{lines}", self.verdict)
    }

    /// The verdict, and under it the tables, as GitHub's Markdown.
    pub fn to_markdown(&self, heading: &Heading) -> String {
        let item = |line: &String| format!("- {}\n", markdown_text(line));
        let lines: String = self.headlines().iter().map(item).collect();
        let tables: String = self
            .tables(heading)
            .map(|table| format!("\n{}", table.to_markdown()))
            .collect();
        format!("### Performance: {}\n\n{lines}{tables}", self.verdict)
    }

    /// A sentence for each finding that the verdict rests on.
    pub fn headlines(&self) -> Vec<String> {
        if self.verdict == Verdict::NoChange {
            return vec!["Every quantity differs by less than its minimum size.".to_owned()];
        }
        let deciding = self
            .cells
            .iter()
            .filter(|cell| cell.verdict == self.verdict);
        let mut lines: Vec<String> = deciding.map(headline).collect();
        if lines.len() > HEADLINES {
            let more = lines.split_off(HEADLINES).len();
            lines.push(format!("And {}.", counted(more, "more cell")));
        }
        if self.verdict == Verdict::Inconclusive {
            lines.push(match self.cells.iter().all(CellVerdict::is_cleared) {
                true => {
                    "No regression of the minimum size is possible; an improvement is.".to_owned()
                }
                false => "This is not a pass: allow more pairs or time, or a larger minimum size."
                    .to_owned(),
            });
        }
        lines
    }

    fn tables(&self, heading: &Heading) -> impl Iterator<Item = Table> {
        let tables = [
            self.findings_table(heading),
            self.procedures_table(),
            self.counts_table(),
        ];
        tables.into_iter().filter(|table| !table.is_empty())
    }

    fn findings_table(&self, heading: &Heading) -> Table {
        let Heading {
            experiment,
            base,
            new,
            machine,
            notes,
        } = heading;
        let mut table = Table::new(
            format!("{experiment}: {new} against {base}"),
            &[
                "Cell", "Quantity", "Base", "New", "Change", "Interval", "Pairs", "Verdict",
            ],
        );
        for cell in &self.cells {
            for (index, finding) in cell.findings.iter().enumerate() {
                let metric = finding.metric;
                let figure = |text| Entry::number(text).caveat(caveat(cell.timing, metric));
                let interval = finding.interval.map(|it| {
                    let [low, high] = [it.low, it.high].map(|end| metric.show_change(end));
                    format!("{} to {high}", low.trim_end_matches(" %"))
                });
                table.row([
                    cell_entry(cell, index),
                    Entry::words(metric.label(cell.cell.ranks)),
                    figure(metric.show(finding.base)),
                    figure(metric.show(finding.new)),
                    figure(metric.show_change(finding.change)),
                    Entry::or_missing(interval, "too few runs to show a change"),
                    Entry::number(finding.pairs),
                    Entry::words(with_reason(finding.verdict.to_string(), finding.reason)),
                ]);
            }
            for (side, failures) in [("base", &cell.base_failures), ("new", &cell.new_failures)] {
                if let Some(last) = &failures.last {
                    let (name, runs) = (
                        cell_name(&cell.cell),
                        counted(failures.runs, &format!("{side} run")),
                    );
                    table.note(format!(
                        "{name}: left out {runs} that failed; the last: {last}"
                    ));
                }
            }
        }
        let (sizes, alpha) = (&self.rules.min_change, self.rules.alpha);
        table.note(format!(
            "Measured on {machine}. Values are medians over pairs."
        ));
        table.note(format!(
            "Minimum sizes: efficiency {} %, time {} %, hypervolume {} %, memory {} %.",
            sizes.efficiency, sizes.time, sizes.hypervolume, sizes.memory
        ));
        table.note(format!(
            "Each interval has at least {} % confidence; those of changes have it jointly.",
            significant(100.0 - 200.0 * alpha, 3).trim_end_matches(".0")
        ));
        notes.iter().for_each(|note| table.note(note));
        table
    }

    fn procedures_table(&self) -> Table {
        let headings = ["Cell", "Procedure", "Base", "New", "Share of T"];
        let mut table = Table::new("Procedures that changed most", &headings);
        for cell in &self.cells {
            for (index, procedure) in cell.procedures.iter().enumerate() {
                let figure = |text| Entry::number(text).caveat(caveat(cell.timing, Metric::Time));
                table.row([
                    cell_entry(cell, index),
                    Entry::words(&procedure.name),
                    figure(duration(procedure.base_s)),
                    figure(duration(procedure.new_s)),
                    figure(Metric::Time.show_change(procedure.share_of_time)),
                ]);
            }
        }
        table
    }

    fn counts_table(&self) -> Table {
        let mut table = Table::new(
            "Counts per run",
            &["Cell", "Count", "Base", "New", "Change"],
        );
        for cell in &self.cells {
            for (index, count) in cell.counts.iter().enumerate() {
                let (name, caveat) = match count.count {
                    Count::Evaluations => ("evaluations", None),
                    Count::Messages => ("messages", None),
                    Count::Bytes => ("bytes sent", None),
                    Count::SimulatedInstructions => ("instructions", Some(Caveat::Simulated)),
                };
                let change = match (count.base, count.new) {
                    (base, new) if base == new => "none".to_owned(),
                    (0.0, _) => "new".to_owned(),
                    (base, new) => format!("{:+.2} %", (new / base - 1.0) * 100.0),
                };
                let figures = [
                    format!("{:.0}", count.base),
                    format!("{:.0}", count.new),
                    change,
                ];
                let figures = figures.map(|text| Entry::number(text).caveat(caveat));
                table.row(
                    [cell_entry(cell, index), Entry::words(name)]
                        .into_iter()
                        .chain(figures),
                );
            }
        }
        table
    }
}

fn headline(cell: &CellVerdict) -> String {
    let phrase = |finding: &Finding| {
        let (label, change) = (
            finding.metric.label(cell.cell.ranks),
            finding.metric.show_change(finding.change),
        );
        with_reason(format!("{label} {change}"), finding.reason)
    };
    let deciding = cell
        .findings
        .iter()
        .filter(|finding| finding.verdict == cell.verdict);
    let mut phrases: Vec<String> = deciding.map(phrase).collect();
    if cell
        .findings
        .iter()
        .any(|it| it.reason == Some(Reason::TooFewRuns))
        && cell.verdict == Verdict::Inconclusive
    {
        phrases = vec![format!(
            "too few runs, with {}",
            counted(cell.pairs, "pair")
        )];
    } else if phrases.is_empty() {
        let last = cell
            .base_failures
            .last
            .as_ref()
            .map(|last| format!("the base fails ({last})"));
        let last = last.or(cell
            .new_failures
            .last
            .as_ref()
            .map(|last| format!("the new revision fails ({last})")));
        phrases.push(last.unwrap_or_else(|| "too few runs".to_owned()));
    }
    let culprit = cell
        .procedures
        .first()
        .map(|procedure| format!("; most in {}", procedure.name));
    let timing = match cell.timing {
        Timing::Measured => "",
        Timing::Projected => " (projected)",
        Timing::Oversubscribed => " (oversubscribed)",
    };
    format!(
        "{}{timing}: {}{}.",
        cell_name(&cell.cell),
        phrases.join(", "),
        culprit.unwrap_or_default()
    )
}

pub(super) fn with_reason(text: String, reason: Option<Reason>) -> String {
    match reason {
        Some(reason) => format!("{text} ({reason})"),
        None => text,
    }
}

/// The cell's name in its first row, and nothing in the others.
fn cell_entry(cell: &CellVerdict, row: usize) -> Entry {
    Entry::words(if row == 0 {
        cell_name(&cell.cell)
    } else {
        String::new()
    })
}

pub(super) fn cell_name(cell: &Cell) -> String {
    format!(
        "{} {} M={} P={}",
        cell.variant, cell.instance, cell.points, cell.ranks
    )
}

pub(super) fn caveat(timing: Timing, metric: Metric) -> Option<Caveat> {
    match (metric, timing) {
        (Metric::Time | Metric::Efficiency, Timing::Projected) => Some(Caveat::Projected),
        (Metric::Time, Timing::Oversubscribed) => Some(Caveat::Oversubscribed),
        _ => None,
    }
}
