"""The results of `sweep` and `size`. Rates and times are in the line's unit of time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _cells
from ._figures import Demand, Estimate, Method, Stopped
from ._result import WithReport

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, kw_only=True)
class Design:
    """One design under its own best policy. If it has failed, it has an `error` and no figures."""

    title: str
    set: dict[str, float | str]
    reward: Estimate | None
    gain_percent: Estimate | None
    method: Method | None
    inconclusive: bool
    period: float | None
    cuts: dict[str, int]
    optimum: Estimate | None
    throughput: float | None
    throughput_per_hour: float | None
    jobs: float | None
    cycle_time: float | None
    rules: int | None
    wip: int | None
    demand: Demand | None
    warnings: list[str]
    left_out: list[str]
    assumptions: list[str]
    error: str | None


@dataclass(frozen=True, kw_only=True)
class Allotment(Design):
    """One way to share a total of buffer places."""

    total: int
    allotment: dict[str, int]
    proven: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Study(WithReport):
    """Designs of one model, side by side."""

    minimize: bool
    time_unit: str | None
    stopped: Stopped | None

    def to_frame(self) -> pandas.DataFrame:
        """The table that the command's `-o` writes, with a row for each design."""
        return self._with_caveats(_cells.frame_of(self._forms.rows))


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Study):
    """What `sweep` finds. The gains of its `designs` are over its `base`."""

    designs: list[Design]
    base: Design | None
    remaining: int

    def __iter__(self) -> Iterator[Design]:
        return iter(self.designs)

    def __len__(self) -> int:
        return len(self.designs)


@dataclass(frozen=True, kw_only=True, repr=False)
class Sizing(Study):
    """What `size` finds. Its table is the `curve`."""

    total: int
    allotment: dict[str, int]
    reward: Estimate
    method: Method
    inconclusive: bool
    proven: bool
    possible: float
    tried: int
    gain_percent: Estimate | None
    curve: list[Allotment]
    runners_up: list[Allotment]
    given: Allotment | None
