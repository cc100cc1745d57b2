//! Questions to the user's repository. No command here writes to it.

use std::ffi::OsStr;
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use femoea_analysis::parallel::regression::history::Commit;

use crate::interrupt;
use crate::parallel::fingerprint::{self, Watched};

/// The names by which a user asks for the uncommitted work tree.
const WORK_TREE: [&str; 2] = [".", "WORKTREE"];

/// Within a git hook these point at the user's repository, whatever the directory.
pub(super) const LOCATING_VARIABLES: [&str; 6] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_COMMON_DIR",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
];

/// Runs git in `folder`, and returns what it printed without the last line end.
pub(super) fn git(folder: &Path, arguments: &[impl AsRef<OsStr>]) -> Result<Vec<u8>> {
    let mut command = Command::new("git");
    // Without the first option, `status` refreshes the index on disk.
    command.args([
        "--no-optional-locks",
        "-c",
        "core.hooksPath=/dev/null",
        "-c",
        "core.fsmonitor=false",
    ]);
    for variable in LOCATING_VARIABLES {
        command.env_remove(variable);
    }
    let output = command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::null())
        .output();
    interrupt::check()?;
    let mut output = output.context("cannot run git; is it installed?")?;
    ensure!(
        output.status.success(),
        "git: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    output.stdout.pop_if(|last| *last == b'\n');
    Ok(output.stdout)
}

