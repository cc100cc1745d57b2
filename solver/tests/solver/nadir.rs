//! The default reference point of iB&B, on markets whose fronts end awkwardly.

use std::ops::ControlFlow;

use femoea_solver::certify::{Enclosure, Options, Stop, certify};
use femoea_solver::franchise::{self, Instance, Market};
use femoea_solver::{Problem, Settings, solve};

const GAP: f64 = 0.006;

/// The enclosure, and the most boxes that the search held.
fn enclose(instance: &Instance) -> (Enclosure, usize) {
    let (mut options, mut most) = (Options::default(), 0);
    options.gap = GAP;
    let enclosure = certify(instance, &options, |progress| {
        most = progress.boxes.max(most);
        ControlFlow::Continue(())
    });
    (enclosure, most)
}

fn objectives(instance: &Instance, site: [f64; 3]) -> [f64; 2] {
    let mut values = [0.0; 2];
    let violation = Market::new(instance).unwrap().evaluate(&site, &mut values);
    assert_eq!(violation, 0.0);
    values
}

/// `ends` are the front's best points in the first and in the second objective.
fn assert_nadir(enclosure: &Enclosure, ends: [[f64; 2]; 2], accuracy: f64) {
    assert_eq!(enclosure.stop(), Stop::Reached);
    let found = enclosure.reference_point().unwrap();
    for axis in 0..2 {
        let (best, worst) = (ends[axis][axis], ends[1 - axis][axis]);
        assert!(
            (found[axis] - worst).abs() <= accuracy * (worst - best),
            "{found:?} for the ends {ends:?}"
        );
    }
}

#[test]
fn a_sliver_between_circles_keeps_its_whole_front() {
    for (seed, radius) in [(1, 7.07), (2, 7.07), (3, 7.07), (4, 7.071_06)] {
        // Circles around the corners leave a speck in the middle, so only the quality can vary.
        let mut instance = franchise::generate(4, 4, 2, seed).unwrap();
        let corners = [(0.0, 0.0), (10.0, 0.0), (0.0, 10.0), (10.0, 10.0)];
        for (point, (x, y)) in instance.demand.iter_mut().zip(corners) {
            (point.x, point.y, point.min_distance) = (x, y, radius);
        }
        (instance.distance_scale, instance.quality_cost.alpha1) = ([1.0; 2], 5.0);
        let ends = [5.0, 0.5].map(|quality| objectives(&instance, [5.0, 5.0, quality]));
        let (enclosure, _) = enclose(&instance);
        assert!(enclosure.found_nadir());
        assert_nadir(&enclosure, ends, GAP);
    }
}

#[test]
fn the_nadir_is_that_of_a_dense_front() {
    for seed in 1..=8 {
        let instance = franchise::generate(6, 3, 1, seed).unwrap();
        let market = Market::new(&instance).unwrap();
        let front = solve(&market, &Settings::new(400), 1).unwrap().front;
        let ends = [&front[0], &front[front.len() - 1]];
        let ends = ends.map(|point| [point.objectives[0], point.objectives[1]]);
        assert_nadir(&enclose(&instance).0, ends, GAP / 10.0);
    }
}

#[test]
fn a_market_that_cannot_be_won_is_one_point_at_once() {
    for seed in 1..=4 {
        // A store on every demand point keeps all of it, so only the costs are left to choose by.
        let mut instance = franchise::generate(4, 4, 2, seed).unwrap();
        for (store, point) in instance.facility.iter_mut().zip(&instance.demand) {
            (store.x, store.y) = (point.x, point.y);
        }
        let (enclosure, boxes) = enclose(&instance);
        assert!(enclosure.is_one_point() && boxes < 5000, "{boxes} boxes");
        let market = Market::new(&instance).unwrap();
        let best = &solve(&market, &Settings::new(20), 1).unwrap().front[0];
        let found = enclosure.reference_point().unwrap();
        assert!((0..2).all(|axis| (found[axis] - best.objectives[axis]).abs() < 1e-6));
    }
}

#[test]
fn one_point_that_a_whole_circle_reaches_is_recognised() {
    let mut instance = franchise::generate(1, 2, 1, 1).unwrap();
    let point = &mut instance.demand[0];
    (point.x, point.y, point.phi1, point.min_distance) = (5.0, 5.0, 1e6, 1.0);
    instance.quality_cost.alpha1 = -20.0;
    let (enclosure, _) = enclose(&instance);
    let (found, best) = (
        enclosure.reference_point().unwrap(),
        objectives(
            &instance,
            [
                5.0,
                5.0 + 1.000_001 / instance.distance_scale[1].sqrt(),
                5.0,
            ],
        ),
    );
    assert!(enclosure.is_one_point());
    assert!((0..2).all(|axis| (found[axis] / best[axis] - 1.0).abs() < 1e-3));
}
