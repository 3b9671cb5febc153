"""Models and policies."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _cells, _files, _native
from ._files import PathLike

if TYPE_CHECKING:
    import pandas

Sheets: TypeAlias = list[tuple[str | None, _cells.Rows]]


class Model:
    """A line or a net, from `load`. It pickles with all that it was read from."""

    def __init__(
        self, name: str, content: bytes | Sheets, keywords: dict[str, Any], path: Path | None
    ) -> None:
        #: What messages and reports call it.
        self.name = name
        self._content, self._keywords, self._path = content, keywords, path
        if isinstance(content, bytes):
            self._native = _native.load(name, content, json.dumps(keywords))
        else:
            self._native = _native.load_sheets(name, content, json.dumps(keywords))

    @property
    def is_line(self) -> bool:
        """Whether it is a line, and not a net."""
        return self._native.is_line()

    @property
    def warnings(self) -> list[str]:
        """What was guessed or left out on reading it. Every result carries these too."""
        return self._native.warnings()

    def with_set(self, values: Mapping[str, object]) -> Model:
        """The same model with other values, as `set` gives them in `load`."""
        kept = [(name, text) for name, text in self._keywords["cells"] if name not in values]
        keywords = {**self._keywords, "cells": kept + _texts(values)}
        return Model(self.name, self._content, keywords, self._path)

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.name, self._content, self._keywords, self._path)

    def __repr__(self) -> str:
        return f"<parsched {'line' if self.is_line else 'net'} {self.name!r}>"


def load(
    source: PathLike | pandas.DataFrame | Mapping[str, pandas.DataFrame],
    *,
    set: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: str | Iterable[str] = (),
    encoding: str | None = None,
    page: str | None = None,
    decide: str | Iterable[str] = (),
    reward: str | None = None,
    minimize: bool = False,
    name: str | None = None,
) -> Model:
    """Reads a line or a net from a file, or a line from a DataFrame or from several by sheet.

    `set` gives other values to cells or constants, as in `{"Mill.buffer": 2}`. `columns` says what
    titles mean, as in `{"Takt": "time (s)"}`. The others are the command's flags, and `name` is
    what messages call a DataFrame.
    """
    keywords = {
        "cells": _texts(set or {}),
        "columns": list((columns or {}).items()),
        "sheets": names(sheets),
        "encoding": encoding,
        "page": page,
        "decide": names(decide),
        "reward": reward,
        "minimize": minimize,
    }
    if isinstance(source, str | os.PathLike):
        return Model(os.fspath(source), _files.read(source), keywords, Path(source).resolve())
    import pandas

    frames: dict[Any, Any] = dict(source) if isinstance(source, Mapping) else {None: source}
    if not frames or not all(isinstance(frame, pandas.DataFrame) for frame in frames.values()):
        raise TypeError("a model is read from a path, a DataFrame, or a dict of DataFrames")
    content: Sheets = [
        (None if sheet is None else str(sheet), _cells.rows_of(frame))
        for sheet, frame in frames.items()
    ]
    return Model(name or "DataFrame", content, keywords, None)


def names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _texts(values: Mapping[str, object]) -> list[tuple[str, str]]:
    return [(name, _cells.cell(value)[0]) for name, value in values.items()]


class Policy:
    """A policy, with its cap on jobs and the model that it was made for. It prints as its cards."""

    def __init__(self, native: _native.Policy) -> None:
        self._native = native

    @property
    def wip(self) -> int | None:
        """Its cap on jobs in the line."""
        return self._native.wip()

    def to_ron(self) -> str:
        """The text of its file."""
        return self._native.to_ron()

    def save(self, path: PathLike) -> None:
        """Writes the file that `load_policy` and the command read."""
        _files.write(path, self.to_ron().encode())

    def __reduce__(self) -> tuple[Any, ...]:
        return _read_policy, ("the policy", self.to_ron().encode())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Policy) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def _content(self) -> tuple[str, ...]:
        """Its file without the words, which are a comment."""
        return tuple(line for line in self.to_ron().splitlines() if not line.startswith("//"))

    def __repr__(self) -> str:
        return self._native.text()


def load_policy(path: PathLike) -> Policy:
    """Reads what `Policy.save` or `parsched optimize -o` wrote."""
    return _read_policy(os.fspath(path), _files.read(path))


def _read_policy(name: str, content: bytes) -> Policy:
    return Policy(_native.load_policy(name, content))
