//! `femoea indicators`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use femoea_analysis::optimiser::front::{
    self, Decimal, FrontFile, Maximise, ReadError, ReadOptions,
};
use femoea_analysis::optimiser::indicators::{Scale, Summary};
use femoea_analysis::parallel::delimited::same;
use femoea_analysis::parallel::results::ObjectiveColumn;

use crate::exit::Exit;
use crate::optimiser::table_file;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Front files: a row a point, with sets split by blank lines, remarks or a column
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The hypervolume's bound, in the file's own signs [default: the worst values of all sets]
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = finite)]
    reference_point: Option<Vec<f64>>,
    /// The best known front, for IGD, IGD+, epsilon and spread
    #[arg(long, value_name = "FILE")]
    reference_set: Option<PathBuf>,
    /// Larger is better: in every objective, or with `=` in those columns only
    #[arg(long, alias = "maximize", value_name = "COLUMNS", value_delimiter = ',', num_args = 0.., require_equals = true)]
    maximise: Option<Vec<String>>,
    /// The objectives, by name or by position from 1 [default: found from the header, or all]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    columns: Vec<String>,
    /// The column, or columns, that say which set a row belongs to
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    set_column: Vec<String>,
    /// Measure all sets of a file as one
    #[arg(long)]
    union: bool,
    /// Scale each objective from 0 at its best to 1 at its worst, in the reference set or else in
    /// all sets; --reference-point is then on that scale
    #[arg(long, alias = "normalize")]
    normalise: bool,
    /// Leave out, and count, rows that are marked as failed or lack a finite objective
    #[arg(long)]
    skip_failed: bool,
    /// Leave out, and count, rows that violate a constraint
    #[arg(long)]
    skip_infeasible: bool,
    /// Measure the failed and infeasible rows that are not skipped
    #[arg(long)]
    keep_all: bool,
    /// The columns that are at most 0 in a feasible row [default: found from the header]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    constraint_columns: Vec<String>,
    /// The first row names the columns, even if with numbers
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is a point
    #[arg(long)]
    no_header: bool,
    /// The decimal mark; the other mark then groups thousands [default: found from the numbers]
    #[arg(long, value_parser = table_file::decimal_mark(), conflicts_with = "decimal_comma")]
    decimal: Option<Decimal>,
    /// Read 1,234 as a decimal even where the comma could separate thousands
    #[arg(long)]
    decimal_comma: bool,
    /// Print an array with an object for each set
    #[arg(long)]
    json: bool,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    let value = text
        .trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite());
    value.ok_or("give a finite number for each objective, such as 1.1,1.1")
}

impl Args {
    fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.columns.clone_from(&self.columns);
        options.set_columns.clone_from(&self.set_column);
        options.decimal_comma = self.decimal_comma;
        options.decimal = self.decimal;
        options.header = (self.header || self.no_header).then_some(self.header);
        options.dimension = self.reference_point.as_ref().map(Vec::len);
        options.union = self.union;
        options.skip_failed = self.skip_failed;
        options.skip_infeasible = self.skip_infeasible;
        options.keep_all = self.keep_all;
        options
            .constraint_columns
            .clone_from(&self.constraint_columns);
        options.maximise = match self.maximise.as_deref() {
            None => Maximise::Detected,
            Some([]) => Maximise::All,
            Some(columns) => Maximise::Columns(columns.to_vec()),
        };
        options
    }
}

pub(crate) fn run(args: &Args) -> Result<Exit> {
    // What holds for all files.
    let mut shared = Vec::new();
    let mut options = args.read_options();
    if let Some(declared) = declared_beside(&args.files[0]).filter(|_| args.columns.is_empty()) {
        options.columns = declared.columns;
        if args.maximise.is_none() {
            options.maximise = declared.maximise;
        }
        shared.push("note: the objectives are those of the run.json beside front.csv".to_owned());
    }
    let names = Vec::from_iter(args.files.iter().map(|path| path.display().to_string()));
    let mut files = vec![load(&args.files[0], |text| front::read(text, &options))?];
    for (path, name) in args.files.iter().zip(&names).skip(1) {
        let file = load(path, |text| front::read_like(text, &files[0], &options))?;
        shared.extend(compare([(&names[0], &files[0]), (name, &file)])?);
        files.push(file);
    }
    let (first, name) = (&files[0], &names[0]);
    if let Some(point) = &args.reference_point {
        ensure!(
            point.len() == first.objectives.len(),
            "--reference-point has {} value(s), but {name} has {} objective(s); give one for \
             each, or choose the objectives with --columns",
            point.len(),
            first.objectives.len()
        );
    }
    let mut reference_set = None;
    if let Some(path) = &args.reference_set {
        let file = load(path, |text| {
            front::read_reference_file(text, first, &args.read_options())
        })?;
        shared.extend((file.notes.iter()).map(|note| format!("note: {}: {note}", path.display())));
        let points = file.into_union();
        ensure!(
            !points.is_empty(),
            "{}: every row was skipped",
            path.display()
        );
        reference_set = Some(points);
    }
    let mut sets = files.iter().flat_map(|file| &file.sets);
    ensure!(
        sets.any(|set| !set.points.is_empty()) || args.reference_point.is_some(),
        "{name}: every row was skipped, so no point is left to measure"
    );

    let named = Vec::from_iter(names.iter().map(String::as_str).zip(&files));
    let scale = if args.normalise {
        Scale::Normalised
    } else {
        Scale::AsGiven
    };
    let point = args.reference_point.as_deref();
    let mut summaries = Summary::of_files(&named, point, reference_set.as_ref(), scale);
    shared.extend(remarks(args, &summaries));
    for (name, file) in &named {
        file.notes
            .iter()
            .for_each(|note| note!("note: {name}: {note}"));
    }
    shared.iter().for_each(|remark| note!("{remark}"));
    if args.json {
        let notes = shared
            .iter()
            .map(|it| it.trim_start_matches("note: ").to_owned());
        summaries
            .iter_mut()
            .for_each(|it| it.notes.extend(notes.clone()));
        say!("{}", serde_json::to_string_pretty(&summaries)?)?;
    } else {
        output::print(Summary::table(first, &summaries))?;
    }
    Ok(Exit::Success)
}

