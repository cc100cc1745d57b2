//! Ranks as threads of one process.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::Communicator;
use crate::Error;

/// With a core for each rank, a receiver polls for this long before it sleeps. Waking a thread
/// takes longer than most of the waits.
const POLLING: Duration = Duration::from_micros(200);

#[derive(Default)]
struct Mailbox {
    inbox: Mutex<Inbox>,
    arrival: Condvar,
    deliveries: AtomicU64,
}

#[derive(Default)]
struct Inbox {
    messages: VecDeque<(usize, Vec<f64>)>,
    /// Buffers that were read, for senders to fill again.
    spare: Vec<Vec<f64>>,
    /// The rank whose message the owner sleeps for.
    awaited: Option<usize>,
}

impl Mailbox {
    fn open(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Team {
    mailboxes: Vec<Mailbox>,
    polling: Duration,
    failed: AtomicBool,
}

impl Team {
    fn fail(&self) {
        self.failed.store(true, Ordering::SeqCst);
        for mailbox in &self.mailboxes {
            // Under the lock, so that the owner is either asleep or yet to look at the flag.
            let _inbox = mailbox.open();
            mailbox.arrival.notify_one();
        }
    }
}

/// What a rank unwinds with when another has failed.
struct Abandoned;

struct Member<'a> {
    team: &'a Team,
    rank: usize,
}

impl Communicator for Member<'_> {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.team.mailboxes.len()
    }

    fn send(&self, peer: usize, message: &[f64]) {
        let mailbox = &self.team.mailboxes[peer];
        let mut buffer = mailbox.open().spare.pop().unwrap_or_default();
        buffer.clear();
        buffer.extend_from_slice(message);
        let mut inbox = mailbox.open();
        inbox.messages.push_back((self.rank, buffer));
        let wake = inbox.awaited == Some(self.rank);
        drop(inbox);
        mailbox.deliveries.fetch_add(1, Ordering::Release);
        if wake {
            mailbox.arrival.notify_one();
        }
    }

    fn receive(&self, peer: usize, message: &mut Vec<f64>) {
        let mailbox = &self.team.mailboxes[self.rank];
        let sleep_at = Instant::now() + self.team.polling;
        loop {
            let seen = mailbox.deliveries.load(Ordering::Acquire);
            let mut inbox = mailbox.open();
            inbox.awaited = None;
            let position = inbox
                .messages
                .iter()
                .position(|(sender, _)| *sender == peer);
            if let Some((_, buffer)) = position.and_then(|position| inbox.messages.remove(position))
            {
                drop(inbox);
                // Were the buffers swapped, the rank's later allocations would depend on timing.
                message.clear();
                message.extend_from_slice(&buffer);
                return mailbox.open().spare.push(buffer);
            }
            if self.team.failed.load(Ordering::SeqCst) {
                drop(inbox);
                resume_unwind(Box::new(Abandoned));
            }
            if Instant::now() >= sleep_at {
                inbox.awaited = Some(peer);
                drop(mailbox.arrival.wait(inbox));
            } else {
                drop(inbox);
                while mailbox.deliveries.load(Ordering::Acquire) == seen
                    && Instant::now() < sleep_at
                {
                    std::hint::spin_loop();
                }
            }
        }
    }

    fn can_poll(&self) -> bool {
        true
    }

    fn poll(&self) -> Option<usize> {
        if self.team.failed.load(Ordering::SeqCst) {
            resume_unwind(Box::new(Abandoned));
        }
        let inbox = self.team.mailboxes[self.rank].open();
        inbox.messages.front().map(|(sender, _)| *sender)
    }

    fn barrier(&self) {
        if self.rank == 0 {
            (1..self.ranks()).for_each(|peer| self.receive(peer, &mut Vec::new()));
            (1..self.ranks()).for_each(|peer| self.send(peer, &[]));
        } else {
            self.send(0, &[]);
            self.receive(0, &mut Vec::new());
        }
    }
}

/// Runs `work` on each of `ranks` threads, and returns rank 0's result.
///
/// When one rank fails or panics, the others are ended at their next wait for a message.
pub(crate) fn run<T: Send>(
    ranks: usize,
    work: impl Fn(&dyn Communicator) -> Result<T, Error> + Sync,
) -> Result<T, Error> {
    let has_cores = thread::available_parallelism().is_ok_and(|cores| cores.get() >= ranks);
    let team = Team {
        mailboxes: (0..ranks).map(|_| Mailbox::default()).collect(),
        polling: if has_cores { POLLING } else { Duration::ZERO },
        failed: AtomicBool::new(false),
    };
    let first_error = Mutex::new(None);
    let fail = |error| {
        first_error
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get_or_insert(error);
        team.fail();
    };
    let member = |rank| match catch_unwind(AssertUnwindSafe(|| work(&Member { team: &team, rank })))
    {
        Ok(result) => result.map_err(fail).ok(),
        Err(panic) => {
            if !panic.is::<Abandoned>() {
                let text = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                fail(Error::RankFailed {
                    rank,
                    cause: text.unwrap_or("it panicked").into(),
                });
            }
            None
        }
    };
    let result = thread::scope(|scope| {
        for rank in 1..ranks {
            let builder = thread::Builder::new().name(format!("rank {rank}"));
            if let Err(error) = builder.spawn_scoped(scope, move || drop(member(rank))) {
                fail(Error::RankFailed {
                    rank,
                    cause: format!("its thread did not start: {error}"),
                });
                return None;
            }
        }
        member(0)
    });
    match first_error
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
    {
        Some(error) => Err(error),
        None => Ok(result.expect("rank 0 returns unless some rank fails")),
    }
}
