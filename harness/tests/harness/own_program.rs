//! Variants that are someone's own program.

use femoea_analysis::parallel::results::Clock;

use crate::support::{DIRECT, FEMOEA, Scratch, expect, in_crate};

fn grid(instances: &str) -> String {
    format!(
        "{DIRECT}instances = {instances}\npoints = [5]\nranks = [1]\nruns = 1
        [[variant]]\nname = 'mine'\ncommand = ['./mine', '{{out}}', '{{instance}}']"
    )
}

#[test]
fn a_silent_program_is_timed_from_outside_and_its_instances_are_not_parsed() {
    let scratch = Scratch::new();
    scratch.write("data.bin", [0, 159, 146, 150]);
    scratch.script("mine", r#"echo "$2" >> seen; cat; sleep 0.1"#);
    scratch.run(&grid("['data.bin', 'no file']"), &[], 0);
    let mut seen: Vec<String> = scratch.read("seen").lines().map(str::to_owned).collect();
    seen.sort();
    assert_eq!(
        seen,
        [scratch.path("data.bin").to_str().unwrap(), "no file"]
    );
    for run in scratch.records() {
        assert!(run.clock == Clock::Outside && run.time_s.unwrap() >= 0.1 && !run.has_front);
    }
}

#[test]
fn a_programs_own_time_and_front_reach_the_table() {
    let scratch = Scratch::new();
    let body = r#"printf 'f1,f2\n1,4\n2,2\n4,1\n' | iconv -t UTF-16 > "$1/front.csv"
        echo '{"time_s": 12.5}' > "$1/run.json""#;
    scratch.script("mine", body);
    scratch.run(&grid("['a']"), &[], 0);
    let cell = &scratch.table("table1.csv")[0];
    let number = |column: &str| cell[column].parse::<f64>().unwrap();
    // From the reference point (4, 4), only (2, 2) adds an area.
    assert_eq!([number("time_s"), number("hypervolume")], [12.5, 4.0]);
}

#[test]
fn unusable_output_fails_the_run_and_says_why() {
    let scratch = Scratch::new();
    let body = r#"cd "$1"; case $2 in
        front) printf '1,2\n3,oops\n' > front.csv;;
        json) echo '{"time_s":' > run.json;;
        time) echo '{"time_s": -1}' > run.json;;
        world) echo '{"ranks": 7}' > run.json;;
        newer) echo '{"format": 2}' > run.json;;
        esac"#;
    scratch.script("mine", body);
    scratch.run(&grid("['front', 'json', 'time', 'world', 'newer']"), &[], 1);
    let causes = [
        "front.csv: line 2",
        "run.json: EOF",
        "above zero",
        "ranks = 7",
        "upgrade",
    ];
    for (run, cause) in scratch.records().iter().zip(causes) {
        assert!(run.failure.as_ref().unwrap().contains(cause), "{run:?}");
    }
}

#[test]
fn hostile_names_stay_text_and_inside_the_folder() {
    let scratch = Scratch::new();
    scratch.script("deep/mine", r#"printf '%s' "$2" > "$1/given""#);
    let names = [
        "../../up",
        "$(touch x) `touch x` 'a' \"b\" %s",
        "=1+1 <b>&_",
        "-n",
        "{out}",
    ];
    let experiment = grid(&format!("{names:?}")).replace("'mine'", "'../../v'");
    scratch.write("deep/e.toml", experiment.replace("'test'", "'../../n'"));
    scratch.femoea(&["run", "deep/e.toml"], 0);

    let given = scratch.files("results", "given");
    assert!(
        given.keys().all(|path| path.components().count() == 7),
        "{given:?}"
    );
    assert!(
        names
            .iter()
            .all(|name| given.values().any(|text| text == name.as_bytes()))
    );
    assert!(scratch.files("", "x").is_empty());
}

#[test]
fn the_pymoo_example_is_a_rival_in_the_table() {
    let Some(python) = femoea_testkit::python() else {
        return;
    };
    let python = python.display().to_string();
    let scratch = Scratch::new();
    let example = |name| std::fs::read_to_string(in_crate("examples").join(name)).unwrap();
    scratch.write("pymoo_rival.py", example("pymoo_rival.py"));
    let experiment = (example("pymoo.toml").replace("runs = 5", "runs = 1"))
        .replace(r#", "zdt3""#, "")
        .replace(r#""python3""#, &format!("{:?}", python));
    scratch.write("e.toml", experiment);
    let output = expect(
        scratch.program(FEMOEA).args(["run", "e.toml", "--out=out"]),
        0,
    );
    assert!(output.stdout.contains("pymoo"));

    let cells = scratch.table("table1.csv");
    let hypervolume = |name: &str| {
        let cell = cells.iter().find(|cell| cell["variant"] == name).unwrap();
        cell["hypervolume"].parse::<f64>().unwrap()
    };
    // Two implementations of one algorithm.
    assert!((hypervolume("pymoo") / hypervolume("nsga2") - 1.0).abs() < 0.01);
}
