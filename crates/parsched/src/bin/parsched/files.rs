//! Reading within a limit, and writing atomically.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use parsched::MAX_FILE_BYTES;
use tempfile::NamedTempFile;

use crate::failure::Failure;

/// Reads no more than the library needs to see that a file is too large.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Failure::about(path, format_args!("cannot read the file: {cause}")))?;
    Ok(bytes)
}

/// A file to be written later. Checking it first keeps a long run from ending in vain.
pub(crate) struct Output<'a> {
    path: &'a Path,
    /// Where links lead.
    target: PathBuf,
}

impl<'a> Output<'a> {
    /// `others` are files that the output must not replace.
    pub(crate) fn new(path: &'a Path, others: &[&Path]) -> Result<Self, Failure> {
        let output = Self { path, target: resolved(path) };
        if let Some(other) = others.iter().find(|other| resolved(other) == output.target) {
            let cause = format_args!("writing here would replace {}", other.display());
            return Err(Failure::about(path, cause));
        }
        if output.target.is_dir() {
            return Err(Failure::about(path, "cannot write the file: it is a folder"));
        }
        if !output.is_device() {
            output.temporary().map_err(|cause| output.failure(&cause))?;
        }
        Ok(output)
    }

    /// A reader sees the old file or the whole new one, never a part.
    pub(crate) fn write(&self, text: &str) -> Result<(), Failure> {
        let replace = || {
            let mut file = self.temporary()?;
            file.write_all(text.as_bytes())?;
            if let Ok(old) = fs::metadata(&self.target) {
                file.as_file().set_permissions(old.permissions())?;
            }
            file.as_file().sync_all()?;
            file.persist(&self.target).map(drop).map_err(|error| error.error)
        };
        let result = if self.is_device() { fs::write(self.path, text) } else { replace() };
        result.map_err(|cause| self.failure(&cause))
    }

    /// A pipe or a device must be written to, not replaced.
    fn is_device(&self) -> bool {
        fs::metadata(self.path).is_ok_and(|metadata| !metadata.is_file())
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        // Opening it ourselves gives the usual permissions, and not those of a private file.
        let create = |path: &Path| File::create_new(path);
        tempfile::Builder::new().prefix(".parsched-").make_in(folder(&self.target), create)
    }

    fn failure(&self, cause: &io::Error) -> Failure {
        Failure::about(self.path, format_args!("cannot write the file: {cause}"))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path without links, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let within_folder = || Some(folder(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(within_folder).unwrap_or_else(|| path.to_owned())
}
