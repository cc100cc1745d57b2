//! Hashes that tell whether two runs had the same program and the same instance.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

pub(crate) fn of_text(text: &str) -> String {
    finish(Sha256::new_with_prefix(text))
}

fn of_file(path: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut File::open(path)?, &mut hasher)?;
    Ok(finish(hasher))
}

/// The first 64 bits, which are plenty against accidents and fit in a message.
fn finish(hasher: Sha256) -> String {
    format!("{:.16x}", hasher.finalize())
}

/// A file that has to stay as it is while runs depend on it.
#[derive(Clone, Debug)]
pub(crate) struct Watched {
    path: PathBuf,
    stamp: [i64; 4],
    pub(crate) fingerprint: String,
}

impl Watched {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        let read = || {
            io::Result::Ok(Self {
                path: path.to_owned(),
                stamp: stamp(path)?,
                fingerprint: of_file(path)?,
            })
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    /// Costs one `stat`, unless the file was touched.
    pub(crate) fn ensure_unchanged(&self) -> Result<()> {
        let same = stamp(&self.path).is_ok_and(|now| now == self.stamp)
            || of_file(&self.path).is_ok_and(|now| now == self.fingerprint);
        ensure!(
            same,
            "{} changed while the experiment was running; the runs from before the change are \
             stored, so put it back or run again to choose what happens to them",
            self.path.display()
        );
        Ok(())
    }
}

fn stamp(path: &Path) -> io::Result<[i64; 4]> {
    let file = fs::metadata(path)?;
    let (inode, size) = (file.ino().cast_signed(), file.size().cast_signed());
    Ok([inode, size, file.ctime(), file.ctime_nsec()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fingerprint_is_the_start_of_sha_256() {
        assert_eq!(of_text("abc"), "ba7816bf8f01cfea");
    }

    #[test]
    fn a_file_may_be_saved_again_but_not_changed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("solver");
        fs::write(&path, "one").unwrap();
        let watched = Watched::new(&path).unwrap();
        fs::write(&path, "one").unwrap();
        watched.ensure_unchanged().unwrap();
        fs::write(&path, "another").unwrap();
        assert!(watched.ensure_unchanged().is_err());
    }
}
