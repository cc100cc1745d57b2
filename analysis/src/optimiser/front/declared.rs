//! Files whose opening remarks say what their columns hold: the MOEA Framework's and COCO's.

use std::ops::{Range, RangeInclusive};

use super::Findings;
use crate::parallel::delimited::{Kind, Lines, Separator};

/// How far beyond its bound a declared constraint still counts as met.
const SLACK: f64 = 1e-10;

/// The remarks above a file's first row.
pub(super) struct Preamble<'a>(Vec<&'a str>);

/// The columns that a preamble declares, by position from 0.
pub(super) struct Declared {
    pub(super) tool: &'static str,
    pub(super) objectives: Range<usize>,
    pub(super) maximised: Vec<usize>,
    /// Each constraint's column, and its feasible values.
    pub(super) constraints: Vec<(usize, RangeInclusive<f64>)>,
    /// Whether rows may differ in length.
    pub(super) ragged: bool,
}

impl<'a> Preamble<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let (mut lines, mut fields) = (Lines::new(text, Separator::Bar), Vec::new());
        let lines = std::iter::from_fn(|| lines.next_into(&mut fields));
        let remarks = lines.take_while(|line| line.kind != Kind::Row);
        Self(remarks.map(|line| line.text.trim()).collect())
    }

    /// The value of `# key = value`.
    fn property(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find_map(|remark| {
            let (name, value) = remark.strip_prefix('#')?.split_once('=')?;
            (name.trim() == key).then_some(value.trim())
        })
    }

    /// Version 5 writes `NumberOfObjectives`, and earlier ones `Objectives`.
    fn count(&self, what: &str) -> Option<usize> {
        let value = self.property(&format!("NumberOf{what}"));
        let count: u32 = value.or_else(|| self.property(what))?.parse().ok()?;
        Some(count as usize)
    }

    /// Whether the MOEA Framework wrote it. Its variables may hold commas, as permutations do.
    pub(super) fn is_moea(&self) -> bool {
        self.count("Objectives").is_some() && self.count("Variables").is_some()
    }

    /// What is declared of rows that have `width` fields.
    pub(super) fn declared(&self, width: usize, findings: &mut Findings) -> Option<Declared> {
        self.moea(width, findings).or_else(|| self.coco(width))
    }

    /// Why the file may not be read as bare objectives, if it declares something else.
    pub(super) fn mismatch(&self) -> Option<&'static str> {
        if self.is_moea() {
            Some("the rows do not have the variables and objectives that the first lines declare")
        } else {
            self.is_coco_log().then_some("this seems to be a log of COCO's indicator, and no front (those are its .adat files)")
        }
    }

    fn moea(&self, width: usize, findings: &mut Findings) -> Option<Declared> {
        let (variables, objectives) = (self.count("Variables")?, self.count("Objectives")?);
        let constraints = self.count("Constraints").unwrap_or(0);
        // Variables and constraints may each be left out.
        let forms = [
            (variables, constraints),
            (0, constraints),
            (variables, 0),
            (0, 0),
        ];
        let (before, after) = (forms.into_iter()).find(|it| it.0 + objectives + it.1 == width)?;
        let definition = |what, index: usize| {
            let text = self.property(&format!("{what}.{}.Definition", index + 1));
            text.unwrap_or_default()
        };
        let constraints = (0..after).filter_map(|index| {
            let (column, text) = (before + objectives + index, definition("Constraint", index));
            let feasible = feasible_values(text);
            if feasible.is_none() {
                let column = column + 1;
                let note = format!("the constraint {text:?} in column {column} was not checked");
                findings.notes.push(note);
            }
            Some((column, feasible?))
        });
        Some(Declared {
            tool: "the MOEA Framework",
            objectives: before..before + objectives,
            maximised: (0..objectives)
                .filter(|&index| definition("Objective", index).contains("Maximize"))
                .map(|index| before + index)
                .collect(),
            constraints: constraints.collect(),
            ragged: false,
        })
    }

    fn coco_remarks(&self) -> impl Iterator<Item = &'a str> {
        (self.0.iter()).filter_map(|remark| Some(remark.strip_prefix('%')?.trim()))
    }

    /// The line that lists the columns, as in `function evaluation | 2 objectives | 5 variables`.
    fn coco_legend(&self) -> Option<&'a str> {
        self.coco_remarks()
            .find(|it| it.contains("eval") && it.contains('|'))
    }

    fn is_coco_log(&self) -> bool {
        self.coco_legend()
            .is_some_and(|it| !it.contains(" objectives"))
    }

    fn coco(&self, width: usize) -> Option<Declared> {
        let objectives: u16 = match self.coco_legend() {
            Some(legend) => {
                let mut parts = legend.split('|');
                let count = parts.find_map(|part| part.trim().strip_suffix(" objectives"));
                count?.parse().ok()?
            }
            // COCO's suites have two objectives.
            None => (self.coco_remarks().any(|it| it.starts_with("instance ="))).then_some(2)?,
        };
        (usize::from(objectives) < width).then(|| Declared {
            tool: "COCO",
            objectives: 1..1 + usize::from(objectives),
            maximised: Vec::new(),
            constraints: Vec::new(),
            ragged: true,
        })
    }
}

/// Of a definition such as `LessThanOrEqual(10.0)`. Without one, zero is feasible.
fn feasible_values(definition: &str) -> Option<RangeInclusive<f64>> {
    if definition.is_empty() {
        return Some(0.0..=0.0);
    }
    let (name, arguments) = definition.strip_suffix(')')?.split_once('(')?;
    let numbers = arguments.split(',').map(|it| it.trim().parse().ok());
    let numbers: Vec<f64> = numbers.collect::<Option<_>>()?;
    let (low, high, rest) = match (name, numbers.as_slice()) {
        ("LessThan" | "LessThanOrEqual", [high, rest @ ..]) => (f64::MIN, *high, rest),
        ("GreaterThan" | "GreaterThanOrEqual", [low, rest @ ..]) => (*low, f64::MAX, rest),
        ("Equal", [value, rest @ ..]) => (*value, *value, rest),
        ("Between", [low, high, rest @ ..]) => (*low, *high, rest),
        _ => return None,
    };
    let slack = rest.first().copied().unwrap_or(SLACK);
    let slack = if name.ends_with("Than") {
        -slack
    } else {
        slack
    };
    Some(low - slack..=high + slack)
}
