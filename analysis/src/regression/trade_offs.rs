//! Changes that are not what they seem, once the other quantities are known.

use super::{Finding, Metric, Reason, Verdict};

fn find(findings: &[Finding], metric: Metric) -> Option<&Finding> {
    findings.iter().find(|finding| finding.metric == metric)
}

/// Amends the findings of a cell, given those of the cell that has its T(1).
pub(super) fn weigh(findings: &mut [Finding], sequential: &[Finding]) {
    use Verdict::{Improvement, Inconclusive, NoChange, Regression};

    let verdict = |findings, metric| find(findings, metric).map(|finding| finding.verdict);
    let one_rank = verdict(sequential, Metric::Time);
    let front = verdict(findings, Metric::Hypervolume);
    let by_time_alone = match find(findings, Metric::Time) {
        Some(time) if time.is_cleared() => NoChange,
        time => time.map_or(Inconclusive, |time| time.verdict),
    };
    for finding in findings {
        let (verdict, reason) = match (finding.metric, finding.verdict) {
            (Metric::Efficiency, Improvement) if one_rank == Some(Regression) => {
                (Regression, Reason::SlowerSequential)
            }
            (Metric::Efficiency, Regression) if one_rank == Some(Improvement) => {
                (by_time_alone, Reason::FasterSequential)
            }
            (Metric::Time, Improvement) if front == Some(Regression) => {
                (Regression, Reason::WorseFront)
            }
            _ => continue,
        };
        (finding.verdict, finding.reason) = (verdict, Some(reason));
    }
}
