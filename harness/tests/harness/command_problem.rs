//! Command problems as the instances of an experiment.

use crate::support::{Scratch, in_crate};

const PROBLEM: &str =
    "command = ['sh', 'evaluate']\nbounds = [[0, 1]]\nobjectives = ['near', 'far']";
const GRID: &str = "name = 'test'\ninstances = ['own/problem.toml']\npoints = [8]\nranks = [1, 4]
runs = 1\nevaluations = 400\nlauncher = 'threads'\ncounters = 'off'
variant = [{ name = 'ours', algorithm = 'femoea-balanced' }]";
const PAUSE_S: f64 = 0.002;

fn with_evaluator(far: &str) -> impl Fn(&Scratch) {
    move |scratch| {
        let answer = format!(
            r#"$x = <STDIN>; select undef, undef, undef, {PAUSE_S}; print $x + 0, " ", {far}, "\n""#
        );
        scratch.write("own/problem.toml", PROBLEM);
        scratch.script(
            "own/evaluate",
            &format!(
                "exec perl -e '$| = 1; while ($n = <STDIN>) {{ for (1..$n) {{ {answer} }} }}'"
            ),
        );
    }
}

#[test]
fn a_grid_times_the_evaluator_and_notices_that_it_has_changed() {
    let scratch = Scratch::new();
    with_evaluator("1 - $x")(&scratch);
    scratch.run(GRID, &[], 0);
    let cells = scratch.table("cells.csv");
    assert_eq!(cells.len(), 2);
    assert_eq!(cells[0]["hypervolume"], cells[1]["hypervolume"]);
    for cell in cells {
        // Also where it is projected, and although the solver itself only slept.
        let [time, ranks] = ["time_s", "ranks"].map(|key| cell[key].parse::<f64>().unwrap());
        assert!(time * ranks > 300.0 * PAUSE_S / 2.0, "{cell:?}");
    }

    with_evaluator("2 - $x")(&scratch);
    let longer = GRID.replace("runs = 1", "runs = 2");
    scratch.run(&longer, &[], 2).complains(&["own/evaluate"]);
}

#[test]
fn its_picture_and_its_indicators_have_its_own_objectives_and_signs() {
    let scratch = Scratch::new();
    with_evaluator("$x + 0")(&scratch);
    scratch.write(
        "own/problem.toml",
        format!("{PROBLEM}\nvariables = ['width']\nmaximise = ['far']"),
    );
    scratch.femoea(
        &[
            "solve",
            "own/problem.toml",
            "--points=2",
            "--evaluations=200",
            "--out=out",
        ],
        0,
    );
    let picture = scratch.read("out/front.svg");
    assert!(picture.contains("0.4<") && !picture.contains("-0.4<"));
    // The ends are (0, 0) and (1, 1).
    let output = scratch.femoea(
        &[
            "indicators",
            "out/front.csv",
            "--reference-point=2,-1",
            "--json",
        ],
        0,
    );
    let sets: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(sets[0]["hypervolume"], 3.0);
    output.complains(&["run.json"]);
}

#[test]
fn the_instruction_clock_is_refused() {
    let scratch = Scratch::new();
    with_evaluator("1 - $x")(&scratch);
    let output = scratch.run(&format!("clock = 'instructions'\n{GRID}"), &[], 2);
    output.complains(&["own/problem.toml", "cannot be counted"]);
}

#[test]
fn the_example_solves_a_problem_of_pymoo() {
    let Some(python) = femoea_testkit::python() else {
        return;
    };
    let scratch = Scratch::new();
    for name in ["evaluate.py", "welded-beam.toml"] {
        let text = std::fs::read_to_string(in_crate("examples/command-problem").join(name));
        scratch.write(
            name,
            text.unwrap()
                .replace(r#""python3""#, &format!("{python:?}")),
        );
    }
    let options = [
        "--points=50",
        "--evaluations=10000",
        "--ranks=2",
        "--out=out",
    ];
    scratch.femoea(&[&["solve", "welded-beam.toml"], &options[..]].concat(), 0);
    // The stiffest beam has the largest height and width, and its deflection has a closed form.
    let front = scratch.read("out/front.csv");
    let least: f64 = front.trim().rsplit(',').next().unwrap().parse().unwrap();
    assert!((least / (2.1952 / 5000.0) - 1.0).abs() < 0.01, "{front}");
}
