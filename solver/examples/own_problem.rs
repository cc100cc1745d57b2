//! Solves a problem of your own: the two-bar truss, light and strong at once.
//!
//! ```text
//! cargo run --release -p femoea-solver --example own_problem
//! cargo build --release -p femoea-solver --example own_problem --features mpi
//! mpirun -n 2 target/release/examples/own_problem --mpi
//! ```

use femoea_solver::{Bounds, Error, Problem, Settings, Solution};

/// The variables are the two bars' cross-sections, in m², and the truss's height, in m.
struct Truss;

const BOUNDS: [Bounds; 3] = [
    Bounds::new(1e-5, 0.01),
    Bounds::new(1e-5, 0.01),
    Bounds::new(1.0, 3.0),
];
/// In kPa.
const GREATEST_STRESS: f64 = 1e5;

impl Problem for Truss {
    fn bounds(&self) -> &[Bounds] {
        &BOUNDS
    }

    fn objectives(&self) -> usize {
        2
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        let (first, second, height) = (point[0], point[1], point[2]);
        let (long, short) = (
            (16.0 + height * height).sqrt(),
            (1.0 + height * height).sqrt(),
        );
        let stress = (20.0 * long / (height * first)).max(80.0 * short / (height * second));
        objectives[0] = first * long + second * short;
        objectives[1] = stress;
        (stress - GREATEST_STRESS).max(0.0)
    }
}

fn solve(settings: &Settings) -> Result<Option<Solution>, Error> {
    #[cfg(feature = "mpi")]
    if std::env::args().any(|argument| argument == "--mpi") {
        return femoea_solver::MpiWorld::start()?.solve(&Truss, settings);
    }
    femoea_solver::solve(&Truss, settings, 2).map(Some)
}

fn main() -> Result<(), Error> {
    let mut settings = Settings::new(100);
    settings.seed = 7;
    // Under MPI only rank 0 gets the solution.
    if let Some(solution) = solve(&settings)? {
        print!("{}", solution.to_csv(&Truss));
    }
    Ok(())
}
