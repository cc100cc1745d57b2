//! The paper's claims, each judged from the data by a rule that the paper's own numbers meet.

use super::caches::misses;
use super::certificates::Audit;
use super::paper::TABLE_1;
use super::procedures::{is_selection, selection_by_rank};
use crate::charts::number::{count, significant};
use crate::report::study::{Average, CellAverage, Row, Study};
use crate::report::table1::HYPERVOLUME_DIGITS;
use crate::report::words::{counted, listed, percent, ratio};
use crate::results::Variant;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Reproduced,
    NotReproduced,
    NotTestable,
}

impl Verdict {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "Reproduced",
            Self::NotReproduced => "Not reproduced",
            Self::NotTestable => "Not testable here",
        }
    }
}

pub(super) struct Claim {
    pub(super) name: &'static str,
    pub(super) rule: String,
    pub(super) verdict: Verdict,
    pub(super) evidence: String,
}

/// Whether a claim holds, and the evidence; or what a test of it needs.
type Judgement = Result<(bool, String), &'static str>;

struct Judge<'s> {
    study: &'s Study<'s>,
    variant: &'s Variant,
    /// The variant's rows that cover every instance, by M and then P.
    rows: Vec<&'s Row<'s>>,
}

pub(super) fn judge(study: &Study, variant: &Variant) -> Vec<Claim> {
    let complete = |row: &&Row| {
        row.variant == variant.name && row.instances[1] == study.manifest.instances.len()
    };
    let mut rows: Vec<_> = study.rows.iter().filter(complete).collect();
    rows.sort_by_key(|row| (row.points, row.ranks));
    let judge = Judge {
        study,
        variant,
        rows,
    };
    let audit = Audit::of(study, &variant.name, None);
    let trend = "for every P, from the smallest M to the largest, and in most steps";
    let tolerance = largest_published_difference();
    let kept = format!(
        "no cell loses more than {}, the largest difference in the paper's table",
        percent(tolerance)
    );
    let hypervolume = |value| significant(value, HYPERVOLUME_DIGITS);
    let claims = [
        (
            "hypervolume rises with M",
            trend,
            judge.trend_in_points(|cell| cell.hypervolume, true, hypervolume),
        ),
        (
            "SD falls as M grows",
            trend,
            judge.trend_in_points(|cell| cell.sd, false, |sd| significant(sd, 2)),
        ),
        (
            "parallel runs keep the sequential hypervolume",
            &kept,
            judge.keeps_hypervolume(tolerance),
        ),
        (
            "every hypervolume lies in iB&B's interval",
            "no run lies outside",
            in_interval(&audit),
        ),
        (
            "every point lies in iB&B's boxes",
            "no point lies outside",
            in_boxes(&audit),
        ),
        (
            "efficiency exceeds 1",
            "in most parallel cells",
            judge.super_linear(),
        ),
        (
            "efficiency peaks near P = 8",
            "for most M, it is highest at a P from 4 to 16",
            judge.peaks(),
        ),
        ("efficiency rises with M", trend, judge.efficiency_rises()),
        (
            "cache misses fall as P grows",
            "for every M, from the smallest P to the largest, and in most steps",
            judge.misses_fall(),
        ),
        (
            "selection is the bottleneck",
            "at the largest P, most of the time beyond T(1)/P is in selection",
            judge.bottleneck(),
        ),
        (
            "rank 0 is the busiest in selection",
            "in at least 95 % of the parallel cells",
            judge.root_is_busiest(),
        ),
    ];
    let claim = |(name, rule, judgement): (_, &str, Judgement)| {
        let (verdict, evidence) = match judgement {
            Ok((true, evidence)) => (Verdict::Reproduced, evidence),
            Ok((false, evidence)) => (Verdict::NotReproduced, evidence),
            Err(needs) => (Verdict::NotTestable, format!("It needs {needs}.")),
        };
        Claim {
            name,
            rule: rule.into(),
            verdict,
            evidence,
        }
    };
    claims.into_iter().map(claim).collect()
}

/// The largest relative difference between a parallel and the sequential hypervolume in the paper.
fn largest_published_difference() -> f64 {
    let sweeps = TABLE_1.chunk_by(|a, b| a.points == b.points);
    let differences = sweeps.flat_map(|sweep| {
        sweep
            .iter()
            .map(|cell| cell.hypervolume / sweep[0].hypervolume - 1.0)
    });
    differences.map(f64::abs).fold(0.0, f64::max)
}

