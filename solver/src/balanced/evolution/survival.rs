//! Who stays in the population: whole fronts while there is room, and of the next front those that
//! add most hypervolume. Infeasible rows come last, by their violation.

use crate::balanced::frame::Frame;
use crate::balanced::thinning::Thinning;
use crate::lists::{Rows, Shape, order};
use crate::random::Random;

pub(super) struct Population {
    shape: Shape,
    size: usize,
    pub(super) rows: Rows,
    /// The number of each row's front, from zero.
    fronts: Vec<usize>,
    frame: Frame,
    thinning: Thinning,
}

impl Population {
    pub(super) fn new(shape: Shape, size: usize) -> Self {
        Self {
            shape,
            size,
            rows: Rows::new(shape),
            fronts: Vec::new(),
            frame: Frame::default(),
            thinning: Thinning::new(shape.objectives),
        }
    }

    /// Selects among members and offspring, and returns what each of the offspring gained: nothing
    /// unless it stays, and then the hypervolume that it adds to the former members.
    pub(super) fn admit(&mut self, offspring: &[f64]) -> Vec<f64> {
        let (shape, parents) = (self.shape, self.rows.len());
        let mut pool = std::mem::replace(&mut self.rows, Rows::new(shape));
        pool.words.extend_from_slice(offspring);
        let mut survivors = Vec::new();
        self.fronts.clear();
        for (number, mut front) in fronts(&pool, shape).into_iter().enumerate() {
            let room = self.size - survivors.len();
            if room == 0 {
                break;
            }
            if front.len() > room {
                self.thin(&pool, &mut front, room);
            }
            self.fronts.extend(front.iter().map(|_| number));
            survivors.extend(front);
        }
        self.rows
            .extend(survivors.iter().map(|&index| pool.row(index)));
        let feasible = |row: &&[f64]| shape.is_feasible(row);
        self.frame = Frame::of(self.rows.iter().filter(feasible), shape.objectives);

        self.thinning.points.clear();
        for row in pool.iter().take(parents).filter(feasible) {
            self.thinning.points.extend(self.frame.point(row));
        }
        let mut gains = vec![0.0; pool.len() - parents];
        for index in survivors.into_iter().filter(|&index| index >= parents) {
            let point: Vec<f64> = self.frame.point(pool.row(index)).collect();
            let added = match shape.is_feasible(pool.row(index)) {
                true => self.thinning.added_by(&point),
                false => 0.0,
            };
            gains[index - parents] = added;
        }
        gains
    }

    fn thin(&mut self, pool: &Rows, front: &mut Vec<usize>, room: usize) {
        let rows = front.iter().map(|&index| pool.row(index));
        let frame = Frame::of(rows.clone(), self.shape.objectives);
        self.thinning.points.clear();
        rows.for_each(|row| self.thinning.points.extend(frame.point(row)));
        self.thinning
            .thin(front.len(), room, |place, _| front[place] = usize::MAX);
        front.retain(|&index| index != usize::MAX);
    }

    /// Of two members, the one in the better front.
    pub(super) fn winner(&self, random: &mut Random) -> &[f64] {
        let [a, b] = [(); 2].map(|()| random.below(self.rows.len()));
        self.rows.row(if self.fronts[b] < self.fronts[a] {
            b
        } else {
            a
        })
    }

    /// The member of the first front in which an objective is least.
    pub(super) fn best_in(&self, objective: usize) -> &[f64] {
        let front = self
            .rows
            .iter()
            .take(self.fronts.partition_point(|&it| it == 0));
        front
            .min_by(|a, b| a[objective].total_cmp(&b[objective]))
            .expect("there are members")
    }

    /// The nearest to a member of so many draws from the others.
    pub(super) fn near<'a>(
        &'a self,
        member: &'a [f64],
        draws: usize,
        random: &mut Random,
    ) -> &'a [f64] {
        let drawn = (0..draws).map(|_| self.rows.row(random.below(self.rows.len())));
        let others = drawn.filter(|&row| !std::ptr::eq(row, member));
        self.frame.nearest(member, others).unwrap_or(member)
    }

    /// The mean of how far each member leads one of `earlier`, in all objectives at once. It is
    /// infinite while any of those is infeasible.
    pub(super) fn advance_on(&self, earlier: &Rows) -> f64 {
        if earlier.is_empty() || !earlier.iter().all(|row| self.shape.is_feasible(row)) {
            return f64::INFINITY;
        }
        let lead = |row| {
            earlier
                .iter()
                .map(|it| self.frame.lead(row, it))
                .fold(0.0, f64::max)
        };
        self.rows.iter().map(lead).sum::<f64>() / self.rows.len() as f64
    }
}

/// The indices of each non-dominated front in turn. An infeasible row is a front by itself.
fn fronts(pool: &Rows, shape: Shape) -> Vec<Vec<usize>> {
    let violation = |index: usize| pool.row(index)[shape.radius_column()];
    let mut sorted: Vec<usize> = (0..pool.len()).collect();
    sorted.sort_by(|&a, &b| {
        let by_violation = violation(a).total_cmp(&violation(b));
        // Among the infeasible the younger goes first, so that a plateau can be crossed.
        by_violation.then_with(|| match violation(a) > 0.0 {
            true => b.cmp(&a),
            false => order(pool.row(a), pool.row(b)),
        })
    });
    let mut fronts: Vec<Vec<usize>> = Vec::new();
    for index in sorted {
        let row = pool.row(index);
        let number = fronts.partition_point(|front| {
            !shape.is_feasible(row)
                || front
                    .iter()
                    .rev()
                    .any(|&it| shape.covers(pool.row(it), row))
        });
        match fronts.get_mut(number) {
            Some(front) => front.push(index),
            None => fronts.push(vec![index]),
        }
    }
    fronts
}
