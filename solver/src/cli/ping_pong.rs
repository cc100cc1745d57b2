//! Times messages between two ranks, from which the harness fits a latency and a bandwidth.

use std::time::Instant;

use crate::comm::Communicator;
use crate::protocol::Bounce;

const ROUND_TRIPS: usize = 101;
/// Messages have from 2^0 words, 8 B, to 2^17 words, 1 MiB.
const LARGEST_POWER: u32 = 17;

/// Bounces messages of each size between ranks 0 and 1. Rank 0 gets the times.
pub(super) fn measure(ranks: &dyn Communicator) -> Option<Vec<Bounce>> {
    let rank = Some(ranks.rank()).filter(|&rank| rank < 2)?;
    let bounce = |power: u32| {
        let mut message = vec![0.0; 1usize << power];
        let mut round_trips = [(); ROUND_TRIPS].map(|()| {
            let start = Instant::now();
            if rank == 0 {
                ranks.send(1, &message);
                ranks.receive(1, &mut message);
            } else {
                ranks.receive(0, &mut message);
                ranks.send(0, &message);
            }
            start.elapsed()
        });
        round_trips.sort_unstable();
        Bounce {
            bytes: size_of_val(&message[..]) as u64,
            seconds: round_trips[ROUND_TRIPS / 2].as_secs_f64() / 2.0,
        }
    };
    let bounces = (0..=LARGEST_POWER).map(bounce).collect();
    (rank == 0).then_some(bounces)
}