/// Whether each series moves the given way from end to end, and most steps do; and a count of them.
fn trend(series: &[Vec<f64>], rising: bool) -> Option<(bool, String)> {
    let right = |from: f64, to: f64| if rising { to > from } else { to < from };
    let steps: Vec<_> = series.iter().flat_map(|values| values.windows(2)).collect();
    let agreeing = steps.iter().filter(|step| right(step[0], step[1])).count();
    let ends = series
        .iter()
        .filter(|values| values.len() > 1)
        .all(|values| right(values[0], values[values.len() - 1]));
    let evidence = format!(
        "{} in {agreeing} of {}",
        if rising { "rises" } else { "falls" },
        counted(steps.len(), "step")
    );
    (!steps.is_empty()).then_some((ends && 2 * agreeing > steps.len(), evidence))
}

fn in_interval(audit: &Audit) -> Judgement {
    let evidence = format!(
        "{} of {} do; {} lie below and {} above.",
        audit.inside(),
        counted(audit.runs, "run"),
        audit.below,
        audit.above
    );
    (audit.runs > 0)
        .then_some((audit.inside() == audit.runs, evidence))
        .ok_or("certificates")
}

fn in_boxes(audit: &Audit) -> Judgement {
    let share = audit.share_contained().ok_or("certificates")?;
    Ok((
        audit.contained == audit.points,
        format!(
            "{} of {} points do, or {share}.",
            audit.contained, audit.points
        ),
    ))
}

impl<'s> Judge<'s> {
    /// The parallel rows that have an efficiency.
    fn efficiencies(&self) -> Vec<(&'s Row<'s>, f64)> {
        let parallel = self.rows.iter().filter(|row| row.ranks > 1);
        parallel
            .filter_map(|&row| Some((row, row.average.efficiency?)))
            .collect()
    }

    /// How those were obtained.
    fn basis(&self) -> String {
        let rows = self.efficiencies();
        let timings: std::collections::BTreeSet<_> =
            rows.iter().map(|(row, _)| row.average.timing).collect();
        let cells = |timing| {
            rows.iter()
                .filter(|(row, _)| row.average.timing == timing)
                .count()
        };
        format!(
            "Cells: {}.",
            listed(
                timings
                    .iter()
                    .map(|&timing| format!("{} {}", cells(timing), timing.name()))
            )
        )
    }

    fn cells(&self) -> impl Iterator<Item = &'s CellAverage<'s>> {
        self.study
            .cells
            .iter()
            .filter(|cell| cell.key.variant == self.variant.name)
    }

    fn trend_in_points(
        &self,
        value: impl Fn(&Average) -> Option<f64>,
        rising: bool,
        show: impl Fn(f64) -> String,
    ) -> Judgement {
        let series = |ranks: usize| {
            self.rows
                .iter()
                .filter(|row| row.ranks == ranks)
                .filter_map(|row| value(&row.average))
                .collect()
        };
        let series: Vec<Vec<f64>> = self
            .variant
            .ranks
            .iter()
            .map(|&ranks| series(ranks))
            .collect();
        let (holds, steps) =
            trend(&series, rising).ok_or("fronts of several runs at two values of M")?;
        let mut example = String::new();
        if let [first, .., last] = series[0][..] {
            example = format!(
                "; at P = {} it goes from {} to {}",
                self.variant.ranks[0],
                show(first),
                show(last)
            );
        }
        Ok((
            holds,
            format!("It {steps} from one M to the next{example}."),
        ))
    }

    fn keeps_hypervolume(&self, tolerance: f64) -> Judgement {
        let changes = self
            .rows
            .iter()
            .filter(|row| row.ranks > 1)
            .filter_map(|row| {
                let sequential = self
                    .rows
                    .iter()
                    .find(|one| (one.points, one.ranks) == (row.points, 1))?;
                Some((
                    row,
                    1.0 - row.average.hypervolume?
                        / sequential
                            .average
                            .hypervolume
                            .filter(|&value| value > 0.0)?,
                ))
            });
        let (row, loss) = changes
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .ok_or("fronts at P = 1 and at a larger P")?;
        let evidence = match loss > 0.0 {
            true => format!(
                "The largest loss is {}, at M = {}, P = {}.",
                percent(loss),
                row.points,
                row.ranks
            ),
            false => "No parallel cell loses any.".into(),
        };
        Ok((loss <= tolerance, evidence))
    }

    fn super_linear(&self) -> Judgement {
        let rows = self.efficiencies();
        let (best, peak) = rows
            .iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .ok_or("efficiencies")?;
        let above = rows
            .iter()
            .filter(|(_, efficiency)| *efficiency > 1.0)
            .count();
        let evidence = format!(
            "It does in {above} of {}; the highest is {}, at M = {}, P = {}. {}",
            counted(rows.len(), "cell"),
            ratio(*peak),
            best.points,
            best.ranks,
            self.basis()
        );
        Ok((2 * above > rows.len(), evidence))
    }

