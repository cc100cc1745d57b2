//! What must not change a front.

use std::path::Path;
use std::process::Command;

use femoea_solver::{Algorithm, Improve, Lists, Source, solve};

use crate::support::{BOTH, SOLVER, run, settings};

/// Published tables rest on these. The checksums are those of `cksum`.
#[test]
fn the_papers_algorithm_keeps_its_fronts_byte_for_byte() {
    for (options, checksum) in [
        ("q25-r10-k4 --ranks 1", "971710986 "),
        ("q50-r5-k2 --ranks 5", "833895293 "),
        ("q25-r2-k1 --ranks 2 --improve sass", "1871444924 "),
        ("zdt1 --ranks 3 --evaluations 20000", "2005264261 "),
        ("constr --ranks 4", "4052282268 "),
        ("dtlz2 --ranks 2 --lists plain", "879900499 "),
    ] {
        let out = tempfile::tempdir().unwrap();
        let arguments = format!("{options} --algorithm femoea --points 40 --levels 6");
        run(Command::new(SOLVER), &arguments, out.path());
        let sum = Command::new("cksum")
            .arg(out.path().join("front.csv"))
            .output()
            .unwrap();
        assert!(sum.stdout.starts_with(checksum.as_bytes()), "{options}");
    }
}

#[test]
fn plain_and_sorted_lists_give_the_same_front() {
    for (name, improve) in [
        ("q25-r10-k4", None),
        ("q25-r2-k1", Some(Improve::Sass)),
        ("dtlz2", None),
        ("constr", None),
    ] {
        let source = Source::load(name, Path::new("")).unwrap();
        for (algorithm, ranks) in BOTH
            .into_iter()
            .flat_map(|algorithm| [1, 3, 8].map(|ranks| (algorithm, ranks)))
        {
            let mut settings = settings(algorithm, 30, 5);
            (settings.improve, settings.levels) = (improve, Some(10));
            let sorted = solve(source.problem(), &settings, ranks).unwrap();
            settings.lists = Lists::Plain;
            assert!(
                solve(source.problem(), &settings, ranks).unwrap() == sorted,
                "{algorithm} on {name}, {ranks} ranks"
            );
        }
    }
}

#[test]
fn the_improving_method_spends_what_it_is_allowed() {
    let source = Source::load("zdt1", Path::new("")).unwrap();
    let mut settings = settings(Algorithm::Femoea, 20, 1);
    settings.levels = Some(1);
    let mut with = |allowance| {
        settings.improve_evaluations = allowance;
        solve(source.problem(), &settings, 1)
    };
    // Without a choice, SASS gets four evaluations for each of the 30 variables.
    assert!(with(None).unwrap() == with(Some(120)).unwrap());
    // A level improves the 20 individuals of each of two lists, and nothing else depends on it.
    let [short, long] = [500, 700].map(|allowance| with(Some(allowance)).unwrap().evaluations);
    assert_eq!(long - short, 2 * 20 * 200);
    let refusal = with(Some(0)).unwrap_err().to_string();
    assert!(refusal.contains("improve-evaluations is 0"), "{refusal}");
}

#[test]
fn the_balanced_front_is_the_same_on_any_number_of_ranks() {
    for (name, points, budget) in [
        ("q25-r10-k4", 400, None),
        ("q50-r5-k1", 16, None),
        ("zdt3", 101, Some(30_000)),
        ("dtlz2", 50, Some(20_000)),
        ("dtlz2", 700, Some(40_000)),
    ] {
        let source = Source::load(name, Path::new("")).unwrap();
        let mut settings = settings(Algorithm::FemoeaBalanced, points, 2);
        settings.evaluations = budget;
        let alone = solve(source.problem(), &settings, 1).unwrap();
        for ranks in [2, 3, 7, 16] {
            assert!(
                solve(source.problem(), &settings, ranks).unwrap() == alone,
                "{name} on {ranks} ranks"
            );
        }
    }
}

#[test]
fn a_seed_gives_one_front_and_another_seed_another() {
    let source = Source::load("q25-r5-k2", Path::new("")).unwrap();
    for algorithm in BOTH {
        let [first, again, other] = [1, 1, 2]
            .map(|seed| solve(source.problem(), &settings(algorithm, 40, seed), 5).unwrap());
        assert!(first == again && first.front != other.front);
    }
}
