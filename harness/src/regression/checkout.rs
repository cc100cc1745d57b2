//! A revision's files in a folder of ours.
//!
//! `git worktree` would leave entries in the user's repository. The folder is therefore a
//! repository of its own, which borrows the user's objects for reading.

use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use anyhow::{Context, Result};

use super::git::{Repository, Revision, git, path_of};

/// Makes `folder` hold `revision` and nothing else. A file that is already right is not touched, so
/// that a build system does not rebuild it.
pub(super) fn check_out(repository: &Repository, revision: &Revision, folder: &Path) -> Result<()> {
    // Real times tell `make` that an untracked binary is stale. In a folder that was built in
    // before, they would hide a change from it.
    let keep_times = !folder.exists();
    check_out_commit(repository, &revision.commit.id, folder)?;
    for (path, _) in &revision.changes {
        let (from, to) = (repository.root.join(path), folder.join(path));
        let copied = clear_way(folder, path).and_then(|()| copy(&from, &to, keep_times));
        copied.with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))?;
    }
    Ok(())
}

fn check_out_commit(repository: &Repository, commit: &str, folder: &Path) -> Result<()> {
    let own = folder.join(".git");
    remove(&own).and_then(|()| fs::create_dir_all(folder))?;
    let format = format!(
        "--object-format={}",
        repository.text(&["rev-parse", "--show-object-format"])?
    );
    git(folder, &["init", "--quiet", "--template=", &format])?;
    let theirs = |name| {
        let path = git(&repository.root, &["rev-parse", "--git-path", name])?;
        anyhow::Ok(repository.root.join(path_of(&path)))
    };
    fs::write(
        own.join("objects/info/alternates"),
        theirs("objects")?.as_os_str().as_bytes(),
    )?;
    if let Ok(boundary) = fs::read(theirs("shallow")?) {
        fs::write(own.join("shallow"), boundary)?;
    }
    // Naming the repository keeps git from ever falling back on one that encloses the cache.
    let here = |arguments: &[&str]| {
        git(
            folder,
            &[&["--git-dir=.git", "--work-tree=."], arguments].concat(),
        )
    };
    here(&["reset", "--quiet", commit, "--"])?;
    // Status 1 only says that some files differ.
    let _ = here(&["update-index", "-q", "--refresh"]);
    here(&["reset", "--quiet", "--hard", "--no-recurse-submodules"])?;
    here(&["clean", "--quiet", "-ffdx"])?;

    for entry in here(&["ls-files", "--stage", "-z"])?.split(|&byte| byte == 0) {
        let Some(link) = entry.strip_prefix(b"160000 ") else {
            continue;
        };
        let mut parts = link.splitn(2, |&byte| byte == b'\t');
        let (facts, path) = (
            parts.next().unwrap_or_default(),
            path_of(parts.next().unwrap_or_default()),
        );
        let submodule = Repository {
            root: repository.root.join(path),
        };
        if submodule.root.join(".git").exists() {
            let facts = String::from_utf8_lossy(facts);
            check_out_commit(
                &submodule,
                facts.split(' ').next().unwrap_or_default(),
                &folder.join(path),
            )
            .with_context(|| format!("submodule {}", path.display()))?;
        }
    }
    Ok(())
}

/// Removes `path`, and any file or link that stands where one of its folders belongs. A link there
/// could lead out of the checkout.
fn clear_way(folder: &Path, path: &Path) -> io::Result<()> {
    let mut at = folder.to_owned();
    for part in path {
        at.push(part);
        if !at.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            break;
        }
    }
    remove(&at)
}

fn copy(from: &Path, to: &Path, keep_time: bool) -> io::Result<()> {
    let Some(source) = from
        .symlink_metadata()
        .ok()
        .filter(|it| it.is_file() || it.is_symlink())
    else {
        return Ok(());
    };
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    if source.is_symlink() {
        return std::os::unix::fs::symlink(from.read_link()?, to);
    }
    fs::copy(from, to)?;
    if keep_time {
        File::open(to)?.set_modified(source.modified()?)?;
    }
    Ok(())
}

pub(super) fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}
