//! The branch-and-bound loop.
//!
//! It works in rounds. Each round bisects the boxes whose lower-left corners stand out furthest
//! from the upper-right ones, and tests the halves against what earlier rounds found. The threads
//! share nothing within a round, so the enclosure does not depend on their number.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Instant;
use std::{array, mem, thread};

use super::cell::{Cell, Examiner, Harvest};
use super::enclosure::{Bounds, Enclosure};
use super::model::Model;
use super::nadir::{self, Nadir};
use super::staircase::Staircase;
use super::{Options, Progress, Stop};
use crate::franchise::Instance;

/// The most that a box costs during a round: itself, its successors twice while they are gathered,
/// its priority and its corners.
const BYTES_PER_BOX: usize = 4 * size_of::<Cell>();

/// The most boxes that a thread takes at a time.
const BATCH: usize = 1024;

/// Encloses the efficient set of a valid instance.
///
/// `progress` is called after each round, and may end the search. Whatever ends it, the enclosure
/// is valid; [`Enclosure::stop`] says whether it is as tight as was asked.
pub fn certify(
    instance: &Instance,
    options: &Options,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Enclosure {
    let started = Instant::now();
    let mut nadir = Nadir::Unknown;
    if options.reference_point.is_none() {
        // Its boxes are not reused: they hug the ends so closely that a good front would miss them.
        let mut ends = Search::new(instance, options, started);
        nadir = match nadir::find(&mut ends, &mut progress) {
            ControlFlow::Break(()) => return ends.finish(nadir, Stop::Interrupted),
            ControlFlow::Continue(point @ Nadir::WholeFront(_)) => {
                return ends.finish(point, Stop::Precision);
            }
            ControlFlow::Continue(nadir) => nadir,
        };
    }
    let mut search = Search::new(instance, options, started);
    let stop = loop {
        let state = search.progress(options.reference_point.or(nadir.point()));
        let (Progress { gap, boxes }, flow) = (state, progress(state));
        if gap <= options.gap {
            break Stop::Reached;
        } else if flow.is_break() {
            break Stop::Interrupted;
        } else if search.out_of_time() {
            break Stop::TimeLimit;
        }
        // Small steps at the end, so that the gap lands just under its target.
        let wanted = boxes.div_ceil(if gap < 1.3 * options.gap { 12 } else { 3 });
        let room = search.room();
        if room < wanted.div_ceil(8) {
            break Stop::MemoryLimit;
        }
        let chosen = search.choose(wanted.min(room));
        if !chosen.contains(&true) {
            break Stop::Precision;
        }
        search.bisect(&chosen);
    };
    search.finish(nadir, stop)
}

pub(super) struct Search<'a> {
    pub(super) model: Model,
    pub(super) options: &'a Options,
    pub(super) started: Instant,
    /// In the order of a depth-first walk, so that neighbours in the list are near in space.
    pub(super) cells: Vec<Cell>,
    pub(super) bounds: Bounds,
    scale: [f64; 2],
    /// See [`Examiner::seeking`].
    pub(super) seeking: i32,
}

impl<'a> Search<'a> {
    fn new(instance: &Instance, options: &'a Options, started: Instant) -> Self {
        let mut search = Self {
            model: Model::new(instance),
            options,
            started,
            cells: Vec::new(),
            bounds: Bounds::default(),
            scale: [1.0; 2],
            seeking: 2,
        };
        let mut harvest = Harvest::default();
        search
            .examiner()
            .examine(search.model.domain, None, &mut harvest);
        search.gather(vec![harvest]);
        search
    }

    fn finish(self, nadir: Nadir, stop: Stop) -> Enclosure {
        let given = self.options.reference_point;
        Enclosure::new(&self.cells, self.bounds, given, nadir, stop)
    }

    pub(super) fn progress(&self, reference: Option<[f64; 2]>) -> Progress {
        Progress {
            gap: self.bounds.gap(reference),
            boxes: self.cells.len(),
        }
    }

    /// How many more boxes the memory limit allows.
    pub(super) fn room(&self) -> usize {
        (self.options.memory_limit / BYTES_PER_BOX).saturating_sub(self.cells.len())
    }

