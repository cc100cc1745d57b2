//! The calls that a measured program makes.

use std::cell::RefCell;
use std::marker::PhantomData;

use crate::Options;
use crate::record::{Action, RankRecord};
use crate::recorder::{Call, Recorder};

/// One rank's recorder. It measures the thread that made it, and cannot leave that thread.
///
/// Only what happens inside a region is recorded, so start-up and output are left out by keeping
/// them outside the outermost one. A message must be inside a region at both ends, or at neither.
pub struct Probe {
    recorder: Option<RefCell<Recorder>>,
    one_thread: PhantomData<*const ()>,
}

impl Probe {
    /// Starts recording rank `rank` of `ranks`, and resets the process's peak memory.
    ///
    /// This can take a millisecond: call it before the barrier that starts the clock.
    pub fn new(rank: usize, ranks: usize, options: &Options) -> Self {
        Self {
            recorder: Some(RefCell::new(Recorder::new(rank, ranks, options))),
            one_thread: PhantomData,
        }
    }

    /// A probe that records nothing.
    pub fn disabled() -> Self {
        Self {
            recorder: None,
            one_thread: PhantomData,
        }
    }

    /// Opens a region, which ends when the guard is dropped. Regions nest.
    #[inline]
    pub fn region(&self, name: &'static str) -> RegionGuard<'_> {
        let open = self
            .recorder
            .as_ref()
            .and_then(|recorder| Some((recorder, recorder.borrow_mut().enter(name)?)));
        RegionGuard { open }
    }

    /// Records a blocking send of `bytes` to `peer`.
    pub fn send<T>(&self, peer: usize, bytes: usize, send: impl FnOnce() -> T) -> T {
        let (peer, bytes) = (peer as u32, bytes as u64);
        self.communication(|| (send(), Action::Send { peer, bytes }))
    }

    /// Records a blocking receive from `peer`. The closure returns the number of bytes received.
    pub fn receive(&self, peer: usize, receive: impl FnOnce() -> usize) -> usize {
        self.receive_any(|| {
            let bytes = receive();
            (bytes, peer, bytes)
        })
    }

    /// Records a blocking receive whose closure returns `(value, sender, bytes)`.
    pub fn receive_any<T>(&self, receive: impl FnOnce() -> (T, usize, usize)) -> T {
        self.communication(|| {
            let (value, peer, bytes) = receive();
            let (peer, bytes) = (peer as u32, bytes as u64);
            (value, Action::Receive { peer, bytes })
        })
    }

    /// Records a blocking operation of all ranks, such as a barrier or an all-reduce, to which
    /// this rank gives `bytes`.
    pub fn collective<T>(&self, bytes: usize, operation: impl FnOnce() -> T) -> T {
        let bytes = bytes as u64;
        self.communication(|| (operation(), Action::Collective { bytes }))
    }

    /// Records any other communication, such as `MPI_Waitall`. Its time is kept apart from
    /// computing, but a trace that holds it cannot be replayed.
    pub fn communicate<T>(&self, operation: impl FnOnce() -> T) -> T {
        self.communication(|| (operation(), Action::Other))
    }

    /// Ends the recording. A disabled probe gives an empty record of rank 0.
    pub fn finish(self) -> RankRecord {
        match self.recorder {
            Some(recorder) => recorder.into_inner().finish(),
            None => RankRecord::default(),
        }
    }

    fn communication<T>(&self, operation: impl FnOnce() -> (T, Action)) -> T {
        let started = self
            .recorder
            .as_ref()
            .and_then(|recorder| Some((recorder, recorder.borrow_mut().begin_communication()?)));
        let (value, action) = operation();
        if let Some((recorder, before)) = started {
            recorder.borrow_mut().end_communication(before, action);
        }
        value
    }
}

/// An open region. Dropping it ends the region, and any that are still open inside it.
#[must_use = "the region ends when its guard is dropped: write `let _region = ...`"]
pub struct RegionGuard<'a> {
    open: Option<(&'a RefCell<Recorder>, Call)>,
}

impl Drop for RegionGuard<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some((recorder, call)) = self.open {
            recorder.borrow_mut().exit(call);
        }
    }
}
