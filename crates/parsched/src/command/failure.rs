//! Why a command did not succeed, and its exit status.

use std::io;
use std::path::Path;

use crate::{ErrorKind, Stop};

/// The exit status after a signal, as shells give it for Ctrl-C.
pub(crate) const INTERRUPTED: u8 = 130;

#[derive(Debug)]
pub(crate) enum Failure {
    Library(crate::Error),
    /// A file or a stream cannot be used.
    Input(String),
    Interrupted,
    /// The reader of the output has gone, which is no fault of ours.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn about(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Input(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn of_stream(doing: &str, cause: &io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Input(format!("cannot {doing}: {cause}")),
        }
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::ClosedPipe => 0,
            Self::Library(error) if error.kind() == ErrorKind::Usage => 2,
            Self::Library(_) | Self::Input(_) => 1,
            Self::Interrupted => INTERRUPTED,
        }
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        match error.kind() {
            ErrorKind::Stopped(Stop::Cancelled) => Self::Interrupted,
            _ => Self::Library(error),
        }
    }
}
