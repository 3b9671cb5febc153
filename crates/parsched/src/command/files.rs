//! Reading within a limit, and writing so that nothing is lost.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::MAX_FILE_BYTES;
use tempfile::NamedTempFile;

use crate::command::failure::Failure;

/// The longest chain of links that is followed, as in Linux.
const MAX_LINKS: usize = 40;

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
    target: Target,
}

enum Target {
    /// Our own standard output or error. Writing through it keeps its position, and so what is
    /// there already and what we print next.
    Standard(File),
    /// A pipe, a device or a descriptor that the caller has opened, which is appended to.
    Stream,
    /// A plain file, at the end of any links. It is replaced whole.
    Plain(PathBuf),
}

impl<'a> Output<'a> {
    /// `others` are files that the output must not replace.
    pub(crate) fn new(path: &'a Path, others: &[&Path]) -> Result<Self, Failure> {
        let target = Target::of(path).map_err(|cause| unwritable(path, &cause))?;
        if let Target::Plain(file) = &target {
            let is_same = |other: &Path| resolve(other).is_ok_and(|end| end.as_ref() == Some(file));
            if let Some(other) = others.iter().find(|other| is_same(other)) {
                let cause = format_args!("writing here would replace {}", other.display());
                return Err(Failure::about(path, cause));
            }
            check_writable(file).map_err(|cause| unwritable(path, &cause))?;
        }
        Ok(Self { path, target })
    }

    pub(crate) fn path(&self) -> &'a Path {
        self.path
    }

    /// Whether each writing replaces the last.
    pub(crate) fn is_file(&self) -> bool {
        matches!(self.target, Target::Plain(_))
    }

    pub(crate) fn write(&self, content: &impl AsRef<[u8]>) -> Result<(), Failure> {
        let write_to = |mut file: &File| file.write_all(content.as_ref());
        let written = match &self.target {
            Target::Standard(stream) => write_to(stream),
            Target::Stream => {
                File::options().append(true).open(self.path).and_then(|stream| write_to(&stream))
            }
            Target::Plain(file) => replace(file, content.as_ref()),
        };
        written.map_err(|cause| unwritable(self.path, &cause))
    }
}

impl Target {
    fn of(path: &Path) -> io::Result<Self> {
        if let Ok(metadata) = fs::metadata(path) {
            if metadata.is_dir() {
                return Err(io::Error::other("it is a folder"));
            }
            if let Some(stream) = standard_stream(&metadata) {
                return Ok(Self::Standard(stream));
            }
            if !metadata.is_file() {
                return Ok(Self::Stream);
            }
        }
        match resolve(path)? {
            Some(file) => Ok(Self::Plain(file)),
            None => fs::metadata(path).map(|_| Self::Stream),
        }
    }
}

/// Where `path` leads through any links, even if no file is there yet; `None` for a descriptor,
/// such as `/dev/fd/3`.
fn resolve(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = folder(&path).canonicalize()?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        let name = path.file_name().ok_or_else(|| io::Error::other("it is a folder"))?;
        let file = folder.join(name);
        match fs::read_link(&file) {
            Ok(next) => path = folder.join(next),
            // Where names ignore case, this finds the spelling of an existing file.
            Err(_) => return Ok(Some(file.canonicalize().unwrap_or(file))),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

#[cfg(unix)]
fn standard_stream(file: &fs::Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let streams =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_file = |stream: fs::Metadata| (stream.dev(), stream.ino()) == (file.dev(), file.ino());
    streams
        .into_iter()
        .flatten()
        .map(File::from)
        .find(|stream| stream.metadata().is_ok_and(is_file))
}

#[cfg(not(unix))]
fn standard_stream(_: &fs::Metadata) -> Option<File> {
    None
}

/// Replacing a file asks only its folder for permission, so the file is asked here.
fn check_writable(file: &Path) -> io::Result<()> {
    if let Ok(metadata) = fs::metadata(file) {
        if metadata.permissions().readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        File::options().append(true).open(file)?;
    }
    temporary(file).map(drop)
}

/// A reader sees the old file or the whole new one, never a part.
fn replace(file: &Path, content: &[u8]) -> io::Result<()> {
    let mut new = temporary(file)?;
    new.write_all(content)?;
    if let Ok(old) = fs::metadata(file) {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file().sync_all()?;
    new.persist(file).map(drop).map_err(|error| error.error)
}

fn temporary(beside: &Path) -> io::Result<NamedTempFile> {
    // Opening it ourselves gives the usual permissions, and not those of a private file.
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".parsched-").make_in(folder(beside), create)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unwritable(path: &Path, cause: &io::Error) -> Failure {
    Failure::about(path, format_args!("cannot write the file: {cause}"))
}
