//! The selection with two objectives, in which a rank only ever holds its own range of the front.
//!
//! 1. Candidates go to the rank in whose range of f1 they fall.
//! 2. A row is dominated from another range if its f2 is not below the least f2 of the ranks
//!    before, which is a prefix minimum over one number a rank.
//! 3. What remains is cut into M [cells](super::cells), and each rank takes M/P of them.
//! 4. In each cell, the row stays that adds most hypervolume to those of the cells beside it.

use super::cells::Cells;
use crate::balanced::external::External;
use crate::balanced::outline::Outline;
use crate::balanced::plan::Level;
use crate::comm::{Gathered, Network};
use crate::lists::{List, Rows, Shape, order, per_range};
use crate::share::Shares;

/// How often the even and then the odd cells choose, in the last level. Otherwise it is once.
const SWEEPS: usize = 2;

pub(super) struct Ranges {
    shape: Shape,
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

impl Ranges {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            shape,
            rows: Rows::new(shape),
            travellers: Rows::new(shape),
            arrivals: Vec::new(),
            starts: Vec::new(),
            cells: Cells::default(),
            gathered: Gathered::default(),
        }
    }

    pub(super) fn select(
        &mut self,
        network: &mut Network,
        list: &mut impl List,
        outline: &Outline,
        level: Level,
        external: &mut External,
    ) {
        self.send_to_ranges(network, list, outline);
        external.total = self.number_cells(network, level.points);
        self.send_to_cells(network, external.total);
        self.choose_in_cells(
            network,
            external,
            if level.scouts == 0 { SWEEPS } else { 1 },
        );
        external.exchange_borders(network);
    }

    /// Step 1. A row that has left may stay in the list for now: whatever it dominates there is
    /// dominated indeed.
    fn send_to_ranges(&mut self, network: &mut Network, list: &mut impl List, outline: &Outline) {
        let own = outline.range_of(network.rank);
        self.travellers
            .assign(list.iter().filter(|row| !own.contains(&row[0])));
        network.route(&mut self.travellers, |row| outline.owner(row));
        list.join_nondominated(&self.travellers);
        self.rows
            .assign(list.iter().filter(|row| own.contains(&row[0])));
    }

    /// Steps 2 and 3. Returns the number of cells, which is less than `points` while rows are scarce.
    fn number_cells(&mut self, network: &mut Network, points: usize) -> usize {
        let mut rows = self.rows.iter();
        let ends = rows.clone().next().zip(rows.next_back());
        let ends = ends.map(|(first, last)| [first[0], first[1], last[0], last[1]]);
        network.all_gather(ends.as_slice().as_flattened(), &mut self.gathered);
        let ends = |ranks| {
            self.gathered
                .blocks()
                .take(ranks)
                .filter(|it| !it.is_empty())
        };
        let lowest = |ranks| {
            ends(ranks)
                .min_by(|a, b| a[3].total_cmp(&b[3]))
                .map(|it| &it[2..])
        };
        let previous = lowest(network.rank);
        if let Some(previous) = previous {
            self.rows.retain(|_, row| row[1] < previous[1]);
        }
        let (Some(start), Some(end)) = (ends(network.ranks).next(), lowest(network.ranks)) else {
            return 0;
        };
        let scale = [per_range(start[0], end[0]), per_range(end[1], start[1])];
        self.cells.measure(
            previous,
            self.rows.iter(),
            scale.map(|it| it.unwrap_or(0.0)),
        );
        let (column, mut rows) = (self.shape.radius_column(), self.rows.iter_mut());
        self.cells.assign(network, points, |cell| {
            rows.next().expect("each gap has its row")[column] = cell as f64;
        })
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
    fn choose_in_cells(&mut self, network: &Network, external: &mut External, sweeps: usize) {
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
        for sweep in 0..2 * sweeps {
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
}
