"""The results of `optimize` and `evaluate`. Rates and times are in the line's unit of time."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from ._errors import UsageError
from ._model import Policy
from ._result import WithCaveats, WithReport

if TYPE_CHECKING:
    import pandas

Method: TypeAlias = Literal["exact", "simulate"]
Stopped: TypeAlias = Literal["interrupted", "deadline"]


@dataclass(frozen=True)
class Estimate:
    """A figure, with proven bounds if it is exact and with a 95% interval if it is simulated."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True)
class Percentiles:
    """The times within which 50%, 90% and 95% of the jobs leave."""

    p50: float
    p90: float
    p95: float


@dataclass(frozen=True, kw_only=True)
class ProductFigures:
    """How one product does."""

    throughput: float
    scrap: float
    jobs: float
    cycle_time: float | None
    cycle_time_percentiles: Percentiles | None
    starved: bool


@dataclass(frozen=True, kw_only=True)
class StationFigures:
    """Shares of a station's server time, which add up to 1."""

    busy: float
    blocked: float
    starved: float
    down: float
    setting_up: float
    waiting: float


@dataclass(frozen=True, kw_only=True)
class ResourceFigures:
    """Shares of an operator's or a robot's time. All but `waited_for` add up to 1."""

    working: float
    setting_up: float
    travelling: float
    waiting: float
    idle: float
    waited_for: float


@dataclass(frozen=True, kw_only=True)
class LineFigures:
    """How a line does."""

    time_unit: str | None
    throughput: float
    throughput_per_hour: float | None
    scrap: float
    jobs: float
    cycle_time: float | None
    cycle_time_percentiles: Percentiles | None
    bottleneck_bound: float
    products: dict[str, ProductFigures]
    stations: dict[str, StationFigures]
    resources: dict[str, ResourceFigures]


@dataclass(frozen=True, kw_only=True)
class Demand:
    """The good jobs `wanted` in a `period`, and the `share` of them that the policy meets."""

    period: str
    wanted: float
    met: bool
    share: float


@dataclass(frozen=True, kw_only=True)
class PolicySize:
    """How much a person must apply to follow a policy."""

    rules: int
    numbers: int
    tests: int
    holds: int
    most_numbers: int


@dataclass(frozen=True, kw_only=True)
class SizePoint(PolicySize):
    """The best policy found of one size."""

    wip: int | None
    reward: Estimate
    inconclusive: bool
    delivered: bool


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """The reward reached with some number of rules."""

    rules: int
    reward: float


@dataclass(frozen=True, kw_only=True)
class CapPoint:
    """How a line does under one cap on jobs."""

    wip: int
    method: Method
    reward: Estimate
    inconclusive: bool
    throughput: float
    cycle_time: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Figures(WithCaveats):
    """How a model does in the long run under one policy."""

    method: Method
    inconclusive: bool
    period: float | None
    cuts: dict[str, int]
    wip: int | None
    stopped: Stopped | None
    notes: list[str]
    mean_tokens: dict[str, float]
    firing_rates: dict[str, float]
    line: LineFigures | None

    def to_frame(self, table: str = "stations") -> pandas.DataFrame:
        """One of its tables by name, with what the figures assume under `attrs`.

        Any model has `places` and `transitions`; a line has `stations`, `products` and
        `resources`; and an optimisation has `baselines`.
        """
        import pandas

        tables = self._tables()
        if table not in tables:
            raise UsageError(f"`{table}` is none of {', '.join(tables)}")
        frame = pandas.json_normalize(list(tables[table].values()))
        frame.index = pandas.Index(list(tables[table]), name=table.removesuffix("s"))
        return self._with_caveats(frame)

    def _tables(self) -> dict[str, dict[str, dict[str, Any]]]:
        line = asdict(self.line) if self.line else {}
        return {
            **{name: line[name] for name in ("stations", "products", "resources") if line},
            "places": {name: {"mean_tokens": mean} for name, mean in self.mean_tokens.items()},
            "transitions": {name: {"rate": rate} for name, rate in self.firing_rates.items()},
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Figures):
    """What `evaluate` finds. A net may have no reward."""

    reward: Estimate | None
    events: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimization(Figures, WithReport):
    """A policy, with the evidence of how good it is. With arrivals the reward is a cost."""

    reward: Estimate
    policy: Policy
    cards: dict[str, Any] | None
    wait: Literal["allowed", "never"]
    optimum: Estimate | None
    gap_percent: float | None
    optimum_never_waiting: Estimate | None
    switches: int
    variables: int
    rules: int
    size: PolicySize
    baselines: dict[str, Estimate]
    unstable_baselines: list[str]
    baseline_wip: dict[str, int | None]
    baseline_method: dict[str, Method]
    baseline_inconclusive: dict[str, bool]
    gain_percent: dict[str, float | None]
    trade_off: list[TradeOff]
    sizes: list[SizePoint]
    cap_curve: list[CapPoint]
    demand: Demand | None

    def _tables(self) -> dict[str, dict[str, dict[str, Any]]]:
        baselines = {
            name: {
                "reward": reward.value,
                "reward_lower": reward.lower,
                "reward_upper": reward.upper,
                "gain_percent": self.gain_percent[name],
                "method": self.baseline_method[name],
                "inconclusive": self.baseline_inconclusive[name],
                "wip": self.baseline_wip[name],
            }
            for name, reward in self.baselines.items()
        }
        return {**super()._tables(), "baselines": baselines}
