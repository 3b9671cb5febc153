"""Reading within a limit, and writing so that nothing is lost."""

import os
import secrets
import shutil
from pathlib import Path
from typing import TypeAlias

from . import _native
from ._errors import UsageError

PathLike: TypeAlias = str | os.PathLike[str]


def read(path: PathLike) -> bytes:
    """No more than the library needs to see that a file is too large."""
    with open(path, "rb") as file:
        return file.read(_native.MAX_FILE_BYTES + 1)


def check_output(path: PathLike, kept: Path | None) -> str:
    """Its name. Checking first keeps a long run from ending in vain, or replacing its model."""
    file = Path(path).resolve()
    if file == kept:
        raise UsageError(f"{path}: writing here would replace the model")
    if file.is_dir():
        raise IsADirectoryError(f"{path}: it is a folder")
    if not file.parent.is_dir():
        raise FileNotFoundError(f"{path}: there is no such folder")
    if not os.access(file if file.exists() else file.parent, os.W_OK):
        raise PermissionError(f"{path}: it cannot be written")
    return os.fspath(path)


def write(path: PathLike, content: bytes) -> None:
    """A reader sees the old file or the whole new one, never a part."""
    file = Path(check_output(path, None)).resolve()
    if file.exists() and not file.is_file():
        file.write_bytes(content)
        return
    new = file.with_name(f".parsched-{secrets.token_hex(6)}")
    try:
        with open(new, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if file.exists():
            shutil.copymode(file, new)
        new.replace(file)
    finally:
        new.unlink(missing_ok=True)
