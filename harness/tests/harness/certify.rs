//! `femoea certify`, and certificates in an experiment.

use femoea_analysis::paper::Certificate;
use femoea_analysis::parallel::results::Results;
use serde_json::Value;

use crate::support::Scratch;

/// A folder with a market of six demand points in `town.toml`.
fn town(seed: &str) -> Scratch {
    let scratch = Scratch::new();
    generate(&scratch, seed);
    scratch
}

fn generate(scratch: &Scratch, seed: &str) {
    let arguments = [
        "generate",
        "--demand=6",
        "--facilities=3",
        "--own=1",
        "--seed",
        seed,
    ];
    scratch.write("town.toml", scratch.femoea(&arguments, 0).stdout);
}

fn json(scratch: &Scratch, arguments: &str) -> Value {
    let arguments: Vec<&str> = arguments.split(' ').chain(["--json"]).collect();
    serde_json::from_str(&scratch.femoea(&arguments, 0).stdout).unwrap()
}

#[test]
fn a_solved_front_lies_in_the_interval_and_a_poor_point_outside_the_boxes() {
    let scratch = town("4");
    scratch.femoea(&["solve", "town.toml", "--points=400", "--out=."], 0);
    let solved = json(&scratch, "indicators front.csv --reference-point 0,-100");
    scratch.write("two.csv", "x,y,quality\n0,0,5\n11,5,1\n");
    let check = |file| {
        json(
            &scratch,
            &format!(
                "certify town.toml --gap 0.01 --reference-point 0,-100 --front {file} --boxes boxes.csv"
            ),
        )
    };
    let outcome = check("front.csv");
    let [low, high] = [0, 1].map(|end| outcome["hypervolume"][end].as_f64().unwrap());
    assert!(
        (low..high).contains(&solved[0]["hypervolume"].as_f64().unwrap()) && high <= 1.01 * low
    );
    assert_eq!(outcome["reference_point"].to_string(), "[0.0,-100.0]");
    assert_eq!(
        [&outcome["front"]["points"], &outcome["front"]["contained"]],
        [400, 400]
    );
    assert_eq!(
        outcome["boxes"],
        scratch.read("boxes.csv").lines().count() - 1
    );
    assert_eq!(check("two.csv")["front"]["contained"], 0);
}

#[test]
fn a_limit_is_reported_with_the_interval_so_far() {
    let outcome = json(
        &town("4"),
        "certify town.toml --gap 1e-9 --memory-limit 0.5",
    );
    assert_eq!(outcome["stopped"], "memory limit");
    assert!(outcome["gap"].as_f64().unwrap() < 1.0);
}

#[test]
fn bad_arguments_to_certify_are_named() {
    let scratch = town("4");
    scratch.write("objectives.csv", "f1,f2\n1,2\n");
    for (arguments, word) in [
        ("zdt1", "standard problem"),
        ("town.toml --gap -1", "positive"),
        (
            "town.toml --reference-point 1,nan",
            "a market share and a profit",
        ),
        (
            "town.toml --front objectives.csv",
            "x, y and quality from objectives.csv",
        ),
    ] {
        let arguments: Vec<&str> = ["certify"]
            .into_iter()
            .chain(arguments.split(' '))
            .collect();
        scratch.femoea(&arguments, 2).complains(&[word]);
    }
}

#[test]
fn a_certificate_is_kept_when_the_grid_grows_and_made_again_when_the_market_changes() {
    let scratch = town("4");
    let run = |runs: usize| {
        let experiment = format!(
            "name = 'test'\ninstances = ['town.toml']\npoints = [100]\nranks = [1]\nruns = {runs}\n\
             launcher = 'threads'\ncounters = 'off'\ncertify = true"
        );
        scratch.run(&experiment, &["--changed=rerun"], 0);
        let results = Results::load(&scratch.path("out")).unwrap();
        let certificate = Certificate::read(&results.layout, &results.manifest.instances[0])
            .unwrap()
            .unwrap();
        let fronts: Vec<String> = scratch
            .table("runs.csv")
            .iter()
            .map(|row| row["front"].clone())
            .collect();
        assert!(fronts.len() == runs && certificate.containment.keys().eq(&fronts));
        assert!(
            certificate
                .containment
                .values()
                .all(|count| count.points == 100 && count.contained > 80)
        );
        certificate
    };
    let (first, extended) = (run(1), run(2));
    assert_eq!(first.time_s, extended.time_s);
    generate(&scratch, "5");
    assert_ne!(run(2).optimistic, first.optimistic);
}

#[test]
fn a_front_of_one_point_is_said_to_be_one() {
    let scratch = Scratch::new();
    let mut market = femoea_solver::franchise::generate(3, 3, 1, 1).unwrap();
    for (store, point) in market.facility.iter_mut().zip(&market.demand) {
        (store.x, store.y) = (point.x, point.y);
    }
    scratch.write("town.toml", market.to_toml());
    let output = scratch.femoea(&["certify", "town.toml", "--json"], 0);
    output.complains(&["the front is one point"]);
    let outcome: Value = serde_json::from_str(&output.stdout).unwrap();
    assert!(outcome["one_point"] == true && outcome["boxes"].as_u64().unwrap() < 10_000);
}
