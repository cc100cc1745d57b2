//! Ranks as MPI processes.

use std::io::Write;
use std::time::SystemTime;
use std::{env, process, thread};

use mpi::environment::Universe;
use mpi::request;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{
    Communicator as _, CommunicatorCollectives, Destination, Equivalence, Root, Source,
};

use super::Communicator;
use super::doorbell::Doorbell;
use crate::{Error, Problem, Settings, Solution, protocol};

/// The processes that an MPI launcher started. Dropping it finalises MPI.
///
/// A panic on any rank aborts them all. Left to unwind, that rank would wait in `MPI_Finalize`
/// while the others wait for its messages.
pub struct MpiWorld {
    world: SimpleCommunicator,
    /// Whether ranks share cores, so that one that waits should let the others run.
    yields: bool,
    /// Where they also share a host, a rank that waits for a message sleeps.
    doorbell: Option<Doorbell>,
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
        let world = universe.world();
        let yields = env::var_os(protocol::YIELD_VARIABLE).is_some_and(|value| value == "1");
        Ok(Self {
            doorbell: yields.then(|| doorbell(&world)).flatten(),
            world,
            yields,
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
        match crate::run::solve_on(self, problem, settings, &femoea_probe::Probe::disabled()) {
            // The other ranks would wait for this one for ever.
            Err(error @ Error::Evaluator(_)) => self.abort(&error),
            result => Ok(result?.map(Solution::from)),
        }
    }

    /// Reports an error that the other ranks may not share, and ends them all.
    pub(crate) fn abort(&self, error: &Error) -> ! {
        let _ = writeln!(std::io::stderr(), "error: {error}");
        self.world.abort(error.exit_code().into())
    }

    fn send_during(&self, peer: usize, message: &[f64], meanwhile: impl FnOnce()) {
        let process = self.world.process_at_rank(peer as i32);
        request::scope(|scope| {
            let mut request = process.immediate_send(scope, integers(message));
            if let Some(doorbell) = &self.doorbell {
                doorbell.ring(peer);
            }
            meanwhile();
            if !self.yields {
                return request.wait_without_status();
            }
            while let Err(unfinished) = request.test() {
                request = unfinished;
                thread::yield_now();
            }
        });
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
        match self.yields {
            true => self.send_during(peer, message, || ()),
            false => self
                .world
                .process_at_rank(peer as i32)
                .send(integers(message)),
        }
    }

    fn exchange(&self, (to, outgoing): (usize, &[f64]), (from, incoming): (usize, &mut Vec<f64>)) {
        self.send_during(to, outgoing, || self.receive(from, incoming));
    }

    fn receive(&self, peer: usize, message: &mut Vec<f64>) {
        let peer = self.world.process_at_rank(peer as i32);
        // One probe may only take in a message that the next one finds.
        while self.yields && (0..3).all(|_| peer.immediate_probe().is_none()) {
            match &self.doorbell {
                Some(doorbell) => _ = doorbell.wait(),
                None => thread::yield_now(),
            }
        }
        let (pending, status) = peer.matched_probe();
        message.resize(status.count(u64::equivalent_datatype()) as usize, 0.0);
        pending.matched_receive_into(bytemuck::cast_slice_mut::<f64, u64>(message));
    }

    fn can_poll(&self) -> bool {
        true
    }

    fn poll(&self) -> Option<usize> {
        // One probe may only take in a message that the next one finds.
        let status = (0..3).find_map(|_| self.world.any_process().immediate_probe())?;
        Some(status.source_rank() as usize)
    }

    fn barrier(&self) {
        if !self.yields {
            return self.world.barrier();
        }
        // Built on our own messages, since the library's barrier would poll.
        let mut nothing = Vec::new();
        if self.rank() == 0 {
            (1..self.ranks()).for_each(|peer| self.receive(peer, &mut nothing));
            (1..self.ranks()).for_each(|peer| self.send(peer, &[]));
        } else {
            self.send(0, &[]);
            self.receive(0, &mut nothing);
        }
    }
}

/// No library converts these.
fn integers(message: &[f64]) -> &[u64] {
    bytemuck::cast_slice(message)
}

/// All ranks must call this.
fn doorbell(world: &SimpleCommunicator) -> Option<Doorbell> {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let mut launch = u64::from(process::id()) << 32 | u64::from(now.subsec_nanos());
    world.process_at_rank(0).broadcast_into(&mut launch);
    let on_one_host = world.split_shared(0).size() == world.size();
    let (rank, ranks) = (world.rank() as usize, world.size() as usize);
    on_one_host.then(|| Doorbell::new(launch, rank, ranks).ok())?
}