pub(super) fn path_of(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

/// A commit, perhaps with the work tree's uncommitted changes on top.
#[derive(Clone, Debug)]
pub(crate) struct Revision {
    pub(crate) commit: Commit,
    /// What the user called it.
    name: String,
    /// The paths that differ from the commit, each with a hash of its present state.
    pub(super) changes: Vec<(PathBuf, String)>,
}

impl Revision {
    /// Text that differs whenever the files do.
    pub(super) fn key(&self) -> String {
        format!("{} {:?}", self.commit.id, self.changes)
    }
}

impl From<Commit> for Revision {
    fn from(commit: Commit) -> Self {
        Self {
            name: commit.id.clone(),
            commit,
            changes: Vec::new(),
        }
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = self.commit.short();
        match self.name.as_str() {
            name if WORK_TREE.contains(&name) => {
                write!(
                    f,
                    "the work tree ({short} and {} changed file(s))",
                    self.changes.len()
                )
            }
            name if self.commit.id.starts_with(name) => f.write_str(short),
            name => write!(f, "{name} ({short})"),
        }
    }
}

pub(crate) struct Repository {
    /// The top of its work tree, without symbolic links.
    pub(super) root: PathBuf,
}

impl Repository {
    pub(crate) fn containing(folder: &Path) -> Result<Self> {
        let root = git(folder, &["rev-parse", "--show-toplevel"])
            .context("run this inside the git repository whose revisions are to be measured")?;
        Ok(Self {
            root: path_of(&root).canonicalize()?,
        })
    }

    pub(super) fn text(&self, arguments: &[&str]) -> Result<String> {
        Ok(String::from_utf8_lossy(&git(&self.root, arguments)?).into_owned())
    }

    /// Whether the ancestors of any of `commits` are cut off, so that its depth is too small.
    pub(super) fn is_shallow(&self, commits: &[Commit]) -> Result<bool> {
        let ids = commits.iter().map(|commit| commit.id.as_str());
        let question = ["rev-list", "--max-parents=0"]
            .into_iter()
            .chain(ids)
            .chain(["--"]);
        let roots = self.text(&Vec::from_iter(question))?;
        for root in roots.lines() {
            let object = self.text(&["cat-file", "commit", root])?;
            if object
                .lines()
                .nth(1)
                .is_some_and(|it| it.starts_with("parent "))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(crate) fn revision(&self, name: &str) -> Result<Revision> {
        let is_work_tree = WORK_TREE.contains(&name);
        Ok(Revision {
            commit: self.commit(if is_work_tree { "HEAD" } else { name })?,
            name: name.to_owned(),
            changes: if is_work_tree {
                self.changes()?
            } else {
                Vec::new()
            },
        })
    }

    pub(crate) fn commit(&self, name: &str) -> Result<Commit> {
        let wanted = format!("{name}^{{commit}}");
        let Ok(id) = self.text(&[
            "rev-parse",
            "--verify",
            "--quiet",
            "--end-of-options",
            &wanted,
        ]) else {
            interrupt::check()?;
            bail!(
                "unknown revision {name:?} in {}; check the name, or fetch it if the clone is shallow",
                self.root.display()
            );
        };
        let facts = self.text(&[
            "rev-list",
            "-1",
            "--no-commit-header",
            "--format=%cI %s",
            &id,
            "--",
        ])?;
        let (date, subject) = facts.split_once(' ').unwrap_or((&facts, ""));
        let mut commit = Commit::default();
        commit.depth = self.text(&["rev-list", "--count", &id, "--"])?.parse()?;
        (commit.id, commit.date, commit.subject) = (id, date.to_owned(), subject.to_owned());
        Ok(commit)
    }

    /// The commits of `A..B` with both ends, of `..B` from the first, or the one commit named.
    /// They follow first parents, oldest first. With `paths`, only those between the ends count
    /// that change one.
    pub(crate) fn range(&self, range: &str, paths: &[String]) -> Result<Vec<Commit>> {
        let Some((first, last)) = range.split_once("..") else {
            return Ok(vec![self.commit(range)?]);
        };
        let last = self.commit(if last.is_empty() { "HEAD" } else { last })?;
        let first = (!first.is_empty())
            .then(|| self.commit(first))
            .transpose()?;
        let span = match &first {
            Some(first) => {
                let is_ancestor = self.text(&["merge-base", "--is-ancestor", &first.id, &last.id]);
                let (old, new) = (first.short(), last.short());
                ensure!(
                    is_ancestor.is_ok(),
                    "{old} is not an ancestor of {new}; name the older one first"
                );
                format!("{}..{}", first.id, last.id)
            }
            None => last.id.clone(),
        };
        let mut arguments = vec!["rev-list", "--first-parent", "--reverse", &span, "--"];
        arguments.extend(paths.iter().map(String::as_str));
        let between: Result<Vec<_>> = self
            .text(&arguments)?
            .lines()
            .map(|id| self.commit(id))
            .collect();
        let mut commits: Vec<Commit> = first.into_iter().chain(between?).chain([last]).collect();
        commits.dedup();
        Ok(commits)
    }

    /// Modified, staged, deleted and untracked files, but no ignored ones.
    fn changes(&self) -> Result<Vec<(PathBuf, String)>> {
        let arguments = [
            "status",
            "--porcelain",
            "-z",
            "--no-renames",
            "--untracked-files=all",
        ];
        let mut changes = Vec::new();
        for entry in git(&self.root, &arguments)?.split(|&byte| byte == 0) {
            if let Some(path) = entry.get("XY ".len()..) {
                self.add_state(path_of(path), &mut changes)?;
            }
        }
        Ok(changes)
    }

    fn add_state(&self, path: &Path, changes: &mut Vec<(PathBuf, String)>) -> Result<()> {
        let full = self.root.join(path);
        let state = match full.symlink_metadata() {
            Ok(found) if found.is_symlink() => {
                fingerprint::of_text(&full.read_link()?.to_string_lossy())
            }
            Ok(found) if found.is_file() => {
                format!(
                    "{} {:?}",
                    Watched::new(&full)?.fingerprint,
                    found.permissions()
                )
            }
            // Git names a changed submodule, and not the files in it.
            Ok(_) if full.join(".git").exists() => {
                let files = git(
                    &full,
                    &[
                        "ls-files",
                        "-z",
                        "--cached",
                        "--others",
                        "--exclude-standard",
                    ],
                )?;
                changes.push((path.to_owned(), "absent".to_owned()));
                let mut files = files
                    .split(|&byte| byte == 0)
                    .filter(|file| !file.is_empty());
                return files
                    .try_for_each(|file| self.add_state(&path.join(path_of(file)), changes));
            }
            _ => "absent".to_owned(),
        };
        changes.push((path.to_owned(), state));
        Ok(())
    }
}
