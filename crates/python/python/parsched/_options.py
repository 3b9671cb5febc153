"""The keyword arguments that several functions share, and the showing of progress."""

from __future__ import annotations

import json
import math
import numbers
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypedDict

Method: TypeAlias = Literal["auto", "exact", "simulate"]
Wait: TypeAlias = Literal["allowed", "never"]
Wip: TypeAlias = Literal["auto", "none"] | int
Report: TypeAlias = Callable[[str, str, int, int | None], None]

#: A call that ends within so many seconds shows no progress, and none is redrawn sooner.
QUIET_SECONDS = 1.0


@dataclass(frozen=True)
class Progress:
    """How far a call has come: `done` units of a stage's work, of `total` if that is known."""

    stage: str
    detail: str
    done: int
    total: int | None


class Budgets(TypedDict, total=False):
    """The command's flags of the same names. `None` stands for the default.

    `progress` is a function that hears of it, or says whether to show it on standard error. By
    default it shows on a terminal and in a notebook.
    """

    seed: int | None
    events: float | None
    seconds: float | None
    max_states: float | None
    threads: int | None
    progress: bool | Callable[[Progress], object] | None


class Search(Budgets, total=False):
    """Those of a search for a policy besides."""

    method: Method | None
    rules: int | None
    wip: Wip | None
    wait: Wait | None


@contextmanager
def request(
    kind: Any, given: Mapping[str, Any], **more: object
) -> Iterator[tuple[str, Report | None]]:
    """The keywords `given`, which are those of `kind`, as the native module takes them."""
    for name in given.keys() - kind.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {name!r}")
    keywords = {name: _plain(value) for name, value in {**given, **more}.items()}
    progress = keywords.pop("progress", None)
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if callable(progress):
        yield json.dumps(keywords), lambda *report: progress(Progress(*report))
        return
    line = _StatusLine()
    try:
        yield json.dumps(keywords), line.show if progress else None
    finally:
        line.wipe()


def _plain(value: Any) -> Any:
    """JSON has neither NumPy's numbers nor infinite ones."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if math.isfinite(value) else str(value)


class _StatusLine:
    def __init__(self) -> None:
        self.started = self.shown = time.monotonic()
        self.width = 0

    def show(self, stage: str, detail: str, done: int, total: int | None) -> None:
        now = time.monotonic()
        if now - self.shown >= QUIET_SECONDS:
            share = f", {100 * done // total}%" if total else ""
            line = f"[{now - self.started:.0f} s] {stage}{share}: {detail}"
            print(f"\r{line:{self.width}}", end="", file=sys.stderr, flush=True)
            self.shown, self.width = now, len(line)

    def wipe(self) -> None:
        if self.width:
            print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)
