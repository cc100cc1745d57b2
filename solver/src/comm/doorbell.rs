//! Lets MPI ranks that share cores sleep until a message comes.
//!
//! MPI libraries wait by polling. With 32 ranks on a core, each message then waits for all of them
//! to take a turn, even if they yield. So a sender also rings the receiver, once for each message,
//! through a local socket that carries only its rank. The receiver need not ask the library, which
//! would yield, until the message is there.

use std::cell::Cell;
use std::io::{self, ErrorKind};
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::thread;
use std::time::Duration;

use rustix::net::{RecvFlags, recv};

/// A library may hold back a message until its sender calls it again, so no sleep is for ever.
const LONGEST_SLEEP: Duration = Duration::from_millis(200);

pub(super) struct Doorbell {
    rank: usize,
    bell: UnixDatagram,
    /// Never blocks.
    button: UnixDatagram,
    doors: Vec<SocketAddr>,
    /// For each rank, its rings less the waits for it that have ended.
    unanswered: Vec<Cell<isize>>,
}

impl Doorbell {
    /// `launch` is the same on all ranks, and differs from that of other launches on the host.
    /// No rank may ring before all have their bells.
    pub(super) fn new(launch: u64, rank: usize, ranks: usize) -> io::Result<Self> {
        let doors = (0..ranks).map(|rank| address(&format!("femoea-{launch:x}-{rank}")));
        let doors = doors.collect::<io::Result<Vec<_>>>()?;
        let (bell, button) = (
            UnixDatagram::bind_addr(&doors[rank])?,
            UnixDatagram::unbound()?,
        );
        bell.set_read_timeout(Some(LONGEST_SLEEP))?;
        button.set_nonblocking(true)?;
        Ok(Self {
            rank,
            bell,
            button,
            doors,
            unanswered: vec![Cell::new(0); ranks],
        })
    }

    /// Tells `peer` of one more message.
    pub(super) fn ring(&self, peer: usize) {
        let press = || (self.button).send_to_addr(&self.rank.to_ne_bytes(), &self.doors[peer]);
        while press().is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
            self.stand_by();
        }
    }

    /// Lets others run. It first empties our queue, which is short and may be holding them up.
    pub(super) fn stand_by(&self) {
        while self.listen(RecvFlags::DONTWAIT) {}
        thread::yield_now();
    }

    /// Sleeps until `peer` has rung for one more message. After each long silence it asks
    /// `has_come`, which can end the wait too.
    pub(super) fn wait_for(&self, peer: usize, has_come: impl Fn() -> bool) {
        let unanswered = &self.unanswered[peer];
        while unanswered.get() <= 0 && (self.listen(RecvFlags::empty()) || !has_come()) {}
        unanswered.update(|rings| rings - 1);
    }

    /// Notes one ring, if there is any.
    fn listen(&self, flags: RecvFlags) -> bool {
        let mut sender = [0xff; size_of::<usize>()];
        let heard = recv(&self.bell, &mut sender, flags).is_ok();
        if let Some(unanswered) = self.unanswered.get(usize::from_ne_bytes(sender)) {
            unanswered.update(|rings| rings + 1);
        }
        heard
    }
}

/// An abstract name, which leaves no file behind when a rank is killed.
#[cfg(target_os = "linux")]
fn address(name: &str) -> io::Result<SocketAddr> {
    use std::os::linux::net::SocketAddrExt;
    SocketAddr::from_abstract_name(name)
}

#[cfg(not(target_os = "linux"))]
fn address(_: &str) -> io::Result<SocketAddr> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    fn bells<const N: usize>(test: u64) -> [Doorbell; N] {
        let launch = u64::from(std::process::id()) << 32 | test;
        std::array::from_fn(|rank| Doorbell::new(launch, rank, N).unwrap())
    }

    /// Whether a wait for `peer` ends by a ring, and not by asking.
    fn has_rung(bell: &Doorbell, peer: usize) -> bool {
        let asked = Cell::new(false);
        bell.wait_for(peer, || {
            asked.set(true);
            true
        });
        !asked.get()
    }

    #[test]
    fn a_ring_ends_one_wait_for_its_sender_even_if_it_comes_late() {
        let [first, second, third] = bells(0);
        second.ring(0);
        assert!(!has_rung(&first, 2));
        assert!(has_rung(&first, 1));
        third.ring(0);
        assert!(!has_rung(&first, 2), "that ring was for the first wait");
    }

    #[test]
    fn ranks_that_flood_each_other_lose_no_ring() {
        thread::scope(|scope| {
            for bell in bells::<2>(1) {
                scope.spawn(move || {
                    let peer = 1 - bell.rank;
                    (0..2000).for_each(|_| bell.ring(peer));
                    (0..2000).for_each(|_| bell.wait_for(peer, || false));
                    assert!(!has_rung(&bell, peer));
                });
            }
        });
    }
}
