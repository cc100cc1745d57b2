//! Ctrl-C and SIGTERM: fatal at once, except while there is something to put in order first.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The error with which work unwinds after a deferred signal.
#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub(crate) struct Interrupted;

struct State {
    fatal: Arc<AtomicBool>,
    received: Arc<AtomicBool>,
    guards: AtomicUsize,
}

static STATE: LazyLock<State> = LazyLock::new(|| {
    let state = State {
        fatal: Arc::new(AtomicBool::new(true)),
        received: Arc::default(),
        guards: AtomicUsize::new(0),
    };
    for signal in [SIGINT, SIGTERM] {
        // Actions run in this order, so a first signal is noted and a second one is fatal.
        flag::register_conditional_default(signal, Arc::clone(&state.fatal))
            .and_then(|_| flag::register(signal, Arc::clone(&state.fatal)))
            .and_then(|_| flag::register(signal, Arc::clone(&state.received)))
            .expect("SIGINT and SIGTERM can be handled");
    }
    state
});

/// While it lives, a first signal only makes [`check`] fail.
#[must_use]
pub(crate) struct Deferred(());

pub(crate) fn defer() -> Deferred {
    STATE.guards.fetch_add(1, SeqCst);
    STATE.fatal.store(STATE.received.load(SeqCst), SeqCst);
    Deferred(())
}

impl Drop for Deferred {
    fn drop(&mut self) {
        if STATE.guards.fetch_sub(1, SeqCst) == 1 {
            STATE.fatal.store(true, SeqCst);
        }
    }
}

pub(crate) fn check() -> Result<(), Interrupted> {
    if STATE.received.load(SeqCst) {
        return Err(Interrupted);
    }
    Ok(())
}
