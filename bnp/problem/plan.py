"""A plan, in the communities' ids."""

from collections.abc import Mapping
from dataclasses import dataclass

from bnp.problem.parameters import Parameters


@dataclass(frozen=True)
class Day:
    """One route: it starts and ends at the leader's base, so a day at home is ``("a", "a")``."""

    route: tuple[str, ...]
    visits: Mapping[str, int]
    km: float | None = None


@dataclass(frozen=True)
class Leader:
    base: str
    days: tuple[Day, ...]

    @property
    def km(self) -> float:
        return sum(day.km or 0.0 for day in self.days)


@dataclass(frozen=True)
class Plan:
    workers: Mapping[str, int]
    covered_by: Mapping[str, str]
    leaders: tuple[Leader, ...]

    def costs(self, parameters: Parameters) -> dict[str, float]:
        """The weekly cost of `workers`, `leaders` and `routes`, from the km that the days state."""
        return {
            "workers": parameters.worker_salary * sum(self.workers.values()),
            "leaders": parameters.leader_salary * len(self.leaders),
            "routes": parameters.cost_per_km * sum(leader.km for leader in self.leaders),
        }
