//! Ranks as MPI processes.

use std::io::Write;
use std::{env, thread};

use mpi::environment::Universe;
use mpi::request::{self, Request, Scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, CommunicatorCollectives, Destination, Equivalence, Source};

use super::Communicator;
use crate::{Error, Problem, Settings, Solution, protocol};

/// The processes that an MPI launcher started. Dropping it finalises MPI.
///
/// A panic on any rank aborts them all. Left to unwind, that rank would wait in `MPI_Finalize`
/// while the others wait for its messages.
pub struct MpiWorld {
    world: SimpleCommunicator,
    /// Whether ranks share cores, so that one that waits should let the others run.
    yields: bool,
    _universe: Universe,
}

impl MpiWorld {
    /// Initialises MPI, which a process can do once.
    pub fn start() -> Result<Self, Error> {
        let universe = mpi::initialize()
            .ok_or_else(|| Error::Launch("MPI was already started in this process".into()))?;
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            if !mpi::environment::is_finalized() {
                SimpleCommunicator::world().abort(1);
            }
        }));
        Ok(Self {
            world: universe.world(),
            yields: env::var_os(protocol::YIELD_VARIABLE).is_some_and(|value| value == "1"),
            _universe: universe,
        })
    }

    /// Solves a problem on all the ranks, each of which must call this with the same arguments.
    /// Rank 0 gets the solution, and the others `None`.
    pub fn solve(
        &self,
        problem: &dyn Problem,
        settings: &Settings,
    ) -> Result<Option<Solution>, Error> {
        settings.check(problem, self.ranks())?;
        crate::run::solve_on(self, problem, settings, &femoea_probe::Probe::disabled())
    }

    /// Reports an error that the other ranks may not share, and ends them all.
    pub(crate) fn abort(&self, error: &Error) -> ! {
        let _ = writeln!(std::io::stderr(), "error: {error}");
        self.world.abort(error.exit_code().into())
    }

    /// The first line of the library's account of itself. This needs no running MPI.
    pub(crate) fn library() -> String {
        let version = mpi::environment::library_version().unwrap_or_default();
        let line = version.split([',', '\n', '\0']).next().unwrap_or_default();
        line.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Communicator for MpiWorld {
    fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    fn ranks(&self) -> usize {
        self.world.size() as usize
    }

    fn send(&self, peer: usize, message: &[f64]) {
        // As integers, which no library converts.
        let words = bytemuck::cast_slice::<f64, u64>(message);
        let peer = self.world.process_at_rank(peer as i32);
        if self.yields {
            request::scope(|scope| yield_until(peer.immediate_send(scope, words)));
        } else {
            peer.send(words);
        }
    }

    fn receive(&self, peer: usize, message: &mut Vec<f64>) {
        let peer = self.world.process_at_rank(peer as i32);
        while self.yields && peer.immediate_probe().is_none() {
            thread::yield_now();
        }
        let (pending, status) = peer.matched_probe();
        message.resize(status.count(u64::equivalent_datatype()) as usize, 0.0);
        pending.matched_receive_into(bytemuck::cast_slice_mut::<f64, u64>(message));
    }

    fn barrier(&self) {
        if self.yields {
            yield_until(self.world.immediate_barrier());
        } else {
            self.world.barrier();
        }
    }
}

fn yield_until<'a, D: ?Sized, S: Scope<'a>>(mut request: Request<'a, D, S>) {
    while let Err(unfinished) = request.test() {
        request = unfinished;
        thread::yield_now();
    }
}
