//! The small commands.

use std::process::Stdio;

use crate::support::{FEMOEA, Scratch, expect};

#[test]
fn init_and_run_give_a_report_in_an_empty_folder() {
    let scratch = Scratch::new();
    scratch.femoea(&["init"], 0);
    // With nothing on the PATH, as on a machine that has only Rust.
    expect(scratch.program(FEMOEA).arg("run").env("PATH", ""), 0);
    assert!(
        scratch
            .read("results/starter/report/index.html")
            .contains("valgrind")
    );
}

#[test]
fn init_overwrites_nothing() {
    let scratch = Scratch::new();
    scratch.write("experiment.toml", "mine");
    scratch.femoea(&["init"], 2).complains(&["exists already"]);
    assert_eq!(scratch.read("experiment.toml"), "mine");
}

#[test]
fn every_commented_line_of_the_starter_works() {
    let scratch = Scratch::new();
    scratch.femoea(&["init"], 0);
    let starter = scratch.read("experiment.toml");
    let lines = starter.lines().map(|line| match line.strip_prefix("# ") {
        Some(rest) if rest.starts_with('[') || rest.split(' ').nth(1) == Some("=") => rest,
        _ => line,
    });
    scratch.script("my-solver", "true");
    let plan = scratch
        .run(&lines.collect::<Vec<_>>().join("\n"), &["--dry-run"], 0)
        .stdout;
    assert!(
        plan.contains("Variant balanced") && plan.contains("Variant mine"),
        "{plan}"
    );
}

#[test]
fn doctor_names_a_remedy_for_what_is_missing() {
    let scratch = Scratch::new();
    let findings = expect(scratch.program(FEMOEA).arg("doctor").env("PATH", ""), 0).stdout;
    for (topic, remedy) in [
        ("MPI launcher", "apt install"),
        ("Cache simulator", "valgrind"),
    ] {
        let line = findings
            .lines()
            .find(|line| line.starts_with(topic))
            .unwrap();
        assert!(line.contains("no: ") && line.contains(remedy), "{line}");
    }
}

#[test]
fn bash_completes_a_subcommand_and_an_option() {
    let scratch = Scratch::new();
    scratch.write(
        "femoea.bash",
        scratch.femoea(&["completions", "bash"], 0).stdout,
    );
    let script = r#". ./femoea.bash
        COMP_WORDS=(femoea rep) COMP_CWORD=1; _femoea femoea rep femoea; echo "${COMPREPLY[@]}"
        COMP_WORDS=(femoea run --dr) COMP_CWORD=2; _femoea femoea --dr run; echo "${COMPREPLY[@]}"
        COMP_WORDS=(femoea sup) COMP_CWORD=1; _femoea femoea sup femoea; echo "${COMPREPLY[@]}""#;
    let completed = expect(scratch.program("bash").args(["-c", script]), 0).stdout;
    assert_eq!(completed, "report\n--dry-run\n\n");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let scratch = Scratch::new();
    let mut command = scratch.program(FEMOEA);
    command
        .args(["completions", "zsh"])
        .stdout(Stdio::from(writer));
    assert_eq!(expect(&mut command, 0).stderr, "");
}

#[test]
fn a_report_of_a_folder_without_results_exits_2() {
    Scratch::new()
        .femoea(&["report", "."], 2)
        .complains(&["holds no results"]);
}

#[test]
fn the_counter_check_trusts_fig_3_only_where_it_has_confirmed_cache_misses() {
    let output = Scratch::new()
        .program(crate::support::FEMOEA)
        .args(["doctor", "--check-counters"])
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let is_trusted = text.contains("Fig. 3 can be trusted");
    assert_eq!(output.status.code(), Some(i32::from(!is_trusted)), "{text}");
    assert!(text.starts_with("instructions") && (!is_trusted || text.contains("beyond the cache")));
}
