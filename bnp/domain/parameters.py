"""The ten parameters of the problem, and three of a programme as it stands."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, asdict, dataclass, field, fields, replace
from typing import Any

from bnp.errors import InputError, number, shown, unknown, whole

EPS = 1e-9
"""Limits are inclusive within this tolerance."""
NOISE = 5e-14
"""The share of a limit that solvers add, so that floating point loses no plan. The checker allows twice that."""
MOST_VISITS = 48
"""The most visits that a day may hold."""
LEADERS_AT = ("anywhere", "clinics")


def inclusive(limit: float) -> float:
    """The most that keeps to a limit."""
    return limit * (1 + NOISE) + EPS


def fewest_for(load: float) -> int:
    """A lower bound on the workers for a load, in workers' capacities, however many hosts share it."""
    return max(1, math.ceil(load / inclusive(1) * (1 - NOISE)))


def _parameter(default: float | str | None, meaning: str, *, positive: bool = False) -> Any:
    return field(default=default, metadata={"help": meaning, "positive": positive})


@dataclass(frozen=True)
class Parameters:
    """The limits and prices of a problem. `bnp solve --help` gives each one's meaning and default."""

    max_distance: float = _parameter(30, "km that a leader rides in a day")
    coverage_radius: float = _parameter(2.5, "km that a worker walks")
    max_population: float = _parameter(250, "people per worker", positive=True)
    visit_hours: float = _parameter(2, "hours of one supervision visit", positive=True)
    day_hours: float = _parameter(8, "hours of a leader's day", positive=True)
    work_days: int = _parameter(4, "routes per leader per week")
    speed: float = _parameter(30, "km/h of a leader", positive=True)
    worker_salary: float = _parameter(17.5, "weekly cost of a worker")
    leader_salary: float = _parameter(60, "weekly cost of a leader")
    cost_per_km: float = _parameter(0.05, "cost of a km ridden")
    _: KW_ONLY
    clinic_radius: float = _parameter(0, "km from a clinic within which nobody needs cover")
    leaders_at: str = _parameter("anywhere", "where leaders may be based: anywhere or clinics")
    budget: float | None = _parameter(None, "most weekly cost; the people left uncovered are then minimised")

    def __post_init__(self) -> None:
        if not isinstance(self.leaders_at, str) or self.leaders_at not in LEADERS_AT:
            raise InputError(f"leaders_at must be {' or '.join(map(repr, LEADERS_AT))}, not {shown(self.leaders_at)}")
        for f in fields(self):
            if f.name == "leaders_at" or (f.name == "budget" and self.budget is None):
                continue
            value = number(f.name, getattr(self, f.name), high=1e9, above=f.metadata["positive"])
            if f.metadata["positive"]:
                number(f.name, value, 1e-9)
            object.__setattr__(self, f.name, int(value) if value.is_integer() else value)
        whole("work_days", self.work_days, 1, 366)
        if self.visits(0) > MOST_VISITS:
            raise InputError(
                f"visit_hours {self.visit_hours:g} in day_hours {self.day_hours:g} gives more than "
                f"the limit of {MOST_VISITS} visits a day"
            )

    def visits(self, km: float) -> int:
        """The visits that a route of `km` allows; 0 if it is too long."""
        if km > inclusive(self.max_distance):
            return 0
        return max(0, math.floor(inclusive(self.day_hours / self.visit_hours) - km / self.speed / self.visit_hours))

    def changed(self, /, **changes: Any) -> "Parameters":
        """A copy with some parameters changed."""
        for name in changes:
            if name not in NAMES:
                raise unknown("parameter", name, NAMES)
        return replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The ten, and those of the other three that are not at their defaults."""
        return {name: value for name, value in asdict(self).items() if value != PROGRAMME.get(name, ...)}


NAMES = tuple(f.name for f in fields(Parameters))
PROGRAMME = {f.name: f.default for f in fields(Parameters) if f.kw_only}
"""The parameters of a programme as it stands, each with its default."""


def as_parameters(given: object) -> Parameters:
    """Parameters as they are, or the defaults with the changes in a mapping."""
    if isinstance(given, Parameters):
        return given
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"parameters must map names to numbers, not {shown(given)}")
    return Parameters().changed(**{str(name): value for name, value in (given or {}).items()})
