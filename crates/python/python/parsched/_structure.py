"""The results that describe a model or a policy, without figures of its running."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ._result import Result, WithCaveats


@dataclass(frozen=True, kw_only=True)
class LineCheck:
    """How a line was understood."""

    stations: list[str]
    products: list[str]
    steps: int
    time_unit: str | None
    columns: list[dict[str, Any]]
    station_details: dict[str, dict[str, Any]]
    step_details: dict[str, dict[str, Any]]
    product_details: dict[str, dict[str, Any]]
    resources: dict[str, dict[str, Any]]
    load: float | None


@dataclass(frozen=True, kw_only=True)
class SupervisorCheck:
    """What keeps a line free of deadlock. The states are counted only on request."""

    inequalities: int
    maximally_permissive: bool
    method: str
    text: list[str]
    reachable: int | None = None
    safe: int | None = None
    admitted: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Check(WithCaveats):
    """What `check` finds."""

    places: int
    transitions: int
    decisions: int
    fingerprint: str
    line: LineCheck | None
    supervisor: SupervisorCheck | None
    fitted_times: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class SwitchCounts:
    """The conflicts of a net, and their free variables."""

    switches: int
    variables: int
    variables_per_marking: int
    vanishing: int


@dataclass(frozen=True, kw_only=True, repr=False)
class States(Result):
    """What `states` counts, before and after refinement."""

    markings: int
    tangible: int
    vanishing: int
    dead: int
    way_to_dead: list[str] | None
    unrefined: SwitchCounts
    refined: SwitchCounts
    fitted_times: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Conflict:
    """One real conflict. An option of `None` leaves it to chance."""

    options: list[str | None]
    contested: list[str]
    count: int
    example: dict[str, int]


@dataclass(frozen=True, kw_only=True, repr=False)
class Conflicts(Result):
    """What `explain` finds without a marking."""

    complete: bool
    conflicts: list[Conflict]
    fitted_times: dict[str, str]


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation(Result):
    """Refinement at one marking."""

    marking: dict[str, int]
    tangible: bool
    enabled: list[str]
    kept: list[str | None]
    options: list[dict[str, Any]]
    outcomes: list[dict[str, Any]]
    fitted_times: dict[str, str]


@dataclass(frozen=True, kw_only=True, repr=False)
class Written(Result):
    """The file that `convert` or `template` has written."""

    output: str
    fitted_times: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return super().__repr__() or f"Wrote {self.output}."


@dataclass(frozen=True, kw_only=True, repr=False)
class Description(Result):
    """A policy in words, as lines; and for a line, its cards."""

    policy: list[str]
    cards: dict[str, Any] | None


@dataclass(frozen=True, kw_only=True)
class Decision:
    """What to do now, in the form of the command's `decide`."""

    actions: list[dict[str, Any]]
    after: dict[str, Any]
    interrupt: list[dict[str, str]] = field(default_factory=list)
    held: list[dict[str, Any]] = field(default_factory=list)
    awaits_chance: bool = False
    id: Any = None
