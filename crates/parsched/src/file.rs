//! A user's file while it is read: its name, its bytes and the warnings so far.

use std::fmt::Display;
use std::path::Path;

use parsched_text::{Fault, Faults, MAX_FILE_BYTES};

use crate::error::{Error, located};

pub(crate) struct File<'a> {
    pub(crate) name: &'a str,
    pub(crate) bytes: &'a [u8],
    warnings: Vec<Fault>,
}

impl<'a> File<'a> {
    /// Returns what `reader` makes of the file, and its warnings, which an error carries too.
    pub(crate) fn read<T>(
        name: &'a str,
        bytes: &'a [u8],
        reader: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<(T, Vec<Fault>), Error> {
        let mut file = Self { name, bytes, warnings: Vec::new() };
        if bytes.len() > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(file.error(format!("the file is over the limit of {limit} MiB")));
        }
        match reader(&mut file) {
            Ok(read) => Ok((read, file.warnings)),
            Err(error) => Err(error.with_warnings(in_words(name, &file.warnings))),
        }
    }

    pub(crate) fn text(&mut self, encoding: Option<&str>) -> Result<String, Error> {
        let decoded = parsched_text::decode(self.bytes, encoding);
        let decoded = decoded.map_err(|faults| self.refusal(faults))?;
        self.warn(&decoded.warnings);
        Ok(decoded.text)
    }

    pub(crate) fn warn(&mut self, warnings: &[Fault]) {
        self.warnings.extend_from_slice(warnings);
    }

    pub(crate) fn error(&self, cause: impl Display) -> Error {
        Error::about(self.name, cause)
    }

    pub(crate) fn refusal(&self, faults: Faults) -> Error {
        Error::in_file(self.name, faults)
    }
}

pub(crate) fn in_words(name: &str, warnings: &[Fault]) -> Vec<String> {
    warnings.iter().map(|warning| located(name, warning)).collect()
}

/// The ending of a file's name, in lower case.
pub(crate) fn extension(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