    fn examiner(&self) -> Examiner<'_> {
        Examiner {
            model: &self.model,
            witnesses: &self.bounds.witnesses,
            scale: self.scale,
            seeking: self.seeking,
        }
    }

    fn out_of_time(&self) -> bool {
        self.started.elapsed() >= self.options.time_limit
    }

    /// Marks up to `count` boxes, those of the highest priority.
    fn choose(&self, count: usize) -> Vec<bool> {
        let priorities = self.cells.iter().map(|cell| self.priority(cell)).zip(0..);
        let mut ranked: Vec<(f64, usize)> = priorities.filter(|entry| entry.0 > 0.0).collect();
        if count < ranked.len() {
            ranked.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            ranked.truncate(count);
        }
        let mut chosen = vec![false; self.cells.len()];
        ranked.iter().for_each(|&(_, index)| chosen[index] = true);
        chosen
    }

    /// The width of the gap at this box, as a part of the front's extent.
    fn priority(&self, cell: &Cell) -> f64 {
        if cell.axis.is_none() {
            return 0.0;
        }
        let corner = cell.lower_left();
        let excess = self.bounds.pessimistic.excess(corner, self.scale);
        if let Some(reference) = self.options.reference_point {
            let inside = |axis: usize| (reference[axis] - corner[axis]) / self.scale[axis];
            return excess.min(inside(0)).min(inside(1));
        }
        // The front ends parallel to the axes, where a long box hardly widens the gap. Such a box
        // must shrink all the same, or it would hold points that are far from efficient.
        let best = self.bounds.witnesses.ideal();
        if best.is_some_and(|best| corner[0] < best[0] || corner[1] < best[1]) {
            let length = |axis: usize| cell.image[axis].width() / self.scale[axis];
            return excess.max(length(0)).max(length(1));
        }
        excess
    }

    pub(super) fn bisect(&mut self, chosen: &[bool]) {
        let cells = mem::take(&mut self.cells);
        let threads = self.options.threads.get();
        let size = (cells.len() / (8 * threads)).clamp(1, BATCH);
        let mut harvests: Vec<Harvest> = cells.chunks(size).map(|_| Harvest::default()).collect();
        let batches = Mutex::new(
            cells
                .chunks(size)
                .zip(chosen.chunks(size))
                .zip(&mut harvests),
        );
        let examiner = self.examiner();
        let next = || batches.lock().ok()?.next();
        let work = || {
            while let Some(((cells, chosen), harvest)) = next() {
                harvest
                    .cells
                    .reserve_exact(cells.len() + chosen.iter().filter(|&&is| is).count());
                for (cell, &chosen) in cells.iter().zip(chosen) {
                    match cell.axis {
                        Some(axis) if chosen && !self.out_of_time() => {
                            examiner.bisect(cell, axis.into(), harvest)
                        }
                        _ if examiner.witnesses.beats(cell.lower_left()) => {}
                        _ => harvest.cells.push(*cell),
                    }
                }
                harvest
                    .witnesses
                    .retain(|&point| !examiner.witnesses.beats(point));
                harvest
                    .corners
                    .retain(|&point| !self.bounds.pessimistic.beats(point));
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads.min(cells.len()) {
                scope.spawn(work);
            }
            work();
        });
        drop(cells);
        self.gather(harvests);
    }

    fn gather(&mut self, harvests: Vec<Harvest>) {
        let (mut witnesses, mut corners) = (Vec::new(), Vec::new());
        self.cells = Vec::with_capacity(harvests.iter().map(|harvest| harvest.cells.len()).sum());
        for harvest in harvests {
            self.cells.extend(harvest.cells);
            witnesses.extend(harvest.witnesses);
            corners.extend(harvest.corners);
        }
        self.bounds.witnesses.extend(witnesses);
        self.bounds.pessimistic.extend(corners);
        self.bounds.optimistic = Staircase::new(self.cells.iter().map(Cell::lower_left).collect());
        if let (Some(best), Some(worst)) = (
            self.bounds.optimistic.ideal(),
            self.bounds.witnesses.nadir(),
        ) {
            self.scale = array::from_fn(|axis| {
                let extent = worst[axis] - best[axis];
                if extent.is_normal() {
                    extent.abs()
                } else {
                    self.scale[axis]
                }
            });
        }
    }
}
