//! `femoea certify`: iB&B on one instance.

use std::fmt::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use femoea_analysis::paper::Containment;
use femoea_analysis::parallel::results::write_atomically;
use femoea_solver::Source;
use femoea_solver::certify::{Enclosure, Options, Stop};
use serde::Serialize;

use crate::exit::Exit;
use crate::interrupt;
use crate::paper::certification::{SiteUnits, Sites, enclose};

const MEGABYTE: usize = 1_000_000;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Args {
    /// An instance file, or a built-in market such as q50-r10-k4
    instance: String,
    /// Stop when (high - low) / low is this small; the paper's is 0.006
    #[arg(long, value_name = "G", value_parser = positive, default_value_t = Options::default().gap)]
    gap: f64,
    /// The market share and profit that the hypervolume is measured from [default: the nadir]
    #[arg(long, value_name = "A,B", value_parser = pair, allow_hyphen_values = true)]
    reference_point: Option<[f64; 2]>,
    /// Count the points of this front.csv or sites.csv that lie inside the boxes
    #[arg(long, value_name = "FILE")]
    front: Option<PathBuf>,
    /// The units of --front [default: by its headings, and by where its sites lie]
    #[arg(long, value_name = "UNITS", requires = "front")]
    front_units: Option<SiteUnits>,
    /// Write the boxes to this CSV file
    #[arg(long, value_name = "FILE")]
    boxes: Option<PathBuf>,
    /// Stop after this long, with a wider interval
    #[arg(long, value_name = "SECONDS", value_parser = positive, default_value_t = Options::default().time_limit.as_secs_f64())]
    time_limit: f64,
    /// Stop before the boxes take more than this, with a wider interval
    #[arg(long, value_name = "MB", value_parser = positive, default_value_t = (Options::default().memory_limit / MEGABYTE) as f64)]
    memory_limit: f64,
    /// The threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Outcome {
    /// Market share and profit, in their natural sign.
    reference_point: [f64; 2],
    hypervolume: [f64; 2],
    /// Infinite, and so `null`, while the lower bound is zero.
    gap: f64,
    /// Why the gap is wider than was asked.
    stopped: Option<String>,
    boxes: usize,
    time_s: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    front: Option<Containment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    front_units: Option<SiteUnits>,
    /// Whether the whole front is the reference point.
    one_point: bool,
    /// What was guessed, or could not be made sure.
    notes: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<Exit> {
    let source = Source::load(&args.instance, Path::new(""))?;
    let instance = source.instance().with_context(|| {
        format!("{} is a standard problem or a command problem, and iB&B certifies markets; give an instance file, or a name such as q50-r10-k4", args.instance)
    })?;
    let read = |path| Sites::read(path, instance, args.front_units);
    let sites = args.front.as_deref().map(read).transpose()?;

    let started = Instant::now();
    let enclosure = {
        // Ctrl-C is one more limit: what has been proved so far is still printed.
        let _guard = interrupt::defer();
        enclose(&args.instance, instance, &args.options())
    };
    let stop = enclosure.stop();
    let reference = enclosure.reference_point().with_context(|| {
        format!("{}: no point was proved feasible ({stop}), so there is no nadir; give --reference-point", args.instance)
    })?;
    let outcome = Outcome {
        reference_point: negated(reference),
        hypervolume: enclosure.hypervolume(reference),
        gap: enclosure.gap(),
        stopped: (stop != Stop::Reached).then(|| stop.to_string()),
        boxes: enclosure.boxes().len(),
        time_s: started.elapsed().as_secs_f64(),
        front: sites.as_ref().map(|sites| sites.inside(&enclosure)),
        front_units: sites.as_ref().map(|sites| sites.units),
        one_point: enclosure.is_one_point(),
        notes: notes(args, instance.units.is_some(), sites.as_ref(), &enclosure),
    };
    if args.json {
        say!("{}", serde_json::to_string(&outcome)?)?;
    } else {
        print(&outcome)?;
    }
    outcome.notes.iter().for_each(|note| note!("note: {note}"));
    warn(&outcome, stop);
    if let Some(path) = &args.boxes {
        write_atomically(path, boxes_csv(&enclosure)?.as_bytes())?;
    }
    Ok(Exit::Success)
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.gap = self.gap;
        options.reference_point = self.reference_point.map(negated);
        options.time_limit = Duration::try_from_secs_f64(self.time_limit).unwrap_or(Duration::MAX);
        options.memory_limit = (self.memory_limit * MEGABYTE as f64) as usize;
        if let Some(threads) = self
            .threads
            .and_then(|threads| NonZeroUsize::new(threads.into()))
        {
            options.threads = threads;
        }
        options
    }
}

