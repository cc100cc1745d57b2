//! What several test modules need.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use femoea_solver::franchise::{Market, built_in};
use femoea_solver::{Algorithm, Point, Problem, Settings};

pub(crate) const SOLVER: &str = env!("CARGO_BIN_EXE_femoea-solver");
pub(crate) const BOTH: [Algorithm; 2] = [Algorithm::Femoea, Algorithm::FemoeaBalanced];

/// The folder of our synthetic markets, whose answers come from an independent model.
pub(crate) fn markets() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/markets")
}

/// The folder and the row of each market in a `true-fronts.csv`. The outside data adds a real town.
pub(crate) fn known_fronts() -> Vec<(PathBuf, Vec<String>)> {
    let outside = femoea_testkit::outside_data().map(|data| data.join("markets"));
    let mut known: Vec<(PathBuf, Vec<String>)> = Vec::new();
    for folder in [markets()].into_iter().chain(outside) {
        for row in records(&folder.join("true-fronts.csv")) {
            if known.iter().all(|(_, other)| other[0] != row[0]) {
                known.push((folder.clone(), row));
            }
        }
    }
    assert!(known.len() >= 2);
    known
}

/// The fields of each line of a CSV file but the first.
pub(crate) fn records(path: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(path).unwrap();
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(String::from).collect())
        .collect()
}

pub(crate) fn market(name: &str) -> Market {
    Market::new(&built_in(name).unwrap()).unwrap()
}

pub(crate) fn settings(algorithm: Algorithm, points: usize, seed: u64) -> Settings {
    let mut settings = Settings::new(points);
    (settings.algorithm, settings.seed) = (algorithm, seed);
    settings
}

/// The area that two-objective points dominate, up to `reference`.
pub(crate) fn area(points: impl IntoIterator<Item = [f64; 2]>, reference: [f64; 2]) -> f64 {
    let mut points: Vec<[f64; 2]> = points
        .into_iter()
        .filter(|point| point[0] < reference[0])
        .collect();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut ceiling, mut area) = (reference[1], 0.0);
    for [first, second] in points {
        area += (reference[0] - first) * (ceiling - second).max(0.0);
        ceiling = ceiling.min(second);
    }
    area
}

pub(crate) fn pairs(front: &[Point]) -> impl Iterator<Item = [f64; 2]> + Clone {
    front
        .iter()
        .map(|point| [point.objectives[0], point.objectives[1]])
}

/// Checks that a front is `points` distinct, feasible, non-dominated points with the right values.
pub(crate) fn assert_is_front(problem: &dyn Problem, front: &[Point], points: usize) {
    assert_eq!(front.len(), points);
    let mut objectives = vec![0.0; problem.objectives()];
    for point in front {
        assert!(
            point
                .variables
                .iter()
                .zip(problem.bounds())
                .all(|(value, bounds)| (bounds.lower..=bounds.upper).contains(value))
        );
        assert_eq!(problem.evaluate(&point.variables, &mut objectives), 0.0);
        assert_eq!(objectives, point.objectives);
        let covering = front.iter().filter(|other| {
            other
                .objectives
                .iter()
                .zip(&objectives)
                .all(|(a, b)| a <= b)
        });
        assert_eq!(covering.count(), 1, "{point:?} is dominated or repeated");
    }
}

/// A command that runs its arguments where the only network is loopback. MPI listens on every
/// interface that it finds.
pub(crate) fn on_loopback() -> Option<Command> {
    const SCRIPT: &str = r#"PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && exec "$@""#;
    let confined = || {
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--net", "sh", "-c", SCRIPT, "sh"]);
        command
    };
    let works = confined()
        .arg("true")
        .output()
        .is_ok_and(|output| output.status.success());
    femoea_testkit::need("network namespaces", works).then(confined)
}

/// Runs `command`, which is or starts the solver, with more arguments and an output folder.
pub(crate) fn run(mut command: Command, arguments: &str, out: &Path) -> Output {
    command
        .args(arguments.split(' '))
        .arg("--out")
        .arg(out)
        .output()
        .unwrap()
}

pub(crate) fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}