    fn peaks(&self) -> Judgement {
        let rows = self.efficiencies();
        let sweeps = rows.chunk_by(|a, b| a.0.points == b.0.points);
        let wide =
            sweeps.filter(|sweep| sweep[0].0.ranks < 4 && sweep[sweep.len() - 1].0.ranks > 16);
        let peaks: Vec<_> = wide
            .filter_map(|sweep| sweep.iter().max_by(|a, b| a.1.total_cmp(&b.1)))
            .map(|(row, _)| row.ranks)
            .collect();
        let near = peaks
            .iter()
            .filter(|ranks| (4..=16).contains(*ranks))
            .count();
        let evidence = format!(
            "Among parallel cells it peaks at P = {}, for M in ascending order. {}",
            listed(&peaks),
            self.basis()
        );
        (!peaks.is_empty())
            .then_some((2 * near > peaks.len(), evidence))
            .ok_or("efficiencies at P below 4 and above 16")
    }

    fn efficiency_rises(&self) -> Judgement {
        let rows = self.efficiencies();
        let series = |ranks: usize| {
            rows.iter()
                .filter(|(row, _)| row.ranks == ranks)
                .map(|(_, value)| *value)
                .collect()
        };
        let series: Vec<_> = self
            .variant
            .ranks
            .iter()
            .map(|&ranks| series(ranks))
            .collect();
        let (holds, steps) = trend(&series, true).ok_or("efficiencies at two values of M")?;
        let against = self
            .variant
            .ranks
            .iter()
            .zip(&series)
            .filter(|(_, values)| values.len() > 1 && values.last() <= values.first());
        let against = listed(against.map(|(ranks, _)| ranks));
        let exception = if against.is_empty() {
            against
        } else {
            format!(", but not from end to end at P = {against}")
        };
        Ok((
            holds,
            format!(
                "It {steps} from one M to the next{exception}. {}",
                self.basis()
            ),
        ))
    }

    /// Judged on the cache nearest to the core, with the others as further evidence.
    fn misses_fall(&self) -> Judgement {
        let cells: Vec<_> = self
            .cells()
            .filter(|cell| cell.key.instance == self.study.focus.instance)
            .collect();
        let judged = self.study.miss_events().into_iter().filter_map(|event| {
            let sweeps = cells.chunk_by(|a, b| a.key.points == b.key.points);
            let counts = |sweep: &[&CellAverage]| sweep.iter().filter_map(|cell| Some(misses(cell, event)?.0)).collect();
            let series: Vec<Vec<f64>> = sweeps.map(counts).collect();
            let (holds, steps) = trend(&series, false)?;
            let largest = series.iter().rfind(|values| values.len() > 1)?;
            let (from, to) = (count(largest[0]), count(largest[largest.len() - 1]));
            let (_, how) = cells.iter().find_map(|cell| misses(cell, event))?;
            Some((holds, format!("The {how} count of {event} {steps}, and at the largest M goes from {from} to {to}.")))
        });
        let (verdicts, evidence): (Vec<_>, Vec<_>) = judged.unzip();
        Ok((
            *verdicts.first().ok_or("cache misses at two values of P")?,
            evidence.join(" "),
        ))
    }

    fn bottleneck(&self) -> Judgement {
        let ranks = self
            .variant
            .ranks
            .last()
            .copied()
            .filter(|&ranks| ranks > 1)
            .ok_or("parallel runs")?;
        let (mut in_selection, mut in_all, mut has_selection) = (0.0, 0.0, false);
        for cell in self.cells().filter(|cell| cell.key.ranks == ranks) {
            let one = self
                .study
                .sequential(cell)
                .and_then(|one| one.detail.explanation.as_ref());
            let Some((one, many)) = one.zip(cell.detail.explanation.as_ref()) else {
                continue;
            };
            for times in &many.procedures {
                let ideal = one
                    .procedure(&times.name)
                    .map_or(0.0, |alone| alone.critical_s())
                    / ranks as f64;
                let lost = (times.critical_s() - ideal).max(0.0) / many.projected_s;
                has_selection |= is_selection(&times.name);
                in_selection += if is_selection(&times.name) { lost } else { 0.0 };
                in_all += lost;
            }
        }
        let share = (has_selection && in_all > 0.0)
            .then(|| in_selection / in_all)
            .ok_or("traces at P = 1 and at the largest P")?;
        Ok((
            share > 0.5,
            format!(
                "At P = {ranks}, selection has {} of that time on the projected critical path.",
                percent(share)
            ),
        ))
    }

    fn root_is_busiest(&self) -> Judgement {
        let cells: Vec<_> = self
            .cells()
            .filter(|cell| cell.key.ranks > 1)
            .filter_map(selection_by_rank)
            .collect();
        let busiest = cells
            .iter()
            .filter(|times| times[1..].iter().all(|other| *other < times[0]))
            .count();
        let evidence = format!(
            "It computes longest in {busiest} of {}, measured or projected.",
            counted(cells.len(), "cell")
        );
        (!cells.is_empty())
            .then_some((20 * busiest >= 19 * cells.len(), evidence))
            .ok_or("profiles of parallel runs")
    }
}
