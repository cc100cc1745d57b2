//! Measured messages, and the collective exchanges that are built from them.
//!
//! The collectives follow Bruck's scheme: in round k every rank talks to the ranks 2^k away, so
//! that any number of ranks needs ⌈log₂ P⌉ rounds and none of them is a root.

use femoea_probe::Probe;

use super::{Communicator, number, word};
use crate::lists::Rows;

/// A trace has only blocking sends. Up to this size every MPI returns from those at once, so that a
/// send and then a receive are a true record of an exchange.
const EXCHANGED_BYTES: usize = 2048;

pub(crate) struct Network<'a> {
    pub(crate) transport: &'a dyn Communicator,
    pub(crate) probe: &'a Probe,
    pub(crate) rank: usize,
    pub(crate) ranks: usize,
    outgoing: Vec<f64>,
    incoming: Vec<f64>,
}

/// A block of words from every rank.
#[derive(Default)]
pub(crate) struct Gathered {
    /// Each block behind its length, starting with this rank's and going round.
    words: Vec<f64>,
    /// Where each block's length stands, and last the end.
    starts: Vec<usize>,
    rank: usize,
}

impl Gathered {
    /// The blocks in the order of their ranks.
    pub(crate) fn blocks(&self) -> impl DoubleEndedIterator<Item = &[f64]> + Clone {
        let ranks = self.starts.len() - 1;
        let of_rank_zero = ranks - self.rank;
        (of_rank_zero..ranks)
            .chain(0..of_rank_zero)
            .map(|block| &self.words[self.starts[block] + 1..self.starts[block + 1]])
    }

    /// The sum of the whole numbers at `position` in the blocks of the first `ranks` ranks.
    pub(crate) fn sum(&self, position: usize, ranks: usize) -> u64 {
        self.blocks()
            .take(ranks)
            .map(|block| number(block[position]))
            .fold(0, u64::wrapping_add)
    }

    fn index_new_blocks(&mut self) {
        let mut start = self.starts[self.starts.len() - 1];
        while start < self.words.len() {
            start += 1 + number(self.words[start]) as usize;
            self.starts.push(start);
        }
    }
}

impl<'a> Network<'a> {
    pub(crate) fn new(transport: &'a dyn Communicator, probe: &'a Probe) -> Self {
        let (rank, ranks) = (transport.rank(), transport.ranks());
        Self {
            transport,
            probe,
            rank,
            ranks,
            outgoing: Vec::new(),
            incoming: Vec::new(),
        }
    }

    pub(crate) fn send(&self, peer: usize, message: &[f64]) {
        self.probe.send(peer, size_of_val(message), || {
            self.transport.send(peer, message)
        });
    }

    pub(crate) fn receive(&self, peer: usize, message: &mut Vec<f64>) {
        self.probe.receive(peer, || {
            self.transport.receive(peer, message);
            size_of_val(message.as_slice())
        });
    }

    /// Gives every rank the block of every rank.
    pub(crate) fn all_gather(&mut self, block: &[f64], gathered: &mut Gathered) {
        gathered.rank = self.rank;
        gathered.words.clear();
        gathered.words.push(word(block.len() as u64));
        gathered.words.extend_from_slice(block);
        gathered.starts.clear();
        gathered.starts.extend([0, gathered.words.len()]);
        for distance in self.rounds() {
            let missing = distance.min(self.ranks - distance);
            let (to, from) = (self.behind(distance), self.ahead(distance));
            self.shift(
                distance,
                to,
                &gathered.words[..gathered.starts[missing]],
                from,
            );
            gathered.words.extend_from_slice(&self.incoming);
            gathered.index_new_blocks();
        }
    }

    /// Takes each of `rows` to the rank that `owner` names, and leaves in `rows` those that came.
    ///
    /// Most rows go to a neighbour. So the rounds go forwards and backwards in turn, by the digits of
    /// a row's offset in base −2: the rank before is then two steps away, and not one in every round.
    pub(crate) fn route(&mut self, rows: &mut Rows, owner: impl Fn(&[f64]) -> usize) {
        let mut outgoing = std::mem::take(&mut self.outgoing);
        let (rank, ranks) = (self.rank, self.ranks);
        let backwards: usize = self.rounds().skip(1).step_by(2).sum();
        for distance in self.rounds() {
            // Of the two numbers that stand for an offset, one has no digit of an earlier round.
            let digits = |owner: usize| {
                let least = (owner + ranks - rank + backwards) % ranks;
                match (least ^ backwards) % distance {
                    0 => least ^ backwards,
                    _ => (least + ranks) ^ backwards,
                }
            };
            outgoing.clear();
            rows.retain(|_, row| {
                let stays = digits(owner(row)) & distance == 0;
                if !stays {
                    outgoing.extend_from_slice(row);
                }
                stays
            });
            let (ahead, behind) = (self.ahead(distance), self.behind(distance));
            match distance & backwards {
                0 => self.shift(distance, ahead, &outgoing, behind),
                _ => self.shift(distance, behind, &outgoing, ahead),
            }
            rows.words.extend_from_slice(&self.incoming);
        }
        self.outgoing = outgoing;
    }

    /// Among the first `ranks` ranks, gives each the last row of the rank before it and the first
    /// of the rank after it. A border without a rank beyond it is left empty.
    pub(crate) fn exchange_borders(&self, ranks: usize, rows: &Rows, borders: &mut [Vec<f64>; 2]) {
        borders.iter_mut().for_each(Vec::clear);
        if self.rank >= ranks {
            return;
        }
        // Even ranks pair with the next rank first and odd ranks with the previous, so that all
        // pairs exchange at once.
        let even = self.rank.is_multiple_of(2);
        for upwards in [even, !even] {
            if upwards && self.rank + 1 < ranks {
                let (peer, last) = (self.rank + 1, rows.row(rows.len() - 1));
                self.exchange(true, (peer, last), (peer, &mut borders[1]));
            } else if !upwards && self.rank > 0 {
                let peer = self.rank - 1;
                self.exchange(false, (peer, rows.row(0)), (peer, &mut borders[0]));
            }
        }
    }

    /// Everyone sends to the rank `distance` away. Ranks that far apart take opposite turns, except
    /// across the end of the ring, so no cycle of ranks can all be waiting to send.
    fn shift(&mut self, distance: usize, to: usize, message: &[f64], from: usize) {
        let mut incoming = std::mem::take(&mut self.incoming);
        let sends_first = (self.rank / distance).is_multiple_of(2);
        self.exchange(sends_first, (to, message), (from, &mut incoming));
        self.incoming = incoming;
    }

    /// A short message leaves at once, which saves a latency. A long one keeps its turn.
    fn exchange(
        &self,
        sends_first: bool,
        (to, outgoing): (usize, &[f64]),
        (from, incoming): (usize, &mut Vec<f64>),
    ) {
        if size_of_val(outgoing) <= EXCHANGED_BYTES {
            self.probe.send(to, size_of_val(outgoing), || ());
            self.probe.receive(from, || {
                self.transport.exchange((to, outgoing), (from, incoming));
                size_of_val(incoming.as_slice())
            });
        } else if sends_first {
            self.send(to, outgoing);
            self.receive(from, incoming);
        } else {
            self.receive(from, incoming);
            self.send(to, outgoing);
        }
    }

    fn rounds(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.ranks.next_power_of_two().ilog2()).map(|round| 1 << round)
    }

    fn ahead(&self, distance: usize) -> usize {
        (self.rank + distance) % self.ranks
    }

    fn behind(&self, distance: usize) -> usize {
        (self.rank + self.ranks - distance) % self.ranks
    }
}
