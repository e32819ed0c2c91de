"""A plan, in the communities' ids. Its form is validated here; whether it keeps the rules is for the checker."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from bnp.domain.parameters import Parameters
from bnp.errors import InputError, identifier, items, number, shown, whole

_Value = TypeVar("_Value")


def _count(field: str, value: object) -> int:
    return whole(field, value, 0, 1e15)


def _by_id(field: str, given: Any, checked: Callable[[str, object], _Value]) -> dict[str, _Value]:
    if not isinstance(given, Mapping):
        raise InputError(f"{field} must map ids to values, not {shown(given)}")
    found = {identifier(f"an id in {field}", key): checked(f"{field}[{key!r:.60}]", v) for key, v in given.items()}
    if len(found) < len(given):
        raise InputError(f"{field} holds one id twice, as a number and as text")
    return found


@dataclass(frozen=True)
class Day:
    """One route: it starts and ends at the leader's base, so a day at home is ``("a", "a")``."""

    route: tuple[str, ...]
    visits: Mapping[str, int]
    km: float | None = None

    def __post_init__(self) -> None:
        self.__dict__.update(
            route=tuple(identifier("a stop of route", stop) for stop in items("route", self.route)),
            visits=_by_id("visits", self.visits, _count),
            km=None if self.km is None else number("km", self.km),
        )


@dataclass(frozen=True)
class Leader:
    """A leader's base, and the routes of the week."""

    base: str
    days: tuple[Day, ...]

    def __post_init__(self) -> None:
        self.__dict__.update(base=identifier("base", self.base), days=items("days", self.days, Day))

    @property
    def km(self) -> float:
        return sum(day.km or 0.0 for day in self.days)


@dataclass(frozen=True)
class Plan:
    """The workers at each host, the host that covers each community, and the leaders."""

    workers: Mapping[str, int]
    covered_by: Mapping[str, str]
    leaders: tuple[Leader, ...]

    def __post_init__(self) -> None:
        self.__dict__.update(
            workers=_by_id("workers", self.workers, _count),
            covered_by=_by_id("covered_by", self.covered_by, identifier),
            leaders=items("leaders", self.leaders, Leader),
        )

    def costs(self, parameters: Parameters) -> dict[str, float]:
        """The weekly cost of `workers`, `leaders` and `routes`, from the km that the days state."""
        return {
            "workers": parameters.worker_salary * sum(self.workers.values()),
            "leaders": parameters.leader_salary * len(self.leaders),
            "routes": parameters.cost_per_km * sum(leader.km for leader in self.leaders),
        }
