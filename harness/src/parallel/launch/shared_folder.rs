//! Seeing files that other hosts have written.
//!
//! An NFS client that has looked for a name in vain goes on denying it for up to a minute. Opening
//! the folder makes it ask the server, so nothing here looks for a name.

use std::ffi::OsStr;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::interrupt;

/// Longer than NFS keeps a folder's attributes by default, which matters where it is mounted `nocto`.
const PATIENCE: Duration = Duration::from_secs(75);
/// A wait is mentioned once it has lasted this long.
const NOTICEABLE: Duration = Duration::from_secs(2);

/// How many of the names in `folder` are `wanted`.
pub(crate) fn count(folder: &Path, wanted: impl Fn(&OsStr) -> bool) -> usize {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| wanted(&entry.file_name())).count()
}

pub(super) fn has(folder: &Path, name: &str) -> bool {
    count(folder, |found| found == name) > 0
}

/// Waits for files that a launch must have written, since it succeeded.
pub(super) fn await_files(mut have_appeared: impl FnMut() -> bool) {
    let (started, mut is_mentioned) = (Instant::now(), false);
    while !have_appeared() && started.elapsed() < PATIENCE && interrupt::check().is_ok() {
        if !is_mentioned && started.elapsed() > NOTICEABLE {
            note!("Waiting for files from other hosts, which must share the results folder.");
            is_mentioned = true;
        }
        thread::sleep(Duration::from_millis(100));
    }
}
