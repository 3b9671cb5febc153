//! Why there is no result, and what to do about it.

use std::fmt;

use parsched_engine::EngineError;
use parsched_net::Stop;
use parsched_reach::ReachError;
use parsched_text::{Fault, Faults};

/// The most faults of one file that are put in words.
const MAX_FAULTS: usize = 20;

/// Why there is no result. It displays as its [`messages`](Self::messages), one a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    messages: Vec<String>,
    faults: Vec<Fault>,
    warnings: Vec<String>,
}

/// What a program may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a model or a state is faulty, or has no such result.
    Input,
    /// The options make no sense, together or for this kind of model.
    Usage,
    /// The model has too many markings; simulation may still work.
    TooLarge,
    /// The work ended before there was any result.
    Stopped(Stop),
}

impl Error {
    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The causes, each with its file and place. One may have several lines.
    pub fn messages(&self) -> &[String] {
        &self.messages
    }

    /// Every fault of a file that was refused, with its line and column.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// Doubts that arose before the error and may explain it, such as a guessed encoding.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn new(kind: ErrorKind, message: impl ToString) -> Self {
        let (faults, warnings) = Default::default();
        Self { kind, messages: vec![message.to_string()], faults, warnings }
    }

    pub(crate) fn usage(message: impl ToString) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn about(file: &str, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, located(file, cause))
    }

    pub(crate) fn in_file(file: &str, faults: Faults) -> Self {
        let faults: Vec<_> = faults.into_iter().collect();
        let mut messages: Vec<_> =
            faults.iter().take(MAX_FAULTS).map(|fault| located(file, fault)).collect();
        if faults.len() > MAX_FAULTS {
            messages.push(format!("{file}: and {} more", faults.len() - MAX_FAULTS));
        }
        Self { kind: ErrorKind::Input, messages, faults, warnings: Vec::new() }
    }

    /// What went wrong with the model of that name.
    pub(crate) fn of_model(name: &str, error: EngineError) -> Self {
        let (kind, advice) = match &error {
            EngineError::Stopped(stop @ Stop::Cancelled) => {
                return Self::new(ErrorKind::Stopped(*stop), stop);
            }
            EngineError::Stopped(stop) => {
                (ErrorKind::Stopped(*stop), " before there was a result; raise --seconds")
            }
            EngineError::NoReward => {
                (ErrorKind::Input, "; give one, such as --reward 'X(ship) - 0.1*#queue'")
            }
            EngineError::NeedsExact => return Self::usage(error),
            EngineError::Reach(ReachError::Unbounded { .. }) => {
                (ErrorKind::Input, "; give the place a capacity")
            }
            EngineError::Unstable { .. } => (
                ErrorKind::Input,
                "; lower the load, give the place a capacity, or remove it if it only counts",
            ),
            error if error.is_too_large() => (
                ErrorKind::TooLarge,
                "; raise --max-states, or use `optimize` or `evaluate` with --method simulate",
            ),
            _ => (ErrorKind::Input, ""),
        };
        Self::new(kind, located(name, format_args!("{error}{advice}")))
    }

    pub(crate) fn with_warnings(self, warnings: Vec<String>) -> Self {
        Self { warnings, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.messages.join("\n"))
    }
}

impl std::error::Error for Error {}

/// "cell.csv: line 3: the cause".
pub(crate) fn located(file: &str, cause: impl fmt::Display) -> String {
    format!("{file}: {cause}")
}
