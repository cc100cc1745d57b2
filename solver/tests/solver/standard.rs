//! The standard problems against their published formulas and fronts.

use femoea_solver::{Problem, standard};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn evaluate(problem: &dyn Problem, point: &[f64]) -> (Vec<f64>, f64) {
    let mut objectives = vec![0.0; problem.objectives()];
    let violation = problem.evaluate(point, &mut objectives);
    (objectives, violation)
}

fn random_points(problem: &dyn Problem) -> impl Iterator<Item = Vec<f64>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..200).map(move |_| {
        problem
            .bounds()
            .iter()
            .map(|range| random.random_range(range.lower..range.upper))
            .collect()
    })
}

#[test]
fn objectives_match_pymoo() {
    // pymoo 0.6 with the first variable at 0.33 and the others at 0.6.
    let expected: [(&str, &[f64]); 7] = [
        ("zdt1", &[0.33, 4.946727830033205]),
        ("zdt2", &[0.33, 6.382984375]),
        ("zdt3", &[0.33, 5.213703438176937]),
        ("zdt4", &[0.33, 61.7464415372004]),
        ("zdt6", &[0.999999983628226, 8.808910648959861]),
        ("kursawe", &[-17.159248100182097, 4.0638872787985445]),
        (
            "dtlz2",
            &[0.5616256732495697, 0.7730114227331585, 0.5450045352756483],
        ),
    ];
    for (name, values) in expected {
        let problem = standard::by_name(name).unwrap();
        let mut point = vec![0.6; problem.bounds().len()];
        point[0] = 0.33;
        let (found, _) = evaluate(&*problem, &point);
        assert_eq!(found.len(), values.len());
        for (found, value) in found.iter().zip(values) {
            assert!(
                (found - value).abs() < 1e-12 * value.abs(),
                "{name}: {found} is not {value}"
            );
        }
    }
}

#[test]
fn gradients_match_finite_differences() {
    let mut checked = Vec::new();
    for name in standard::NAMES {
        let problem = standard::by_name(name).unwrap();
        let variables = problem.bounds().len();
        let mut gradients = vec![f64::NAN; variables * problem.objectives()];
        for point in random_points(&*problem) {
            if !problem.gradients(&point, &mut gradients) {
                break;
            }
            checked.push(name);
            for (at, gradient) in gradients.iter().enumerate() {
                let shifted = |step: f64| {
                    let mut point = point.clone();
                    point[at % variables] += step;
                    evaluate(&*problem, &point).0[at / variables]
                };
                let difference = (shifted(1e-6) - shifted(-1e-6)) / 2e-6;
                assert!(
                    (gradient - difference).abs() < 1e-6 * (1.0 + gradient.abs()),
                    "{name}"
                );
            }
        }
    }
    checked.dedup();
    assert_eq!(checked, ["zdt2", "constr", "dtlz2"]);
}

#[test]
fn constr_repairs_exactly_its_infeasible_points_onto_a_constraint() {
    let problem = standard::by_name("constr").unwrap();
    assert_eq!(evaluate(&*problem, &[0.25, 2.0]), (vec![0.25, 12.0], 2.5));
    for mut point in random_points(&*problem) {
        let infeasible = evaluate(&*problem, &point).1 > 0.0;
        assert_eq!(problem.repair(&mut point), infeasible);
        assert_eq!(evaluate(&*problem, &point).1, 0.0);
        let mut normals = Vec::new();
        problem.active_normals(&point, &mut normals);
        assert_eq!(normals.len(), if infeasible { 2 } else { 0 });
    }
}
