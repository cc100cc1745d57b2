//! How ranks talk. The algorithms are written once, against [`Communicator`].

#[cfg(feature = "mpi")]
mod doorbell;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
mod network;
pub(crate) mod tape;
#[cfg(test)]
mod tests;
pub(crate) mod threads;

pub(crate) use network::{Gathered, Network};

/// Blocking messages between ranks, delivered in order for each pair.
///
/// A send may wait for its receive, so every exchange must be safe when all of them do. Nothing
/// returns an error: when a rank fails, the transport ends all the others.
pub(crate) trait Communicator {
    fn rank(&self) -> usize;

    fn ranks(&self) -> usize;

    /// A message is 64-bit words, whose bits arrive unchanged.
    fn send(&self, peer: usize, message: &[f64]);

    /// Replaces the contents of `message` with the next one from `peer`.
    fn receive(&self, peer: usize, message: &mut Vec<f64>);

    /// A send and a receive at once, as `MPI_Sendrecv` makes them. A transport whose sends may wait
    /// must override this.
    fn exchange(&self, (to, outgoing): (usize, &[f64]), (from, incoming): (usize, &mut Vec<f64>)) {
        self.send(to, outgoing);
        self.receive(from, incoming);
    }

    fn barrier(&self);

    /// Whether [`poll`](Self::poll) works. A run that polls cannot be repeated from a tape.
    fn can_poll(&self) -> bool {
        false
    }

    /// A rank whose message can be received at once.
    fn poll(&self) -> Option<usize> {
        None
    }
}

/// A whole number as a word of a message.
pub(crate) fn word(number: u64) -> f64 {
    f64::from_bits(number)
}

/// The whole number in a word that [`word`] made.
pub(crate) fn number(word: f64) -> u64 {
    word.to_bits()
}
