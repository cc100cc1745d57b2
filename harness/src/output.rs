//! Results go to stdout and everything else to stderr, without `println!`'s panic on a closed pipe.

use std::fmt;
use std::io::{self, Write};

use anyhow::Context;

/// Prints a line of the result. Evaluates to a `Result`, which is `Ok` if the reader has left.
macro_rules! say {
    ($($argument:tt)*) => {
        $crate::output::print(format_args!("{}\n", format_args!($($argument)*)))
    };
}

/// Prints a line of progress or a warning.
macro_rules! note {
    ($($argument:tt)*) => {
        $crate::output::print_aside(format_args!($($argument)*))
    };
}

/// Prints part of the result as it is.
pub(crate) fn print(text: impl fmt::Display) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match write!(stdout, "{text}").and_then(|()| stdout.flush()) {
        // `femoea ... | head` has read enough, and the exit status should still be the work's.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

pub(crate) fn print_aside(line: fmt::Arguments<'_>) {
    // A lost terminal must not end a night's work, and there is nowhere left to report it.
    let _ = writeln!(io::stderr(), "{line}");
}
