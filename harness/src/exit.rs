//! The one place that prints errors and chooses the exit status.

use std::process::ExitCode;

use crate::interrupt::Interrupted;

/// How a command ended that could do its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// Status 0.
    Success,
    /// Status 1: a regression, or failed runs. The command has said which.
    Negative,
}

/// Every error is bad usage or input, status 2, unless its type says otherwise.
pub(crate) fn conclude(result: anyhow::Result<Exit>) -> ExitCode {
    match result {
        Ok(Exit::Success) => ExitCode::SUCCESS,
        Ok(Exit::Negative) => ExitCode::from(1),
        Err(error) => {
            note!("error: {error:#}");
            ExitCode::from(status(&error))
        }
    }
}

fn status(error: &anyhow::Error) -> u8 {
    if error.is::<Interrupted>() {
        // What a shell reports for a command that Ctrl-C ended.
        return 130;
    }
    error
        .downcast_ref()
        .map_or(2, femoea_solver::Error::exit_code)
}
