//! A system without perf events.

use std::io;

use super::{CoreKind, Event, Group, Kernel};

pub(super) struct System;

impl Kernel for System {
    fn core_kinds(&self) -> Vec<CoreKind> {
        vec![None]
    }

    fn open(&self, _: &[Event], _: CoreKind) -> io::Result<Box<dyn Group>> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
