//! The selection of the external list, with its work spread over all ranks.
//!
//! With two objectives a rank only ever holds its own range of the front:
//!
//! 1. Candidates go to the rank in whose range of f1 they fall.
//! 2. A row is dominated from another range if its f2 is not below the least f2 of the ranks
//!    before, which is a prefix minimum over one number a rank.
//! 3. What remains is cut into M [cells](super::cells), and each rank takes M/P of them.
//! 4. In each cell, the row stays that adds most hypervolume to those of the cells beside it.
//!
//! With more objectives there is no such order. Every rank then gets all the candidates and makes
//! the same selection by crowding.

use super::cells::Cells;
use super::external::External;
use super::outline::Outline;
use crate::comm::{Gathered, Network, number, word};
use crate::lists::{List, Rows, Shape, order, per_range};
use crate::share::Shares;

/// How often the even and then the odd cells choose again.
const SWEEPS: usize = 2;

pub(super) struct Selection<L> {
    shape: Shape,
    points: usize,
    list: L,
    /// The rows of this rank's cells. A member needs no radius of its own, so that column holds
    /// the number of the cell.
    rows: Rows,
    travellers: Rows,
    /// The order of the rows that arrived from other ranks.
    arrivals: Vec<usize>,
    /// Where each cell starts in `rows`, and last where they end.
    starts: Vec<usize>,
    cells: Cells,
    gathered: Gathered,
}

impl<L: List> Selection<L> {
    pub(super) fn new(shape: Shape, points: usize) -> Self {
        Self {
            shape,
            points,
            list: L::new(shape),
            rows: Rows::new(shape),
            travellers: Rows::new(shape),
            arrivals: Vec::new(),
            starts: Vec::new(),
            cells: Cells::default(),
            gathered: Gathered::default(),
        }
    }

    /// Takes the candidates, and keeps those of them and of the members that are non-dominated here.
    pub(super) fn update(&mut self, external: &External, candidates: &mut Rows) {
        self.list.clear();
        self.list.join_nondominated(&external.members);
        self.list.join_nondominated(candidates);
        candidates.clear();
    }

    /// Makes the best M of what all ranks have kept the new external list.
    pub(super) fn select(
        &mut self,
        network: &mut Network,
        outline: &Outline,
        external: &mut External,
    ) {
        if self.shape.objectives > 2 {
            return self.select_by_crowding(network, external);
        }
        self.send_to_ranges(network, outline);
        external.total = self.number_cells(network);
        self.send_to_cells(network, external.total);
        self.choose_in_cells(network, external);
    }

    /// Step 1. A row that has left may stay in the list for now: whatever it dominates there is
    /// dominated indeed.
    fn send_to_ranges(&mut self, network: &mut Network, outline: &Outline) {
        let rank = network.rank;
        self.travellers
            .assign(self.list.iter().filter(|row| outline.owner(row) != rank));
        network.route(&mut self.travellers, |row| outline.owner(row));
        self.list.join_nondominated(&self.travellers);
        self.rows
            .assign(self.list.iter().filter(|row| outline.owner(row) == rank));
    }

    /// Steps 2 and 3. Returns the number of cells, which is less than M while rows are scarce.
    fn number_cells(&mut self, network: &mut Network) -> usize {
        let last = self
            .rows
            .iter()
            .next_back()
            .map_or(&[][..], |row| &row[..2]);
        network.all_gather(last, &mut self.gathered);
        let lowest = |ranks| {
            self.gathered
                .blocks()
                .take(ranks)
                .filter(|last| !last.is_empty())
                .min_by(|a, b| a[1].total_cmp(&b[1]))
                .map(|last| [last[0], last[1]])
        };
        let (previous, end) = (lowest(network.rank), lowest(network.ranks));
        if let Some([_, least]) = previous {
            self.rows.retain(|_, row| row[1] < least);
        }

        let first = self
            .rows
            .iter()
            .next()
            .map_or([0.0; 2], |row| [row[0], row[1]]);
        network.all_gather(
            &[word(self.rows.len() as u64), first[0], first[1]],
            &mut self.gathered,
        );
        let (before, total) = (
            self.gathered.sum(0, network.rank) as usize,
            self.gathered.sum(0, network.ranks) as usize,
        );
        let column = self.shape.radius_column();
        let start = self.gathered.blocks().find(|block| number(block[0]) > 0);
        let (Some(&[_, f1, f2]), Some(end), true) = (start, end, total > self.points) else {
            (before..)
                .zip(self.rows.iter_mut())
                .for_each(|(cell, row)| row[column] = cell as f64);
            return total;
        };
        let scale =
            [per_range(f1, end[0]), per_range(end[1], f2)].map(|scale| scale.unwrap_or(0.0));
        self.cells.measure(
            previous.as_ref().map(|row| &row[..]),
            self.rows.iter(),
            scale,
        );
        for (cell, row) in self
            .cells
            .assign(network, self.points)
            .zip(self.rows.iter_mut())
        {
            row[column] = cell as f64;
        }
        self.points
    }

