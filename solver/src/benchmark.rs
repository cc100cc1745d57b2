//! The list operations, for this crate's benchmarks. This is not part of the stable interface.

use crate::Lists;
use crate::lists::{List, PlainList, Rows, Shape, SortedList};
use crate::random::Random;

/// Returns a function that joins `rows` random individuals to an empty list, keeps the sixteenth
/// that is most preferable, and returns how many that is.
///
/// With a `thickness` of zero all lie on one front, so the work is truncation. With more, few are
/// non-dominated, and the work is ranking.
pub fn selection(lists: Lists, rows: usize, thickness: f64) -> Box<dyn FnMut() -> usize> {
    fn select<L: List + 'static>(shape: Shape, rows: Rows) -> Box<dyn FnMut() -> usize> {
        let mut list = L::new(shape);
        Box::new(move || {
            list.assign(&rows);
            list.keep_preferable(rows.len() / 16);
            list.len()
        })
    }
    let shape = Shape {
        objectives: 2,
        variables: 3,
    };
    let (mut random, mut individuals) = (Random::stream(1, []), Rows::new(shape));
    for _ in 0..rows {
        let first = random.unit();
        individuals.push(&[
            first,
            1.0 - first.sqrt() + thickness * random.unit(),
            0.0,
            0.0,
            0.0,
            0.0,
        ]);
    }
    match lists {
        Lists::Sorted => select::<SortedList>(shape, individuals),
        Lists::Plain => select::<PlainList>(shape, individuals),
    }
}
