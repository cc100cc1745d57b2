//! Starts the ranks: as threads, or as the processes that an MPI launcher made.

use crate::Error;
use crate::comm::{Communicator, threads};
use crate::protocol::Transport;

/// The number of processes, as Open MPI, MPICH and Intel MPI, and MVAPICH tell it to each.
const WORLD_SIZE_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"];

#[derive(Clone, Copy)]
pub(super) struct Launch {
    pub(super) transport: Transport,
    pub(super) ranks: usize,
}

impl Launch {
    /// MPI if a launcher started this process, and otherwise the threads that were asked for.
    pub(super) fn detect(asked: Option<usize>) -> Result<Self, Error> {
        let size = |name| std::env::var(name).ok()?.parse::<usize>().ok();
        // A shell under `srun --pty` is a step of one task, in which users expect threads.
        let processes = WORLD_SIZE_VARIABLES
            .into_iter()
            .find_map(size)
            .or(size("SLURM_STEP_NUM_TASKS").filter(|&tasks| tasks > 1));
        Ok(match processes {
            Some(ranks) if cfg!(feature = "mpi") => Self {
                transport: Transport::Mpi,
                ranks,
            },
            Some(2..) => return Err(built_without_mpi()),
            _ => Self {
                transport: Transport::Threads,
                ranks: asked.unwrap_or(1),
            },
        })
    }

    /// Runs `work` on every rank. With threads the result is rank 0's, and with MPI this rank's.
    pub(super) fn run<T: Send>(
        self,
        work: impl Fn(&dyn Communicator) -> Result<T, Error> + Sync,
    ) -> Result<T, Error> {
        match self.transport {
            Transport::Threads => threads::run(self.ranks, work),
            #[cfg(not(feature = "mpi"))]
            Transport::Mpi => Err(built_without_mpi()),
            #[cfg(feature = "mpi")]
            Transport::Mpi => {
                let world = crate::MpiWorld::start()?;
                if world.ranks() != self.ranks {
                    return Err(Error::Launch(format!(
                        "{} ranks were launched, but MPI's world has {}. The launcher may belong to another MPI \
                         than the one linked, {}; with srun, try --mpi=pmix or --mpi=pmi2",
                        self.ranks,
                        world.ranks(),
                        crate::MpiWorld::library(),
                    )));
                }
                Ok(work(&world).unwrap_or_else(|error| world.abort(&error)))
            }
        }
    }
}

fn built_without_mpi() -> Error {
    Error::Launch(
        "this build has no MPI, so every process would solve alone; build with `--features mpi`, \
         or use threads with `--ranks P` and no launcher"
            .into(),
    )
}
