//! How a test finds what it needs from outside the repository, and says that it was skipped.
//!
//! ```no_run
//! let Some(valgrind) = femoea_testkit::program("valgrind") else { return };
//! ```

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, thread};

/// Says that this test, or a part of it, does not run for want of `what`, which no installation can
/// provide. `scripts/test` lists the lines of the file that `FEMOEA_TEST_SKIPS` names.
pub fn skip(what: &str) {
    let test = thread::current().name().unwrap_or("a test").to_owned();
    // Not `eprintln!`, which the test runner hides.
    let _ = writeln!(io::stderr(), "skipped: {test} needs {what}");
    if let Some(path) = env::var_os("FEMOEA_TEST_SKIPS") {
        let file = OpenOptions::new().create(true).append(true).open(path);
        file.and_then(|mut file| file.write_all(format!("{what}\t{test}\n").as_bytes()))
            .expect("FEMOEA_TEST_SKIPS names a file that can be written");
    }
}

/// Returns `present`. A test that lacks a tool is skipped, except under CI, where it fails.
#[track_caller]
pub fn need(what: &str, present: bool) -> bool {
    if !present {
        assert!(!is_set("CI"), "CI needs {what}");
        skip(what);
    }
    present
}

/// Whether to run a test that takes long, as `scripts/test --all` and CI do.
pub fn thorough() -> bool {
    let wanted = is_set("FEMOEA_TEST_ALL") || is_set("CI");
    if !wanted {
        skip("time");
    }
    wanted
}

/// Where a program is. This also looks where daemons are, which is seldom on a user's PATH.
pub fn installed(program: &str) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).chain(["/usr/sbin".into()]);
    folders
        .map(|folder| folder.join(program))
        .find(|path| path.is_file())
}

/// A program that the test [`need`]s.
#[track_caller]
pub fn program(name: &str) -> Option<PathBuf> {
    let path = installed(name);
    need(name, path.is_some());
    path
}

/// The path in a variable that `scripts/test --all` sets, and that the test [`need`]s.
#[track_caller]
pub fn provided(what: &str, variable: &str) -> Option<PathBuf> {
    let path = env::var_os(variable).map(PathBuf::from);
    need(&format!("{what} ({variable})"), path.is_some());
    path
}

/// A Python with the packages of `scripts/requirements.txt`.
#[track_caller]
pub fn python() -> Option<PathBuf> {
    provided("Python packages", "FEMOEA_TEST_PYTHON")
}

/// The folder of files under other people's licences. Not even CI can count on having it.
pub fn outside_data() -> Option<PathBuf> {
    if !is_set("FEMOEA_TEST_DATA") {
        skip("outside data (FEMOEA_TEST_DATA)");
        return None;
    }
    env::var_os("FEMOEA_TEST_DATA").map(PathBuf::from)
}

fn is_set(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| !value.is_empty() && value != "false")
}
