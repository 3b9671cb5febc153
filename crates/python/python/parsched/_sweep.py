"""Sweeps, on this machine or on an executor, and the files that let one go on after a kill."""

from __future__ import annotations

import itertools
import queue
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from pathlib import Path
from typing import Any, Protocol, Unpack, runtime_checkable

from . import _cells, _files, _native
from ._commands import native, output_of
from ._designs import Sweep
from ._errors import ModelWarning
from ._files import PathLike
from ._model import Model
from ._options import Report, Search, request
from ._result import build

#: More values than a sweep may have designs, so that an endless range is refused.
MOST_VALUES = 100_000
#: How often progress shows while no design ends.
POLL_SECONDS = 0.5


@runtime_checkable
class Client(Protocol):
    """What is needed of a `dask.distributed.Client`."""

    def get_executor(self, **options: Any) -> Executor: ...


def sweep(
    model: Model,
    vary: Mapping[str, Iterable[object]] | None = None,
    *,
    executor: Executor | Client | None = None,
    output: PathLike | None = None,
    **options: Unpack[Search],
) -> Sweep:
    """Searches for the best policy of each design: every combination of the values in `vary`.

    Values are any iterable, or text as for `--vary`: `{"Mill.buffer": range(7)}`. Without `vary`
    it ranks a line's usual single changes. `events` is for each design, and `seconds` for all.

    With an `executor`, each design is one task on one thread, and the result is the same. With an
    `output` (.csv, .xlsx or .json), each design is saved as it ends, and the same call goes on
    after a kill or Ctrl-C. A design that fails has an `error`, and the others go on.
    """
    cells = [(name, _values(values)) for name, values in (vary or {}).items()]
    with request(Search, options) as (keywords, progress):
        sweeper = _native.Sweeper(native(model), cells, keywords)
        files = _Files(output_of(model, output), sweeper)
        if executor is None:
            sweeper.run(files.table, files.save, progress)
        else:
            if isinstance(executor, Client):
                executor = executor.get_executor(pure=False)
            _run_on(executor, sweeper, (model, keywords), files, progress)
    answer = sweeper.result()
    files.finish(answer, sweeper.is_complete())
    return build(Sweep, answer)


def _values(values: Iterable[object]) -> str | list[str]:
    if isinstance(values, str):
        return values
    return [_cells.cell(value)[0] for value in itertools.islice(values, MOST_VALUES)]


def search_design(model: Model, keywords: str, task: str) -> str:
    """What a worker runs."""
    return _native.run_task(model._native, keywords, task)


def _run_on(
    executor: Executor,
    sweeper: _native.Sweeper,
    arguments: tuple[Model, str],
    files: _Files,
    progress: Report | None,
) -> None:
    """Submits each design once the one whose policy it starts from has ended."""
    tasks: dict[Future[str], str] = {}
    ended: queue.SimpleQueue[Future[str]] = queue.SimpleQueue()
    try:
        while (ready := sweeper.ready()) or tasks:
            for task in ready:
                try:
                    future = executor.submit(search_design, *arguments, task)
                except BrokenExecutor as error:
                    sweeper.fail(task, _cause(error))
                else:
                    tasks[future] = task
                    future.add_done_callback(ended.put)
            if progress:
                done, total = sweeper.progress()
                progress("trying designs", f"{done} of {total} designs", done, total)
            try:
                future = ended.get(block=bool(tasks), timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            task, line = tasks.pop(future), ""
            if failure := CancelledError() if future.cancelled() else future.exception():
                sweeper.fail(task, _cause(failure))
            else:
                line = sweeper.record(future.result())
            if files.table:
                files.save(line, sweeper.due_table(files.table))
    finally:
        for future in tasks:
            future.cancel()


def _cause(error: BaseException) -> str:
    return f"its task ended in {type(error).__name__}: {error}".removesuffix(": ")


class _Files:
    """The table, and beside it the records of the designs that have ended, as the command has."""

    def __init__(self, table: str | None, sweeper: _native.Sweeper) -> None:
        self.table = table
        self.journal = Path(f"{table}.resume")
        if table is not None:
            sweeper.result().table(table)
            saved = self.journal.read_bytes() if self.journal.is_file() else b""
            _files.write(self.journal, sweeper.resume(saved).encode())

    def save(self, line: str, content: bytes | None) -> bool:
        """A file that cannot be written must not end the work."""
        assert self.table is not None
        try:
            with self.journal.open("ab") as journal:
                journal.write(line.encode())
            if content is not None:
                _files.write(self.table, content)
        except OSError as error:
            warnings.warn(f"the sweep cannot be saved: {error}", ModelWarning, stacklevel=2)
            return False
        return True

    def finish(self, answer: _native.Answer, is_complete: bool) -> None:
        if self.table is not None and self.save("", answer.table(self.table)) and is_complete:
            self.journal.unlink()
