//! The sorted lists against the plain ones, and both against worked examples.

use super::plain::Crowd;
use super::*;
use crate::random::Random;

fn rows_of<const M: usize>(points: &[[f64; M]]) -> (Shape, Rows) {
    let shape = Shape {
        objectives: M,
        variables: 0,
    };
    let mut rows = Rows::new(shape);
    points
        .iter()
        .for_each(|point| rows.push(&[&point[..], &[0.0]].concat()));
    (shape, rows)
}

fn contents(list: &impl List) -> Vec<Vec<f64>> {
    list.iter().map(<[f64]>::to_vec).collect()
}

/// The ranks of `points`, in the order given.
fn dominators(points: &[[f64; 2]]) -> Vec<usize> {
    let (shape, rows) = rows_of(points);
    let mut list = PlainList::new(shape);
    list.join(&rows);
    let (ranks, _) = list.ranks(1);
    rows.iter()
        .map(|row| ranks[list.iter().position(|member| member == row).unwrap()])
        .collect()
}

#[test]
fn a_rank_is_the_number_of_dominators_and_equal_points_do_not_count() {
    assert_eq!(
        dominators(&[[1., 2.], [1., 2.], [2., 1.], [2., 2.], [2., 2.], [1., 3.]]),
        [0, 0, 0, 3, 3, 2]
    );
    assert_eq!(
        dominators(&[[1., 3.], [2., 2.], [3., 1.], [4., 4.], [1., 5.]]),
        [0, 0, 0, 3, 1]
    );
}

#[test]
fn a_constant_objective_adds_nothing_to_crowding() {
    let (_, rows) = rows_of(&[[0., 10., 7.], [2., 6., 7.], [5., 5., 7.], [10., 0., 7.]]);
    let distances = Crowd::new(rows.iter().collect(), &[0, 1, 2, 3], 3).distances();
    assert_eq!([distances[0], distances[3]], [f64::INFINITY; 2]);
    assert!((distances[1] - 1.0).abs() < 1e-15 && (distances[2] - 1.4).abs() < 1e-15);
}

#[test]
fn truncation_updates_the_neighbours_and_so_tears_no_hole() {
    let (shape, rows) = rows_of(&[0., 2., 4.9, 5., 5.1, 5.2, 8., 10.].map(|x| [x, 10. - x]));
    let mut list = SortedList::new(shape);
    list.join(&rows);
    list.keep_preferable(4);
    // Removing the four most crowded at once would leave nothing between 2 and 8.
    let kept: Vec<_> = list.iter().map(|row| row[0]).collect();
    assert_eq!(kept, [0., 4.9, 8., 10.]);
}

#[test]
fn the_tree_keeps_the_whole_of_the_rank_that_reaches_the_count() {
    let (shape, rows) = rows_of(&[[1., 3.], [3., 1.], [1., 4.], [4., 1.], [5., 5.]]);
    let mut list = SortedList::new(shape);
    list.join(&rows);
    list.keep_best_ranks(3);
    assert_eq!(list.len(), 4);
}

/// Rows near a front, on a lattice that is coarse enough for ties of every kind.
fn random_rows(shape: Shape, random: &mut Random) -> Rows {
    let (lattice, thickness) = (
        [3.0, 20.0, 1e9][random.below(3)],
        [0.0, 0.1, 1.0][random.below(3)],
    );
    let mut rows = Rows::new(shape);
    for _ in 0..random.below(90) {
        let mut row: Vec<f64> = (0..shape.width()).map(|_| random.unit()).collect();
        row[1] = 1.0 - row[0] + thickness * row[1];
        rows.push(
            &row.iter()
                .map(|value| (value * lattice).floor() / lattice)
                .collect::<Vec<_>>(),
        );
    }
    rows
}

#[test]
fn sorted_and_plain_lists_agree_on_every_operation() {
    for seed in 0..1500 {
        let random = &mut Random::stream(seed, []);
        let shape = Shape {
            objectives: [2, 2, 3, 4][random.below(4)],
            variables: 1,
        };
        let (mut sorted, mut plain) = (SortedList::new(shape), PlainList::new(shape));
        let external = random.below(2) == 0;
        for _ in 0..4 {
            let (rows, count, by_rank) = (
                random_rows(shape, random),
                1 + random.below(40),
                random.below(3) == 0,
            );
            fn step(
                list: &mut impl List,
                rows: &Rows,
                external: bool,
                by_rank: bool,
                count: usize,
            ) -> [Vec<Vec<f64>>; 2] {
                if external {
                    list.join_nondominated(rows)
                } else {
                    list.join(rows)
                }
                let joined = contents(list);
                if by_rank {
                    list.keep_best_ranks(count)
                } else {
                    list.keep_preferable(count)
                }
                [joined, contents(list)]
            }
            assert_eq!(
                step(&mut sorted, &rows, external, by_rank, count),
                step(&mut plain, &rows, external, by_rank, count),
                "seed {seed}"
            );
            let mut scale = vec![0.0; shape.objectives];
            sorted.normalise(&mut scale);
            let queries = random_rows(shape, random);
            if external {
                sorted.nearest_to_each(&queries, &scale, |index, member| {
                    assert_eq!(
                        Some(member),
                        plain.nearest(queries.row(index), &scale),
                        "seed {seed}"
                    );
                });
            }
            for query in queries.iter().filter(|_| external) {
                assert_eq!(
                    sorted.nearest(query, &scale),
                    plain.nearest(query, &scale),
                    "seed {seed}"
                );
            }
        }
    }
}
