//! Finds the few discs that may cover a point, without looking at all of them.

/// A disc in the plane where the instance's distance is the Euclidean one.
#[derive(Clone, Copy)]
pub(super) struct Disc {
    pub(super) centre: [f64; 2],
    pub(super) radius: f64,
}

impl Disc {
    pub(super) fn offset(&self, point: [f64; 2]) -> [f64; 2] {
        [point[0] - self.centre[0], point[1] - self.centre[1]]
    }

    pub(super) fn squared_distance(&self, point: [f64; 2]) -> f64 {
        let [dx, dy] = self.offset(point);
        dx * dx + dy * dy
    }
}

const MAX_SIDE: usize = 256;
/// Large discs are listed in many cells; the grid is made coarser until its lists fit in this.
const MAX_ENTRIES: usize = 1 << 20;

/// A square array of cells over the rectangle from the origin to a corner, each of which lists
/// the discs that come near it.
pub(super) struct Grid {
    side: usize,
    cells_per_unit: [f64; 2],
    /// Cell `c` lists `entries[starts[c]..starts[c + 1]]`.
    starts: Vec<u32>,
    entries: Vec<Disc>,
}

impl Grid {
    /// Lists each disc in every cell within `slack` of its bounding square.
    pub(super) fn new(discs: &[Disc], corner: [f64; 2], slack: impl Fn(&Disc) -> f64) -> Self {
        let empty = |side: usize| Self {
            side,
            cells_per_unit: corner.map(|length| side as f64 / length),
            starts: Vec::new(),
            entries: Vec::new(),
        };
        let mut grid = empty((8 * discs.len().isqrt()).clamp(32, MAX_SIDE));
        let too_fine = |grid: &Self| {
            discs
                .iter()
                .flat_map(|disc| grid.cells_near(disc, slack(disc)))
                .nth(MAX_ENTRIES)
                .is_some()
        };
        while grid.side > 1 && too_fine(&grid) {
            grid = empty(grid.side / 2);
        }
        let mut cells = vec![Vec::new(); grid.side * grid.side];
        for disc in discs {
            grid.cells_near(disc, slack(disc))
                .for_each(|cell| cells[cell].push(*disc));
        }
        grid.starts.push(0);
        for cell in cells {
            grid.entries.extend(cell);
            grid.starts.push(grid.entries.len() as u32);
        }
        grid
    }

    #[inline]
    pub(super) fn near(&self, point: [f64; 2]) -> &[Disc] {
        let cell = self.index(0, point[0]) * self.side + self.index(1, point[1]);
        &self.entries[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }

    #[inline]
    fn index(&self, axis: usize, coordinate: f64) -> usize {
        ((coordinate * self.cells_per_unit[axis]) as u32 as usize).min(self.side - 1)
    }

    fn cells_near(&self, disc: &Disc, slack: f64) -> impl Iterator<Item = usize> + use<> {
        let reach = disc.radius + slack;
        let [columns, rows] = [0, 1].map(|axis| {
            self.index(axis, disc.centre[axis] - reach)
                ..=self.index(axis, disc.centre[axis] + reach)
        });
        let side = self.side;
        columns.flat_map(move |column| rows.clone().map(move |row| column * side + row))
    }
}
