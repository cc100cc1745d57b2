//! The step of `run` that certifies an experiment's instances, and keeps the certificates.

mod search;
mod sites;

use std::fmt::Write;
use std::fs;
use std::time::Instant;

use anyhow::{Result, ensure};
use femoea_analysis::paper::Certificate;
use femoea_analysis::parallel::results::{
    self, Layout, Record, Results, ResultsError, write_atomically,
};
use femoea_solver::certify::{Enclosure, Estimate, Options, Stop};
use femoea_solver::franchise::Instance;
use femoea_solver::{Problem, Source};

pub(crate) use search::enclose;
pub(crate) use sites::{SiteUnits, Sites};

use super::keys::Keys;
use crate::interrupt;
use crate::parallel::experiment::{Experiment, from_toml};
use crate::parallel::fingerprint;

/// Makes the certificates that are missing or out of date, if the experiment asks for them.
pub(crate) fn certify_instances(experiment: &Experiment, layout: &Layout) -> Result<()> {
    let Some(settings) = from_toml::<Keys>(&experiment.text)?.certify else {
        return Ok(());
    };
    let mut options = Options::default();
    options.gap = settings.gap;
    options.time_limit = settings
        .time_limit
        .map_or(options.time_limit, |limit| limit.0);
    let runs = Results::load(layout.root())?.runs;
    for instance in &experiment.instances {
        // An instance that only other programs run may be in any format.
        let source = Source::load(&instance.name, &experiment.base).ok();
        let Some((market, problem)) =
            (source.as_ref()).and_then(|source| Some((source.instance()?, source.problem())))
        else {
            note!(
                "note: {} is not a market, so iB&B cannot certify it",
                instance.name
            );
            continue;
        };
        // The certificate will carry the fingerprint from before the runs.
        let now = experiment.reload(instance)?;
        ensure!(
            now.fingerprint == instance.fingerprint,
            "{} changed while the experiment was running",
            instance.name
        );
        let own = runs
            .iter()
            .filter(|run| run.key.cell.instance() == Some(&instance.name));
        let subject = Subject {
            entry: results::Instance::new(&instance.name, &instance.fingerprint),
            market,
            problem,
            fronts: own.filter_map(Record::front).collect(),
            layout,
        };
        subject.update(&options)?;
    }
    Ok(())
}

/// One market of the experiment.
struct Subject<'a> {
    entry: results::Instance,
    market: &'a Instance,
    problem: &'a dyn Problem,
    /// Its runs' fronts, from the root of the results.
    fronts: Vec<String>,
    layout: &'a Layout,
}

impl Subject<'_> {
    fn update(&self, options: &Options) -> Result<()> {
        let counted = self.fingerprint_of_fronts()?;
        let (mut certificate, enclosure) = match self.cached(options)? {
            Some(certificate) if certificate.counted == counted => return Ok(()),
            Some(certificate) => (certificate, None),
            None => self
                .certify(options)
                .map(|(certificate, enclosure)| (certificate, Some(enclosure)))?,
        };
        // Boxes are too many to store, and at this gap they are found again in a moment.
        let mut at_paper_gap = options.clone();
        at_paper_gap.gap = Certificate::PAPER_GAP;
        let enclosure = match enclosure {
            Some(enclosure) if at_paper_gap == *options => enclosure,
            _ => self.enclose(&at_paper_gap)?,
        };
        self.count(&enclosure, &mut certificate)?;
        certificate.counted = counted;
        let path = Certificate::path(self.layout, &self.entry.name);
        Ok(write_atomically(&path, &serde_json::to_vec(&certificate)?)?)
    }

    /// The stored certificate, unless it has another gap or more time would improve it.
    fn cached(&self, options: &Options) -> Result<Option<Certificate>> {
        let stored = match Certificate::read(self.layout, &self.entry) {
            Err(ResultsError::Malformed { .. }) => None,
            other => other?,
        };
        Ok(stored.filter(|stored| {
            let was_cut_short = stored.stopped == Some(Stop::TimeLimit.to_string());
            stored.gap == options.gap
                && !(was_cut_short && stored.time_s < options.time_limit.as_secs_f64())
        }))
    }

    fn enclose(&self, options: &Options) -> Result<Enclosure> {
        let enclosure = enclose(&self.entry.name, self.market, options);
        interrupt::check()?;
        Ok(enclosure)
    }

    fn certify(&self, options: &Options) -> Result<(Certificate, Enclosure)> {
        let started = Instant::now();
        let enclosure = self.enclose(options)?;
        let mut certificate = Certificate::default();
        certificate.time_s = started.elapsed().as_secs_f64();
        certificate.format = Certificate::FORMAT;
        certificate.fingerprint.clone_from(&self.entry.fingerprint);
        certificate.gap = options.gap;
        certificate.stopped =
            (enclosure.stop() != Stop::Reached).then(|| enclosure.stop().to_string());
        certificate.boxes = enclosure.boxes().len();
        certificate.optimistic = enclosure.optimistic_corners().to_vec();
        certificate.pessimistic = enclosure.pessimistic_corners().to_vec();
        let estimate = Estimate::of(self.problem, &enclosure)?;
        certificate.dense_front = estimate.front;
        certificate.correction = estimate.correction;
        certificate.staircase = estimate.staircase;
        note!(
            "certified {} with {} boxes in {:.1} s ({})",
            self.entry.name,
            certificate.boxes,
            certificate.time_s,
            enclosure.stop()
        );
        Ok((certificate, enclosure))
    }

    fn count(&self, enclosure: &Enclosure, certificate: &mut Certificate) -> Result<()> {
        certificate.containment.clear();
        if !matches!(enclosure.stop(), Stop::Reached | Stop::Precision) {
            // Boxes wider than the paper's would flatter the runs.
            note!(
                "note: {} did not reach the paper's gap, so no points are counted",
                self.entry.name
            );
            return Ok(());
        }
        let mut first_fault = None;
        for front in &self.fronts {
            interrupt::check()?;
            let path = self.layout.root().join(front);
            match Sites::read(&path, self.market, Some(SiteUnits::Instance)) {
                Ok(sites) => {
                    _ = certificate
                        .containment
                        .insert(front.clone(), sites.inside(enclosure))
                }
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        if let Some(fault) = first_fault {
            let skipped = self.fronts.len() - certificate.containment.len();
            note!(
                "note: {skipped} of {} fronts cannot be checked against the boxes; {fault:#}",
                self.fronts.len()
            );
        }
        Ok(())
    }

    fn fingerprint_of_fronts(&self) -> Result<String> {
        let mut listing = String::new();
        for front in &self.fronts {
            let file = fs::metadata(self.layout.root().join(front)).ok();
            writeln!(
                listing,
                "{front} {:?}",
                file.map(|file| (file.len(), file.modified().ok()))
            )?;
        }
        Ok(fingerprint::of_text(&listing))
    }
}
