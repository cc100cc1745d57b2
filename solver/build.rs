//! Tells the solver which commit, compiler and profile it was built with.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-env-changed=FEMOEA_COMMIT");
    println!("cargo::rerun-if-changed=src");
    let commit = env::var("FEMOEA_COMMIT")
        .ok()
        .or_else(packaged_commit)
        .or_else(checked_out_commit);
    if let Some(commit) = commit {
        println!("cargo::rustc-env=FEMOEA_BUILT_COMMIT={commit}");
    }
    let variable = |name| env::var(name).unwrap_or_default();
    let compiler = output(&variable("RUSTC"), &["--version"]).unwrap_or_else(|| "rustc".into());
    println!("cargo::rustc-env=FEMOEA_BUILT_COMPILER={compiler}");
    println!(
        "cargo::rustc-env=FEMOEA_BUILT_PROFILE={}",
        variable("PROFILE")
    );
}

/// `cargo package` leaves the commit in a small JSON file.
fn packaged_commit() -> Option<String> {
    let text = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    text.split('"')
        .skip_while(|&part| part != "sha1")
        .nth(2)
        .map(String::from)
}

fn checked_out_commit() -> Option<String> {
    let git = |arguments: &[&str]| output("git", &[&["--no-optional-locks"], arguments].concat());
    // A copy of these sources may lie untracked inside somebody else's repository.
    git(&["ls-files", "--error-unmatch", "build.rs"])?;
    let log_of_head = git(&["rev-parse", "--git-path", "logs/HEAD"])?;
    for watched in [log_of_head.as_str(), "../probe/src"]
        .into_iter()
        .filter(|path| Path::new(path).exists())
    {
        println!("cargo::rerun-if-changed={watched}");
    }
    let commit = git(&["rev-parse", "HEAD"])?;
    let changes = git(&["status", "--porcelain", "--", "src", "../probe/src"])?;
    Some(if changes.is_empty() {
        commit
    } else {
        commit + "-dirty"
    })
}

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output
        .status
        .success()
        .then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}
