"""A plan as people read it: numbered leaders, timed days and each host's people."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bnp.domain.instance import Instance, parameters_in
from bnp.domain.plan import Day, Leader, Plan
from bnp.domain.verdict import over
from bnp.report.names import distinct_names

COVERED, NEAR_CLINIC, UNCOVERED = "covered", "near_clinic", "uncovered"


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
    existing: bool
    """Whether the instance has this leader already."""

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
    """The staff, and their week in one season. Km and hours are measured afresh on the instance.

    Without a plan, there is no staff, and nobody counts as uncovered.
    """

    def __init__(self, instance: Instance, plan: Plan | None, season: str | None = None) -> None:
        self.has_plan, plan = plan is not None, plan or Plan({}, {}, ())
        self.instance, self.season = instance, season
        self.share = 1.0 if season is None else instance.season(season).share
        self.parameters = parameters_in(instance, season)
        self.names = distinct_names(instance.inhabited)
        self._at = at = {name: k for k, name in enumerate(instance.ids)}
        self.workers = {at[name]: count for name, count in plan.workers.items() if count > 0}
        self.host_of = {at[name]: at[host] for name, host in plan.covered_by.items()}
        self.covered: dict[int, list[int]] = {host: [] for host in sorted(self.workers)}
        for j, host in sorted(self.host_of.items()):
            self.covered.setdefault(host, []).append(j)
        self.tells_new = any(place.min_workers or place.leader for place in instance.inhabited)
        self._clinics = [j for j, place in enumerate(instance.inhabited) if place.clinic]
        radius = self.parameters.clinic_radius
        needy = np.array([over(km, radius) for km in instance.clinic_distances.tolist()])
        self.near_clinic = dict.fromkeys(np.flatnonzero(~needy & (instance.population > 0)).tolist())
        may_go_without = np.flatnonzero(needy & self.has_plan & (self.parameters.budget is not None)).tolist()
        self.uncovered = dict.fromkeys(j for j in may_go_without if j not in self.host_of)
        self.weeks = tuple(self._week(number, leader) for number, leader in enumerate(plan.leaders, 1))
        self._visits: dict[int, Counter[int]] = {}
        for week in self.weeks:
            for trip in week.trips:
                for stop, visits in zip(trip.stops, trip.visits):
                    if visits:
                        self._visits.setdefault(stop, Counter())[week.number] += visits

    @property
    def km(self) -> float:
        return sum(week.km for week in self.weeks)

    def cover(self, j: int) -> str | None:
        """How a community fares; None without a plan, or without people."""
        kinds: dict[str, Collection[int]] = {
            COVERED: self.host_of,
            NEAR_CLINIC: self.near_clinic,
            UNCOVERED: self.uncovered,
        }
        return next((kind for kind, members in kinds.items() if j in members), None)

    def nearest_clinic(self, j: int) -> int:
        clinics = self._clinics
        return j if self.instance.inhabited[j].clinic else clinics[self.instance.distances[j, clinics].argmin()]

    def staffing(self, j: int) -> tuple[int, int]:
        """A community's existing workers, and its new ones."""
        existing = self.instance.inhabited[j].min_workers
        return existing, max(self.workers.get(j, 0) - existing, 0)

    def people(self, host: int) -> float:
        """The people whom a host's workers serve."""
        return float(self.instance.population[self.covered.get(host, [])].sum())

    def visited_by(self, week: Week) -> dict[int, int]:
        """The hosts that a leader visits, in the order of the week, and how often."""
        stops = (stop for trip in week.trips for stop, visits in zip(trip.stops, trip.visits) if visits)
        return {stop: self._visits[stop][week.number] for stop in stops}

    def supervisors(self, host: int) -> list[int]:
        """The numbers of the leaders who visit a host, the most frequent first."""
        return [number for number, _ in self._visits.get(host, Counter()).most_common()]

    def _week(self, number: int, leader: Leader) -> Week:
        base, trips = self._at[leader.base], tuple(self._trip(day) for day in leader.days if day.season == self.season)
        return Week(number, base, trips, bool(self.instance.inhabited[base].leader))

    def _trip(self, day: Day) -> Trip:
        stops = tuple(self._at[name] for name in day.route)
        left = dict(day.visits)
        visits = tuple(left.pop(name, 0) for name in day.route)
        distances, parameters = self.instance.distances_in(self.season), self.parameters
        legs = tuple(float(distances[leg]) for leg in pairwise(stops))
        return Trip(stops, visits, legs, sum(legs) / parameters.speed, sum(visits) * parameters.visit_hours)


def rosters(instance: Instance, plan: Plan | None) -> list[Roster]:
    """One for each season, or the only one."""
    return [Roster(instance, plan, season.name) for season in instance.seasons] or [Roster(instance, plan)]


def costs(year: Sequence[Roster]) -> dict[str, float]:
    """The weekly cost, by what it pays for."""
    first = year[0]
    return {
        "Workers": first.parameters.worker_salary * sum(first.workers.values()),
        "Leaders": first.parameters.leader_salary * len(first.weeks),
        "Routes": first.parameters.cost_per_km * sum(roster.share * roster.km for roster in year),
    }