/// Numbers are printed in full, because rounding a bound could make it false.
fn print(outcome: &Outcome) -> Result<()> {
    let ([share, profit], [low, high]) = (outcome.reference_point, outcome.hypervolume);
    say!("reference point  market share {share:?}, profit {profit:?}")?;
    say!("hypervolume      [{low:?}, {high:?}]")?;
    if outcome.gap.is_finite() {
        say!("gap              {:.4} %", 100.0 * outcome.gap)?;
    } else {
        say!("gap              n/a, as the lower bound is zero")?;
    }
    say!("boxes            {}", outcome.boxes)?;
    say!("time             {:.2} s", outcome.time_s)?;
    if let Some(Containment { points, contained }) = outcome.front {
        say!("front            {contained} of {points} points lie inside the boxes")?;
    }
    Ok(())
}

fn notes(
    args: &Args,
    has_units: bool,
    sites: Option<&Sites>,
    enclosure: &Enclosure,
) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some((path, sites)) = args.front.as_ref().zip(sites) {
        let mut of_file = sites.notes.clone();
        if sites.units == SiteUnits::User && args.front_units.is_none() {
            of_file.push(
                "its sites were read in your units, as in sites.csv; see --front-units".into(),
            );
        }
        if sites.strays > 0 {
            let count = sites.strays;
            of_file.push(format!("{count} of its sites lie outside `region` or `quality`; is it a front of this instance, in its units?"));
        }
        notes.extend(
            of_file
                .iter()
                .map(|note| format!("{}: {note}", path.display())),
        );
    }
    if has_units {
        notes.push("the reference point, the hypervolume and the boxes are in the instance's units, as front.csv is".into());
    }
    if args.reference_point.is_none() && !enclosure.found_nadir() {
        notes.push("the reference point is the nadir of the best points that were met, but was not proved to be within the gap of the true nadir".into());
    }
    notes
}

fn warn(outcome: &Outcome, stop: Stop) {
    let remedy = match stop {
        _ if outcome.one_point => {
            return note!(
                "warning: the front is one point, the reference point above; a single point has no hypervolume from its own nadir, so give a --reference-point below it"
            );
        }
        Stop::Reached if outcome.hypervolume[1] == 0.0 => {
            return note!(
                "warning: no feasible point beats the reference point, which is the least market share and profit that count"
            );
        }
        Stop::Reached => return,
        Stop::TimeLimit => "; raise --time-limit or --gap",
        Stop::MemoryLimit => "; raise --memory-limit or --gap",
        Stop::Precision => "; if the front is a single point, give a --reference-point below it",
        _ => "",
    };
    note!(
        "warning: stopped early ({stop}), so the interval holds but is wider than was asked{remedy}"
    );
}

fn boxes_csv(enclosure: &Enclosure) -> Result<String> {
    let mut text = String::from("x_min,x_max,y_min,y_max,quality_min,quality_max\n");
    for sides in enclosure.boxes() {
        writeln!(
            text,
            "{}",
            sides
                .map(|[low, high]| format!("{low:?},{high:?}"))
                .join(",")
        )?;
    }
    Ok(text)
}

fn negated(point: [f64; 2]) -> [f64; 2] {
    point.map(|value| 0.0 - value)
}

fn finite(text: &str) -> Option<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

fn positive(text: &str) -> Result<f64, &'static str> {
    finite(text)
        .filter(|&value| value > 0.0)
        .ok_or("give a positive number")
}

fn pair(text: &str) -> Result<[f64; 2], &'static str> {
    let both = text
        .split_once(',')
        .and_then(|(a, b)| Some([finite(a)?, finite(b)?]));
    both.ok_or("give a market share and a profit, as in 71.8,-15.5")
}
