//! Lets MPI ranks that share cores sleep until a message comes.
//!
//! MPI libraries wait by polling. With 32 ranks on a core, each message then waits for all of them
//! to take a turn, even if they yield. So a sender also rings the receiver, through a local socket
//! that carries no data.

use std::io;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::Duration;

/// A ring can be lost, as when a queue is full. That costs this long, and never a message.
const LONGEST_SLEEP: Duration = Duration::from_millis(10);

pub(super) struct Doorbell {
    bell: UnixDatagram,
    /// Never blocks.
    button: UnixDatagram,
    doors: Vec<SocketAddr>,
}

impl Doorbell {
    /// `launch` is the same on all ranks, and differs from that of other launches on the host.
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
            bell,
            button,
            doors,
        })
    }

    pub(super) fn ring(&self, rank: usize) {
        let _ = self.button.send_to_addr(&[0], &self.doors[rank]);
    }

    /// Returns whether anyone has rung, now or since the last call.
    pub(super) fn wait(&self) -> bool {
        self.bell.recv(&mut [0]).is_ok()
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

    #[test]
    fn a_ring_waits_for_its_own_rank_and_a_full_queue_does_not_block() {
        let launch = u64::from(std::process::id());
        let [first, second] = [0, 1].map(|rank| Doorbell::new(launch, rank, 2).unwrap());
        first.ring(1);
        assert!(!first.wait());
        assert!(second.wait());
        assert!(!second.wait());
        (0..10_000).for_each(|_| first.ring(1));
        assert!(second.wait());
    }
}
