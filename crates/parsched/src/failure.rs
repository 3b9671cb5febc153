//! Why a command did not succeed, and what to do about it.

use std::path::Path;

use parsched_engine::EngineError;
use parsched_net::Stop;
use parsched_reach::ReachError;
use parsched_text::{Fault, Faults};

/// The most faults of one file that are shown.
const MAX_FAULTS: usize = 20;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Bad input or a limit. One message a line.
    Input(Vec<String>),
    Usage(String),
    Interrupted,
    /// The reader of the output has gone, which is no fault of ours.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(vec![message.into()])
    }

    pub(crate) fn about(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::input(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn in_file(path: &Path, faults: Faults) -> Self {
        let mut messages: Vec<_> = faults.iter().map(|fault| located(path, fault)).collect();
        if let Some(more @ 1..) = messages.len().checked_sub(MAX_FAULTS) {
            messages.truncate(MAX_FAULTS);
            messages.push(format!("{}: and {more} more", path.display()));
        }
        Self::Input(messages)
    }

    /// What went wrong with the model at `path`.
    pub(crate) fn of_model(path: &Path, error: impl Into<EngineError>) -> Self {
        let error = error.into();
        let advice = match &error {
            EngineError::Stopped(Stop::Cancelled) => return Self::Interrupted,
            EngineError::Stopped(_) => " before there was a result; raise --seconds",
            EngineError::NoReward => "; give one, such as --reward 'X(ship) - 0.1*#queue'",
            EngineError::NeedsExact => return Self::Usage(error.to_string()),
            EngineError::Reach(ReachError::Unbounded { .. }) => "; give the place a capacity",
            error if error.is_too_large() => {
                "; raise --max-states, or use `optimize` or `evaluate` with --method simulate"
            }
            _ => "",
        };
        Self::about(path, format_args!("{error}{advice}"))
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::ClosedPipe => 0,
            Self::Input(_) => 1,
            Self::Usage(_) => 2,
            Self::Interrupted => 130,
        }
    }
}

/// "cell.csv: line 3: the cause".
pub(crate) fn located(path: &Path, fault: &Fault) -> String {
    format!("{}: {fault}", path.display())
}
