//! Runs one rank without the others, on the messages that it received in an earlier run.
//!
//! A rank's work depends only on its seed and its messages, so it does the same again.

use std::cell::{Cell, RefCell};

use super::{Communicator, number, word};

/// Passes messages on, and keeps those received.
pub(crate) struct Recording<'a> {
    transport: &'a dyn Communicator,
    /// Each message behind its sender and its length.
    tape: RefCell<Vec<f64>>,
}

impl<'a> Recording<'a> {
    pub(crate) fn new(transport: &'a dyn Communicator) -> Self {
        Self {
            transport,
            tape: RefCell::default(),
        }
    }

    pub(crate) fn into_tape(self) -> Vec<f64> {
        self.tape.into_inner()
    }

    fn note(&self, peer: usize, message: &[f64]) {
        let mut tape = self.tape.borrow_mut();
        tape.extend([word(peer as u64), word(message.len() as u64)]);
        tape.extend_from_slice(message);
    }
}

impl Communicator for Recording<'_> {
    fn rank(&self) -> usize {
        self.transport.rank()
    }

    fn ranks(&self) -> usize {
        self.transport.ranks()
    }

    fn send(&self, peer: usize, message: &[f64]) {
        self.transport.send(peer, message);
    }

    fn receive(&self, peer: usize, message: &mut Vec<f64>) {
        self.transport.receive(peer, message);
        self.note(peer, message);
    }

    fn exchange(&self, sent: (usize, &[f64]), (from, incoming): (usize, &mut Vec<f64>)) {
        self.transport.exchange(sent, (from, incoming));
        self.note(from, incoming);
    }

    fn barrier(&self) {
        self.transport.barrier();
    }
}

/// Receives from a tape, and sends nowhere.
pub(crate) struct Playback<'a> {
    rank: usize,
    ranks: usize,
    rest: Cell<&'a [f64]>,
}

impl<'a> Playback<'a> {
    pub(crate) fn new(rank: usize, ranks: usize, tape: &'a [f64]) -> Self {
        Self {
            rank,
            ranks,
            rest: Cell::new(tape),
        }
    }
}

impl Communicator for Playback<'_> {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.ranks
    }

    fn send(&self, _: usize, _: &[f64]) {}

    fn receive(&self, peer: usize, message: &mut Vec<f64>) {
        let (words, rest) = match self.rest.get() {
            [sender, length, rest @ ..] if number(*sender) == peer as u64 => {
                rest.split_at(number(*length) as usize)
            }
            _ => panic!("rank {} does not repeat its recorded run", self.rank),
        };
        message.clear();
        message.extend_from_slice(words);
        self.rest.set(rest);
    }

    fn barrier(&self) {}
}
