//! Problems that another program evaluates.

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use femoea_solver::{Algorithm, Bounds, Problem, Source, solve};
use tempfile::TempDir;

use crate::support::{SOLVER, run, settings, stderr};

const FILE: &str = include_str!("../fixtures/command-problem-v1.toml");

/// What the evaluator computes, as the solver sees it.
struct Native([Bounds; 2]);

impl Problem for Native {
    fn bounds(&self) -> &[Bounds] {
        &self.0
    }

    fn objectives(&self) -> usize {
        2
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        let (x, y) = (point[0], point[1]);
        objectives.copy_from_slice(&[x * x + y * y, -x]);
        (0.25 - y).max(0.0)
    }
}

/// A folder with `problem.toml`, whose evaluator runs the Perl of `extra` before each answer. Every
/// process that it starts, a child that it leaves behind too, notes its id in `pids`.
pub(crate) fn problem(extra: &str, timeout_s: f64) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let script = format!(
        r#"sleep 600 & echo $! $$ >>pids
exec perl -e '$| = 1; while ($n = <STDIN>) {{ for (1..$n) {{ ($x, $y) = split " ", <STDIN>; {extra};
printf "%.17g %.17g %.17g\n", $x * $x + $y * $y, $x, 0.25 - $y }} }}'"#
    );
    fs::write(folder.path().join("evaluate.sh"), script).unwrap();
    let file = FILE.replace("= 60", &format!("= {timeout_s}"));
    fs::write(folder.path().join("problem.toml"), file).unwrap();
    folder
}

fn pids(folder: &Path) -> Vec<String> {
    let pids = fs::read_to_string(folder.join("pids")).unwrap_or_default();
    pids.split_whitespace().map(String::from).collect()
}

fn eventually(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "{what}");
        sleep(Duration::from_millis(10));
    }
}

pub(crate) fn assert_no_process_is_left(folder: &Path) {
    assert!(!pids(folder).is_empty());
    let has_ended = |pid: &String| {
        fs::read_to_string(format!("/proc/{pid}/stat")).map_or(true, |it| it.contains(") Z "))
    };
    eventually("a process is left", || pids(folder).iter().all(has_ended));
}

fn solve_in(folder: &Path, options: &str) -> Output {
    let mut solver = Command::new(SOLVER);
    solver.current_dir(folder);
    let arguments = format!("problem.toml --points 20 --evaluations 2000 {options}");
    run(solver, &arguments, Path::new("out"))
}

#[test]
fn every_algorithm_finds_the_front_of_the_same_problem_in_rust() {
    use Algorithm::*;

    let native = Native([Bounds::new(0.0, 1.0), Bounds::new(-1.0, 1.0)]);
    for (algorithm, ranks) in [
        (FemoeaBalanced, 1),
        (FemoeaBalanced, 5),
        (Femoea, 3),
        (Nsga2, 1),
    ] {
        let folder = problem("", 60.0);
        let source = Source::load("problem.toml", folder.path()).unwrap();
        let mut settings = settings(algorithm, 20, 1);
        settings.evaluations = Some(3000);
        let solution = solve(source.problem(), &settings, ranks).unwrap();
        assert!(
            solution == solve(&native, &settings, ranks).unwrap(),
            "{algorithm}"
        );
        assert!(
            pids(folder.path()).len() <= 2 * ranks,
            "a rank keeps its evaluator"
        );
        assert_no_process_is_left(folder.path());
    }
}