    /// The rest of step 3. Ranges shift little from one level to the next, so few rows travel.
    fn send_to_cells(&mut self, network: &mut Network, cells: usize) {
        let Self {
            rows,
            travellers,
            arrivals,
            ..
        } = self;
        let (column, shares, width) = (
            self.shape.radius_column(),
            Shares::new(cells, network.ranks),
            rows.width(),
        );
        let own = shares.of(network.rank);
        let [start, end] = [own.start, own.end]
            .map(|cell| width * rows.partition_point(|row| row[column] < cell as f64));
        travellers.clear();
        travellers.words.extend(rows.words.drain(end..));
        travellers.words.extend(rows.words.drain(..start));
        network.route(travellers, |row| shares.owner(row[column] as usize));

        arrivals.clear();
        arrivals.extend(0..travellers.len());
        arrivals.sort_unstable_by(|&a, &b| order(travellers.row(a), travellers.row(b)));
        let first = rows.words.first().copied().unwrap_or(f64::NEG_INFINITY);
        let (earlier, later) =
            arrivals.split_at(arrivals.partition_point(|&index| travellers.row(index)[0] < first));
        let stayed = rows.words.len();
        rows.extend(earlier.iter().map(|&index| travellers.row(index)));
        let arrived = rows.words.len() - stayed;
        rows.words.rotate_right(arrived);
        rows.extend(later.iter().map(|&index| travellers.row(index)));
    }

    /// Step 4. The ends of the front are kept as they are.
    fn choose_in_cells(&mut self, network: &Network, external: &mut External) {
        let Self { rows, starts, .. } = self;
        let (column, places) = (self.shape.radius_column(), external.places(network));
        starts.clear();
        let mut cell = -1.0;
        starts.extend(
            (0..rows.len())
                .filter(|&index| std::mem::replace(&mut cell, rows.row(index)[column]) != cell),
        );
        starts.push(rows.len());
        let last_place = external.total.wrapping_sub(1);
        external
            .members
            .assign(places.clone().zip(starts.windows(2)).map(|(place, cell)| {
                rows.row(match place {
                    0 => cell[0],
                    _ if place == last_place => cell[1] - 1,
                    _ => cell[0].midpoint(cell[1]),
                })
            }));
        for sweep in 0..2 * SWEEPS {
            external.exchange_borders(network);
            for index in ((places.start + sweep) % 2..places.len()).step_by(2) {
                if let [Some(before), Some(after)] = external.neighbours(index) {
                    let area = |row: &&[f64]| (after[0] - row[0]) * (before[1] - row[1]);
                    let cell = (starts[index]..starts[index + 1]).map(|index| rows.row(index));
                    let best = cell
                        .max_by(|a, b| area(a).total_cmp(&area(b)))
                        .expect("no cell is empty");
                    external.members.row_mut(index).copy_from_slice(best);
                }
            }
        }
    }

    fn select_by_crowding(&mut self, network: &mut Network, external: &mut External) {
        self.rows.assign(self.list.iter());
        network.all_gather(&self.rows.words, &mut self.gathered);
        self.rows.clear();
        self.gathered
            .blocks()
            .for_each(|block| self.rows.words.extend_from_slice(block));
        self.list.clear();
        self.list.join_nondominated(&self.rows);
        self.list.keep_preferable(self.points);
        external.total = self.list.len();
        let places = external.places(network);
        external
            .members
            .assign(self.list.iter().skip(places.start).take(places.len()));
    }
}
