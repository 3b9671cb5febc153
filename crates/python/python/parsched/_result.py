"""What all results share: how they are built from the library's JSON, shown and pickled."""

from __future__ import annotations

import dataclasses
import functools
import html
import json
import types
import typing
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from . import _files, _native
from ._errors import ModelWarning
from ._files import PathLike
from ._model import Policy

if TYPE_CHECKING:
    import pandas

R = TypeVar("R", bound="Result")


class Forms:
    """A result as the library gave it. The report is made on first use, or else for pickling."""

    def __init__(self, answer: _native.Answer) -> None:
        self.json, self.text, self.rows = answer.json, answer.text, answer.rows()
        self._report: str | _native.Answer = answer

    def report(self) -> str:
        if not isinstance(self._report, str):
            self._report = self._report.report()
        return self._report

    def __getstate__(self) -> dict[str, Any]:
        self.report()
        return self.__dict__


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """Its fields are the keys of the command's `--json`, and it prints as the command's text."""

    #: Sentences that the reader must not miss.
    warnings: list[str]
    _forms: Forms = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What the command's `--json` prints."""
        content: dict[str, Any] = json.loads(self._forms.json)
        return content

    def __repr__(self) -> str:
        return self._forms.text + "".join(f"warning: {warning}\n" for warning in self.warnings)


@dataclass(frozen=True, kw_only=True, repr=False)
class WithCaveats(Result):
    """A result that says how its model may differ from the plant."""

    #: What the input says, and the model lacks.
    left_out: list[str]
    #: What the model guesses, where the input is silent or unclear.
    assumptions: list[str]
    #: The cells that were given other values.
    changes: list[str]

    def _with_caveats(self, frame: pandas.DataFrame) -> pandas.DataFrame:
        names = ("warnings", "left_out", "assumptions", "changes")
        frame.attrs.update({name: list(getattr(self, name)) for name in names})
        return frame


@dataclass(frozen=True, kw_only=True, repr=False)
class WithReport(WithCaveats):
    """A result that a notebook shows as its report."""

    def report(self, path: PathLike | None = None) -> str:
        """One HTML page, without scripts or network requests. It is written to any `path`."""
        page = self._forms.report()
        if path is not None:
            _files.write(path, page.encode())
        return page

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles apart from the notebook's.
        style = "width: 100%; height: 640px; border: 0; resize: vertical; background: white"
        page = html.escape(self.report())
        return f'<iframe title="Report" sandbox style="{style}" srcdoc="{page}"></iframe>'


def build(kind: type[R], answer: _native.Answer, **more: object) -> R:
    """The result, whose warnings are raised at the caller of the calling function."""
    policy = answer.policy()
    content = {**json.loads(answer.json), "_forms": Forms(answer), **more}
    result: R = typed(kind, {**content, "policy": Policy(policy)} if policy else content)
    for warning in result.warnings:
        warnings.warn(warning, ModelWarning, stacklevel=3)
    return result


def typed(kind: Any, value: Any) -> Any:
    """`value`, which is JSON, with a dataclass wherever the annotation `kind` has one."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if value is None:
        return None
    if origin in (types.UnionType, typing.Union):
        return typed(parts[0], value)
    if origin is list:
        return [typed(parts[0], item) for item in value]
    if origin is dict:
        return {key: typed(parts[1], item) for key, item in value.items()}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = _hints(kind)
        return kind(**{key: typed(hints[key], item) for key, item in value.items()})
    return value


_hints = functools.cache(typing.get_type_hints)