#[test]
fn the_front_has_the_files_names_and_directions() {
    let folder = problem(r#"if ($x < 0.5) { print "inf inf 0\n"; next }"#, 60.0);
    assert!(solve_in(folder.path(), "--seed 1").status.success());
    let front = fs::read_to_string(folder.path().join("out/front.csv")).unwrap();
    assert_eq!(front.lines().next(), Some("x,y,cost,gain"));
    let rows = crate::support::records(&folder.path().join("out/front.csv"));
    assert_eq!(rows.len(), 20);
    for row in rows {
        let [x, y, _, gain] = [0, 1, 2, 3].map(|it| row[it].parse::<f64>().unwrap());
        assert!(x >= 0.5 && (0.25..0.3).contains(&y) && gain == x, "{row:?}");
    }
}

#[test]
fn a_slow_evaluator_gets_few_points_and_the_others_take_the_rest() {
    let note = r#"select undef, undef, undef, ($ENV{FEMOEA_RANK} == 1 ? 0.1 : 0.001);
        open LOG, ">>log"; print LOG "$ENV{FEMOEA_RANK}\n"; close LOG"#;
    let folder = problem(note, 60.0);
    assert!(solve_in(folder.path(), "--ranks 3").status.success());
    let log = fs::read_to_string(folder.path().join("log")).unwrap();
    let slow = log.lines().filter(|&rank| rank == "1").count();
    assert!(slow > 0 && 20 * slow < log.lines().count(), "{slow}");
}

#[test]
fn a_failing_evaluator_ends_the_run_with_its_point_and_output() {
    for (fault, timeout_s, words) in [
        ("exit 7", 60.0, "ended without an answer (exit status: 7)"),
        ("kill 11, $$", 60.0, "SIGSEGV"),
        ("sleep 600", 2.0, "gave no answer in 2s"),
        (
            r#"print "step 1\n""#,
            60.0,
            r#"answered "step 1", but an answer is 3 numbers"#,
        ),
        (r#"print "1 2\n""#, 60.0, r#"answered "1 2""#),
        (r#"print "nan 1 0\n""#, 60.0, "answer inf"),
        (r#"print "1 2 0.0"; exit"#, 60.0, "ended without an answer"),
    ] {
        for ranks in [1, 3] {
            let extra =
                format!(r#"if ($x > 0.9) {{ print STDERR "failing at $x $y\n"; {fault} }}"#);
            let folder = problem(&extra, timeout_s);
            let output = solve_in(folder.path(), &format!("--ranks {ranks}"));
            let message = stderr(&output);
            assert_eq!(output.status.code(), Some(1), "{message}");
            assert!(message.contains(words), "{fault}: {message}");
            let point = message
                .split("at the point ")
                .nth(1)
                .unwrap()
                .lines()
                .next()
                .unwrap();
            assert!(
                message.contains(&format!("failing at {point}\n")),
                "{message}"
            );
            assert!(!folder.path().join("out/front.csv").exists());
            assert_no_process_is_left(folder.path());
        }
    }
}

#[test]
fn a_line_too_many_is_an_error_even_if_it_looks_like_an_answer() {
    let folder = problem(r#"print "1 2 0\n" unless $seen++"#, 60.0);
    let output = solve_in(folder.path(), "--seed 1");
    assert!(!output.status.success() && stderr(&output).contains("more lines"));
}

#[test]
fn evaluators_end_with_a_solver_that_is_killed() {
    let folder = problem("sleep 600", 600.0);
    let mut solver = Command::new(SOLVER);
    solver.args(["problem.toml", "--points=20", "--ranks=2", "--out=out"]);
    let mut solver = solver
        .current_dir(folder.path())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    eventually("both start", || pids(folder.path()).len() == 4);
    solver.kill().unwrap();
    solver.wait().unwrap();
    assert_no_process_is_left(folder.path());
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    for (good, bad, status, words) in [
        ("format = 1", "format = 2\nnew = 1", 2, "format is 2"),
        ("[0, 1],", "[1, 0],", 2, "the bounds of variable 1"),
        ("[0, 1],", "[0, inf],", 2, "the bounds of variable 1"),
        ("[0, 1],", "", 2, "variables has 2 names"),
        (r#""cost", "#, "", 2, "two or more"),
        (r#""cost""#, r#""x""#, 2, "a name of its own"),
        (
            r#"["gain"]"#,
            r#"["profit"]"#,
            2,
            "not among the objectives",
        ),
        ("maximise", "maximize", 2, "unknown field `maximize`"),
        ("= 60", "= 0", 2, "above zero"),
        (r#""sh", "evaluate.sh""#, "", 2, "command is empty"),
        (r#""sh""#, r#""./absent""#, 1, "did not start"),
    ] {
        let folder = problem("", 60.0);
        fs::write(folder.path().join("problem.toml"), FILE.replace(good, bad)).unwrap();
        let output = solve_in(folder.path(), "--seed 1");
        assert_eq!(output.status.code(), Some(status), "{bad}");
        assert!(stderr(&output).contains(words), "{}", stderr(&output));
    }
}
