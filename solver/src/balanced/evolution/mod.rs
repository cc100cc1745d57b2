//! The first stage of a search: a small population that recombines.
//!
//! Every rank holds the whole population, makes and evaluates its share of the offspring, and gets
//! the others' in one exchange. All then make the same selection, and give the same
//! [credit](Portfolio) to the operators.

mod operators;
mod portfolio;
mod survival;

use portfolio::Portfolio;
use survival::Population;

use super::plan::{Plan, Stream};
use crate::comm::{Gathered, Network};
use crate::lists::Rows;
use crate::search::Search;
use crate::share::Shares;

/// The population's [advance](Population::advance_on) is taken over this many generations.
const WINDOW: u32 = 10;
/// The evolution ends when the advance stays under this share of the tolerance for so many offspring
/// a parent, and for two windows at least.
const STALLED: f64 = 0.02;
const STALLED_OFFSPRING: usize = 50;
/// With more variables, a population that starts with values on the bounds may settle in a corner.
const MANY_VARIABLES: usize = 8;

/// How far the population is from the front, to judge by how fast it still advances.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Far,
    Closing,
    Near,
}

impl Phase {
    fn of(advance: f64) -> Self {
        match advance {
            ..0.003 => Self::Near,
            ..0.05 => Self::Closing,
            _ => Self::Far,
        }
    }
}

/// Returns the feasible members of the last population, and the evaluations of all ranks.
pub(super) fn run(network: &mut Network, search: &mut Search, plan: &Plan) -> (Rows, u64) {
    let (probe, shape, size) = (network.probe, search.shape, plan.evolution);
    let mut population = Population::new(shape, size.parents);
    let mut portfolio = Portfolio::default();
    let (mut offspring, mut earlier) = (Rows::new(shape), Rows::new(shape));
    let mut gathered = Gathered::default();
    let own = Shares::new(size.offspring, network.ranks).of(network.rank);
    let (mut evaluations, mut phase, mut stalled) = (0, Phase::Far, 0);
    for generation in 0..size.generations {
        let stream = |child| plan.random(generation, Stream::Breed, child);
        let creating = probe.region("create_new_individuals");
        portfolio.divide(phase, shape.variables);
        offspring.words.resize(own.len() * shape.width(), 0.0);
        for (index, child) in own.clone().zip(offspring.iter_mut()) {
            let mut random = stream(index);
            let operator = portfolio.choose(&mut random);
            match generation {
                0 if shape.variables > MANY_VARIABLES => search.draw_inside(child, &mut random),
                0 => search.draw(child, &mut random),
                _ => operator.apply(search, &population, phase, child, &mut random),
            }
        }
        search.place_all(network, &mut offspring);
        evaluations += size.offspring as u64;
        drop(creating);

        let _selecting = probe.region("select_population");
        network.all_gather(&offspring.words, &mut gathered);
        offspring.clear();
        gathered
            .blocks()
            .for_each(|block| offspring.words.extend_from_slice(block));
        let turn = shape.width()
            * if phase == Phase::Near {
                size.turn
            } else {
                size.parents
            };
        let gains: Vec<f64> = offspring
            .words
            .chunks(turn)
            .flat_map(|it| population.admit(it))
            .collect();
        if generation > 0 {
            portfolio.learn(&gains, stream);
        }
        if generation % WINDOW == 0 {
            let advance = population.advance_on(&earlier);
            phase = Phase::of(advance);
            stalled = if advance < size.tolerance * STALLED {
                stalled + 1
            } else {
                0
            };
            let in_vain = (stalled * WINDOW) as usize * size.offspring / size.parents;
            if stalled >= 2 && in_vain >= STALLED_OFFSPRING && generation >= size.patience {
                break;
            }
            earlier.clone_from(&population.rows);
        }
    }
    population.rows.retain(|_, row| shape.is_feasible(row));
    (population.rows, evaluations)
}