/// The objectives of a run's `front.csv`, where its headings would give others. A command problem
/// may call its variables and objectives anything.
fn declared_beside(path: &Path) -> Option<ReadOptions> {
    #[derive(serde::Deserialize)]
    struct Run {
        objectives: Vec<ObjectiveColumn>,
    }
    path.file_name().filter(|name| *name == "front.csv")?;
    let run = std::fs::read(path.with_file_name("run.json")).ok()?;
    let Run { objectives } = serde_json::from_slice(&run).ok()?;
    let declared = || objectives.iter().map(|it| (it.name.clone(), it.maximised));
    let guess = load(path, |text| front::read(text, &ReadOptions::default()));
    let is_right = |file: FrontFile| {
        declared().eq(file
            .objectives
            .iter()
            .map(|it| (it.name.clone(), it.maximised)))
    };
    (!objectives.is_empty() && !guess.is_ok_and(is_right))
        .then(|| ReadOptions::for_objectives(&objectives))
}

/// Reads a file that has only one plausible reading.
fn load(path: &Path, read: impl Fn(&str) -> Result<FrontFile, ReadError>) -> Result<FrontFile> {
    let file = read(&table_file::read(path)?).with_context(|| path.display().to_string())?;
    if !file.doubts.is_empty() {
        bail!("{}: {}", path.display(), file.doubts.join("\nAlso, "));
    }
    Ok(file)
}

/// Refuses two files whose objectives point different ways, and warns if they have other names.
fn compare([(a, first), (b, other)]: [(&str, &FrontFile); 2]) -> Result<Option<String>> {
    let pairs = || first.objectives.iter().zip(&other.objectives);
    if let Some((ours, theirs)) = pairs().find(|(a, b)| a.maximised != b.maximised) {
        bail!(
            "of {:?} in {a} and {:?} in {b}, only one is maximised; say which objectives are with --maximise",
            ours.name,
            theirs.name
        );
    }
    let are_named = first.header_line.is_some() && other.header_line.is_some();
    let differing = pairs().find(|(a, b)| are_named && !same(&a.name, &b.name));
    Ok(differing.map(|(ours, theirs)| {
        format!(
            "warning: {:?} in {b} was taken for {:?} in {a}",
            theirs.name, ours.name
        )
    }))
}

/// What the reference point and the scale do to the figures.
fn remarks(args: &Args, summaries: &[Summary]) -> Vec<String> {
    let mut remarks = Vec::new();
    if args.reference_point.is_none() {
        remarks.push(
            "note: the reference point is the worst value of each objective; to compare \
             hypervolumes between commands, give them one --reference-point"
                .to_owned(),
        );
    }
    let mut empty = summaries
        .iter()
        .filter(|summary| summary.hypervolume == 0.0);
    if let Some(first) = empty.next() {
        let others = match empty.count() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let advice = match args.reference_point {
            Some(_) => "are --reference-point and --maximise right?",
            None => "give a --reference-point beyond the points, and check the objectives' columns",
        };
        remarks.push(format!(
            "warning: the hypervolume of set {:?}{others} is zero, as no point is better than the \
             reference point in every objective; {advice}",
            first.set
        ));
    }
    if let Some(scale) = &summaries[0].normalisation {
        let ranges = scale
            .best
            .iter()
            .zip(&scale.worst)
            .zip(&summaries[0].objectives);
        let flat = ranges.filter(|((best, worst), _)| best == worst);
        remarks.extend(flat.map(|(_, name)| {
            format!("warning: {name:?} has one value, so it was shifted and not scaled")
        }));
    }
    remarks
}
