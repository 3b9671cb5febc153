"""A function for each command but `sweep`."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, Unpack, overload

from . import _files, _native
from ._designs import Sizing
from ._errors import InputError, UsageError
from ._figures import Evaluation, Optimization
from ._files import PathLike
from ._model import Model, Policy, names
from ._options import Budgets, Method, Search, Wait, Wip, request
from ._result import build, typed
from ._structure import Check, Conflicts, Decision, Description, Explanation, States, Written


def optimize(
    model: Model, *, start: Policy | None = None, **options: Unpack[Search]
) -> Optimization:
    """Searches for a short policy with the best long-run reward, from any `start`."""
    with request(Search, options) as arguments:
        answer = _native.optimize(native(model), start._native if start else None, *arguments)
    return build(Optimization, answer)


def evaluate(
    model: Model,
    policy: Policy | str = "uniform",
    *,
    method: Method | None = None,
    wip: Wip | None = None,
    wait: Wait | None = None,
    **options: Unpack[Budgets],
) -> Evaluation:
    """Measures a policy in the long run: one that was optimised, or a known one such as `fifo`."""
    candidate = policy._native if isinstance(policy, Policy) else policy
    with request(Budgets, options, method=method, wip=wip, wait=wait) as arguments:
        answer = _native.evaluate(native(model), candidate, *arguments)
    return build(Evaluation, answer)


def size(
    model: Model, total: int, *, keep: str | Iterable[str] = (), **options: Unpack[Search]
) -> Sizing:
    """Shares `total` buffer places among a line's stations, but for those to `keep` as they are."""
    if not 0 <= operator.index(total) < 2**32:
        raise UsageError(f"`total` must be a number of places, not {total}")
    with request(Search, options, keep=names(keep)) as arguments:
        answer = _native.size(native(model), total, *arguments)
    return build(Sizing, answer)


def check(model: Model, *, count: bool = False, **options: Unpack[Budgets]) -> Check:
    """How a model was understood, its sizes, and what keeps it free of deadlock."""
    with request(Budgets, options, count=count) as arguments:
        answer = _native.check(native(model), *arguments)
    return build(Check, answer)


def states(
    model: Model,
    *,
    picture: PathLike | None = None,
    refined: bool = False,
    wip: Wip | None = None,
    cut: int | None = None,
    **options: Unpack[Budgets],
) -> States:
    """Counts markings and conflicts, and draws them to any `picture`, which is .svg or .dot."""
    name = output_of(model, picture)
    with request(Budgets, options, wip=wip, cut=cut) as arguments:
        answer = _native.states(native(model), name, refined, *arguments)
    return build(States, _saved(answer, name))


@overload
def explain(
    model: Model, *, wip: Wip | None = ..., cut: int | None = ..., **options: Unpack[Budgets]
) -> Conflicts: ...
@overload
def explain(
    model: Model,
    marking: str | Mapping[str, int],
    *,
    picture: PathLike | None = ...,
    wip: Wip | None = ...,
    cut: int | None = ...,
    **options: Unpack[Budgets],
) -> Explanation: ...
def explain(
    model: Model,
    marking: str | Mapping[str, int] | None = None,
    *,
    picture: PathLike | None = None,
    wip: Wip | None = None,
    cut: int | None = None,
    **options: Unpack[Budgets],
) -> Conflicts | Explanation:
    """The real conflicts; or refinement at one marking, which is the tokens of each place."""
    if marking is None and picture is not None:
        raise UsageError("a `picture` needs a `marking`")
    if isinstance(marking, Mapping):
        marking = ",".join(f"{place}={tokens}" for place, tokens in marking.items())
    name = output_of(model, picture)
    with request(Budgets, options, wip=wip, cut=cut) as arguments:
        answer = _native.explain(native(model), marking, name, *arguments)
    if marking is None:
        return build(Conflicts, answer)
    return build(Explanation, _saved(answer, name))


def convert(
    model: Model,
    output: PathLike,
    *,
    net: bool = False,
    wip: Wip | None = None,
    cut: int | None = None,
    **options: Unpack[Budgets],
) -> Written:
    """Writes a model as .ron, .pnml, .pnpro, .prism, .dot or .svg."""
    name = _files.check_output(output, model._path)
    with request(Budgets, options, net=net, wip=wip, cut=cut) as arguments:
        answer = _native.convert(native(model), name, *arguments)
    return build(Written, _saved(answer, name))


def template(output: PathLike) -> Written:
    """Writes an .xlsx or .csv file to fill in. It replaces none."""
    name = os.fspath(output)
    if os.path.isfile(name) and os.path.getsize(name) > 0:
        raise FileExistsError(f"{name}: the file exists; give another name, or delete it")
    return build(Written, _saved(_native.template(name), name))


def cards(policy: Policy, output: PathLike | None = None) -> Description:
    """A policy in words. Any `output` gets a page that prints each station's card on a sheet."""
    return build(Description, _saved(_native.cards(policy._native, output is not None), output))


class Controller:
    """Runs a policy, as the command's `decide` does. The seed matters if it chooses at random."""

    def __init__(self, policy: Policy, *, seed: int | None = None) -> None:
        with request(Budgets, {"seed": seed}) as (keywords, _):
            self._native = _native.Controller(policy._native, keywords)

    def decide(self, state: Mapping[str, Any]) -> Decision:
        """The actions to take now, in a state such as `{"jobs": {"stage 1": {"done": 1}}}`."""
        reply = json.loads(self._native.answer(json.dumps(dict(state), default=lambda n: n.item())))
        if "error" in reply:
            raise InputError(reply["error"])
        decision: Decision = typed(Decision, reply)
        return decision


def native(model: Model) -> _native.Model:
    if not isinstance(model, Model):
        raise TypeError(f"expected a model from `parsched.load`, not {type(model).__name__}")
    return model._native


def output_of(model: Model, path: PathLike | None) -> str | None:
    return None if path is None else _files.check_output(path, model._path)


def _saved(answer: _native.Answer, path: PathLike | None) -> _native.Answer:
    if path is not None:
        _files.write(path, answer.file)
    return answer
