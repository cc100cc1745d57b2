//! Removes the most crowded members of one rank, one at a time.
//!
//! With two objectives this needs no priority queue. A crowding distance only grows as neighbours
//! leave, so a member that is more crowded than both its neighbours leaves before they do, with
//! the distance that it has now. One pass with a stack takes such members out until only the ends
//! remain, and notes the distance at which each would have left. The first to go are those with
//! the least such distances.
//!
//! ```text
//! position   0   1  2     5    7   10
//! distance   ∞   2  4     5    5    ∞     1 is a local minimum, and leaves at 2
//!            ∞      5     5    5    ∞     then 2 leaves at 5, being the first of a tie
//!            ∞            7    5    ∞     then 7 at 5, and last 5 at 10
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::lists::{Rows, Shape, crowding_order, per_range};

/// A crowding distance, whose bits sort as it does, and the index of its row.
type Key = (u64, u32);

#[derive(Default)]
pub(super) struct Truncation {
    departures: Vec<Key>,
    stack: Vec<Member>,
}

#[derive(Clone, Copy)]
struct Member {
    objectives: [f64; 2],
    index: u32,
    /// The bits of its crowding distance, once the member above it is known.
    distance: u64,
}

impl Truncation {
    /// Marks `excess` of `members`, the ascending indices of rows of one rank, as removed.
    pub(super) fn mark(
        &mut self,
        rows: &Rows,
        shape: Shape,
        members: &[u32],
        excess: usize,
        removed: &mut [bool],
    ) {
        if excess == 0 {
            return;
        }
        let (first, last) = (
            rows.row(members[0] as usize),
            rows.row(members[members.len() - 1] as usize),
        );
        match (per_range(first[0], last[0]), per_range(last[1], first[1])) {
            (Some(s1), Some(s2)) if shape.objectives == 2 && excess + 2 <= members.len() => {
                self.note_departures(rows, members, [s1, s2]);
                self.departures.select_nth_unstable(excess - 1);
                for &(_, index) in &self.departures[..excess] {
                    removed[index as usize] = true;
                }
            }
            _ => mark_by_queue(rows, shape, members, excess, removed),
        }
    }

    fn note_departures(&mut self, rows: &Rows, members: &[u32], scale: [f64; 2]) {
        let Self { departures, stack } = self;
        let end = f64::INFINITY.to_bits();
        let distance = |before: &Member, after: &Member| {
            let ([a1, a2], [b1, b2]) = (before.objectives, after.objectives);
            ((b1 - a1) * scale[0] + (a2 - b2) * scale[1]).to_bits()
        };
        let member = |&index: &u32| {
            let row = rows.row(index as usize);
            Member {
                objectives: [row[0], row[1]],
                index,
                distance: end,
            }
        };
        departures.clear();
        stack.clear();
        stack.extend(members[..2].iter().map(member));
        // Distances fall from the bottom of the stack to the member under the top, so that member
        // is a local minimum as soon as the top is no more crowded than it.
        for next in members[2..].iter().map(member).map(Some).chain([None]) {
            Self::settle(stack, departures, next.as_ref(), &distance);
            stack.extend(next);
        }
    }

    /// Gives the top of the stack its distance, now that its successor is known, and takes out the
    /// members that this shows to be local minima.
    fn settle(
        stack: &mut Vec<Member>,
        departures: &mut Vec<Key>,
        next: Option<&Member>,
        distance: &impl Fn(&Member, &Member) -> u64,
    ) {
        // Members taken off the top while a deeper one is settled wait above `height`.
        let mut height = stack.len();
        let mut waiting = height;
        loop {
            let top = height - 1;
            if top > 0 {
                let successor = stack.get(waiting).or(next);
                stack[top].distance =
                    successor.map_or(u64::MAX, |after| distance(&stack[top - 1], after));
            }
            if top > 1 && stack[top - 1].distance <= stack[top].distance {
                departures.push((stack[top - 1].distance, stack[top - 1].index));
                waiting -= 1;
                stack[waiting] = stack[top];
                height -= 2;
            } else if waiting < stack.len() {
                stack[height] = stack[waiting];
                (height, waiting) = (height + 1, waiting + 1);
            } else {
                return stack.truncate(height);
            }
        }
    }
}

/// The members' neighbours in one objective that varies.
struct Chain {
    objective: usize,
    scale: f64,
    neighbours: Vec<[Option<usize>; 2]>,
}

/// Any number of objectives: a queue, in which an outdated entry is renewed when it comes up.
fn mark_by_queue(rows: &Rows, shape: Shape, members: &[u32], excess: usize, removed: &mut [bool]) {
    let value = |member: usize, objective: usize| rows.row(members[member] as usize)[objective];
    let chain = |objective: usize| {
        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_unstable_by(|&a, &b| {
            crowding_order(
                objective,
                (value(a, objective), a),
                (value(b, objective), b),
            )
        });
        let scale = per_range(
            value(order[0], objective),
            value(order[order.len() - 1], objective),
        )?;
        let mut neighbours = vec![[None; 2]; order.len()];
        for pair in order.windows(2) {
            neighbours[pair[0]][1] = Some(pair[1]);
            neighbours[pair[1]][0] = Some(pair[0]);
        }
        Some(Chain {
            objective,
            scale,
            neighbours,
        })
    };
    let mut chains: Vec<Chain> = (0..shape.objectives).filter_map(chain).collect();
    let distance = |chains: &[Chain], member: usize| {
        let side = |chain: &Chain| match chain.neighbours[member] {
            [Some(before), Some(after)] => {
                (value(after, chain.objective) - value(before, chain.objective)) * chain.scale
            }
            _ => f64::INFINITY,
        };
        chains
            .iter()
            .fold(0.0, |sum, chain| sum + side(chain))
            .to_bits()
    };
    let mut queue: BinaryHeap<_> = (0..members.len())
        .map(|member| Reverse((distance(&chains, member), member)))
        .collect();
    let mut left = excess;
    while left > 0
        && let Some(Reverse((queued, member))) = queue.pop()
    {
        let current = distance(&chains, member);
        if current != queued {
            queue.push(Reverse((current, member)));
            continue;
        }
        for chain in &mut chains {
            let [before, after] = chain.neighbours[member];
            before.inspect(|&before| chain.neighbours[before][1] = after);
            after.inspect(|&after| chain.neighbours[after][0] = before);
        }
        removed[members[member] as usize] = true;
        left -= 1;
    }
}
