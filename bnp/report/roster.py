"""A plan as people read it: numbered leaders, timed days and each host's people."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from bnp.domain.instance import Instance
from bnp.domain.plan import Day, Plan
from bnp.report.names import distinct_names


@dataclass(frozen=True)
class Trip:
    """One day. `stops` are indices into `instance.ids`, from the base back to the base; `visits` go with them."""

    stops: tuple[int, ...]
    visits: tuple[int, ...]
    legs: tuple[float, ...]
    riding_hours: float
    visiting_hours: float

    @property
    def km(self) -> float:
        return sum(self.legs)

    @property
    def hours(self) -> float:
        return self.riding_hours + self.visiting_hours

    @property
    def at_home(self) -> bool:
        return len(set(self.stops)) == 1


@dataclass(frozen=True)
class Week:
    number: int
    base: int
    trips: tuple[Trip, ...]

    @property
    def km(self) -> float:
        return sum(trip.km for trip in self.trips)

    @property
    def hours(self) -> float:
        return sum(trip.hours for trip in self.trips)

    @property
    def visits(self) -> int:
        return sum(sum(trip.visits) for trip in self.trips)


class Roster:
    """Km and hours are measured afresh on the instance. Without a plan, everything is empty."""

    def __init__(self, instance: Instance, plan: Plan | None) -> None:
        plan = plan or Plan({}, {}, ())
        self.instance = instance
        self.names = distinct_names(instance.inhabited)
        self._at = at = {name: k for k, name in enumerate(instance.ids)}
        self.workers = {at[name]: count for name, count in plan.workers.items() if count > 0}
        self.host_of = {at[name]: at[host] for name, host in plan.covered_by.items()}
        self.covered: dict[int, list[int]] = {host: [] for host in sorted(self.workers)}
        for j, host in sorted(self.host_of.items()):
            self.covered.setdefault(host, []).append(j)
        self.weeks = tuple(
            Week(number, at[leader.base], tuple(map(self._trip, leader.days)))
            for number, leader in enumerate(plan.leaders, 1)
        )
        self._visits: dict[int, Counter[int]] = {}
        for week in self.weeks:
            for trip in week.trips:
                for stop, visits in zip(trip.stops, trip.visits):
                    if visits:
                        self._visits.setdefault(stop, Counter())[week.number] += visits

    def people(self, host: int) -> float:
        """The people whom a host's workers serve."""
        return float(self.instance.population[self.covered.get(host, [])].sum())

    def costs(self) -> dict[str, float]:
        """The weekly cost, by what it pays for."""
        parameters = self.instance.parameters
        return {
            "Workers": parameters.worker_salary * sum(self.workers.values()),
            "Leaders": parameters.leader_salary * len(self.weeks),
            "Routes": parameters.cost_per_km * sum(week.km for week in self.weeks),
        }

    def visited_by(self, week: Week) -> dict[int, int]:
        """The hosts that a leader visits, in the order of the week, and how often."""
        stops = (stop for trip in week.trips for stop, visits in zip(trip.stops, trip.visits) if visits)
        return {stop: self._visits[stop][week.number] for stop in stops}

    def supervisors(self, host: int) -> list[int]:
        """The numbers of the leaders who visit a host, the most frequent first."""
        return [number for number, _ in self._visits.get(host, Counter()).most_common()]

    def _trip(self, day: Day) -> Trip:
        stops = tuple(self._at[name] for name in day.route)
        left = dict(day.visits)
        visits = tuple(left.pop(name, 0) for name in day.route)
        legs = tuple(float(self.instance.distances[leg]) for leg in pairwise(stops))
        parameters = self.instance.parameters
        return Trip(stops, visits, legs, sum(legs) / parameters.speed, sum(visits) * parameters.visit_hours)
