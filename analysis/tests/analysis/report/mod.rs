//! Reports of invented results, read back as their users would read them.

mod axes;
mod causes;
mod certificates;
mod faults;
mod intervals;
mod names;
mod page;
mod paper;
mod synthetic;
mod table1;
mod variants;

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

use femoea_analysis::paper::Settings;
use femoea_analysis::parallel::results::Manifest;
use femoea_analysis::report::{self, Summary};
use synthetic::Run;
use tempfile::TempDir;

type Row = HashMap<String, String>;

/// A folder of results with its report.
struct Report {
    dir: TempDir,
    summary: Summary,
}

fn stored(manifest: &Manifest, adjust: impl Fn(&mut Run)) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    synthetic::store(dir.path(), manifest, adjust);
    dir
}

fn beside_the_paper(manifest: &mut Manifest, calibrated_on: Option<usize>) {
    let mut settings = Settings::default();
    (settings.compare_with_paper, settings.calibrated_on) = (true, calibrated_on);
    settings.store(manifest);
}

impl Report {
    fn of(manifest: &Manifest, adjust: impl Fn(&mut Run)) -> Self {
        Self::from(stored(manifest, adjust))
    }

    fn from(dir: TempDir) -> Self {
        Self {
            summary: report::write(dir.path()).unwrap(),
            dir,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join("report").join(name)
    }

    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The words of a page or a figure, with a space wherever there was a tag.
    fn words(&self, name: &str) -> String {
        let text = self.text(name);
        let between_tags = text
            .split('<')
            .filter_map(|part| Some(part.split_once('>')?.1));
        let words: Vec<_> = between_tags.flat_map(str::split_whitespace).collect();
        words
            .join(" ")
            .replace("&#x2f;", "/")
            .replace("&#x27;", "'")
            .replace("&amp;", "&")
    }

    #[track_caller]
    fn assert_says(&self, name: &str, expected: &str) {
        let words = self.words(name);
        let readable: Vec<_> = words.split(' ').filter(|word| word.len() < 60).collect();
        assert!(
            words.contains(expected),
            "{name} lacks {expected:?}:\n{}",
            readable.join(" ")
        );
    }
}

#[track_caller]
fn assert_close(found: &str, expected: f64) {
    let value: f64 = found.parse().unwrap_or(f64::NAN);
    assert!(
        (value - expected).abs() <= 1e-9 * expected.abs(),
        "{found:?} is not {expected}"
    );
}

/// What another tool prints, or `None` where it is not installed.
fn output_of(command: &mut Command) -> Option<String> {
    let Ok(output) = command.stdin(std::process::Stdio::null()).output() else {
        femoea_testkit::need(&command.get_program().to_string_lossy(), false);
        return None;
    };
    let [printed, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{command:?}\n{printed}\n{errors}");
    Some(printed.into_owned())
}

fn python() -> Option<Command> {
    femoea_testkit::python().map(Command::new)
}
