"""Checks a result of the location-routing covering problem against a proof of its lower bound.

    python checker.py INSTANCE RESULT PROOF

The exit status is 0 for a valid plan with a proved bound, or a proof that no plan exists; 2 if a file cannot be read;
and else 1. This file needs only NumPy 2, which it uses on whole numbers alone. bnp's docs/proof-format.md has the
format, and the lemmas named here.
"""

import gzip
import heapq
import json
import math
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

FORMAT = "lrcp-proof/1"
EPS, OPTIMAL = Fraction(1, 10**9), Fraction(1, 10**4)
MOST_BYTES, MOST_ROUTES, MOST_VISITS = 2**28, 5_000_000, 48
VARIABLES = ("workers", "leaders", "covers", "own")
NO_PLAN = "but the result holds no plan"

Number = int | Fraction
Term = tuple[Any, ...]
"""A variable, or a sum over the routes of some bases. Its first entry is its kind."""
Box = dict[Term, tuple[Number, Number]]
"""The limits of each variable."""


class Unreadable(Exception):
    pass


class Unproved(Exception):
    pass


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Unproved(fault)


@contextmanager
def within(place: str, error: type[Exception] = Unproved) -> Iterator[None]:
    """Say where a fault lies. Data of the wrong shape is a fault too."""
    try:
        yield
    except Unproved as fault:
        raise error(f"{place}: {fault}") from None
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError, RecursionError) as fault:
        raise error(f"{place}: it is malformed ({type(fault).__name__}: {fault!s:.80})") from None


def number(given: Any, low: float = -1e60, high: float = 1e60) -> Number:
    """A number with a point or an exponent stands for exactly the nearest double."""
    if type(given) not in (int, float) or not low <= given <= high:
        raise Unproved(f"{given!r:.40} is no number from {low} to {high}")
    return int(given) if given % 1 == 0 else Fraction(given)


def fraction(given: Any, low: float = -1e60) -> Number:
    """In a proof, a pair of whole numbers stands for their quotient."""
    if type(given) is not list:
        return number(given, low)
    above, below = given
    return Fraction(whole(above, 0 if low == 0 else -math.inf, math.inf), whole(below, 1, math.inf))


def magnitude(value: Number) -> Number:
    return max(value, -value)


def whole(given: Any, low: float, high: float) -> int:
    if not isinstance(value := number(given, low, high), int):
        raise Unproved(f"{given} is not whole")
    return value


def load(path: str, packed: bool = False) -> Any:
    try:
        with gzip.open(path) if packed else open(path, "rb") as file:
            if len(data := file.read(MOST_BYTES + 1)) > MOST_BYTES:
                raise ValueError(f"it holds more than {MOST_BYTES:,} bytes")
        return json.loads(data)
    except gzip.BadGzipFile as fault:
        raise Unreadable(f"cannot read {path}: it is no proof, or a damaged one ({fault})") from None
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as fault:
        cause = f"it is not valid JSON ({fault})" if isinstance(fault, json.JSONDecodeError) else fault
        raise Unreadable(f"cannot read {path}: {getattr(fault, 'strerror', None) or cause}") from None


class Row(NamedTuple):
    """Σ factor · term >= least. The left side is a multiple of `step` in every plan, unless that is 0."""

    left: frozenset[tuple[Term, Number]]
    least: Number
    step: Number

    @staticmethod
    def of(factors: Iterable[tuple[Term, Number]], least: Number) -> "Row":
        summed: dict[Term, Number] = defaultdict(int)
        for term, factor in factors:
            summed[term] += factor
        left = frozenset(pair for pair in summed.items() if pair[1])
        if not left or not all(is_whole(term) for term, _ in left):
            return Row(left, least, 0)
        above, below = math.gcd(*(f.numerator for _, f in left)), math.lcm(*(f.denominator for _, f in left))
        step = above if below == 1 else Fraction(above, below)
        return Row(left, -(-least // step) * step, step)

    def opposite(self) -> "Row":
        """A plan that breaks this row keeps that one."""
        return Row(frozenset((term, -factor) for term, factor in self.left), self.step - self.least, self.step)


def is_whole(term: Term) -> bool:
    return bool(term[-1]) if term[0] == "own" else term[0] != "km"


def tally(weights: dict[int, int], shift: int = 0, divisor: int = 1, bases: frozenset[int] | None = None) -> Term:
    """A route counts for ⌊(Σ weight · visits + shift) / divisor⌋."""
    return "tally", bases, frozenset(pair for pair in weights.items() if pair[1]), shift, divisor


class Plan(NamedTuple):
    """The values of its variables; and for each route its tour, its visits in their order, and its km."""

    variables: dict[Term, Number]
    routes: list[tuple[list[int], tuple[int, ...], Number]]

    def value(self, term: Term) -> Number:
        if term[0] in VARIABLES:
            return self.variables.get(term, 0)
        routes = [route for route in self.routes if route[1] and (term[1] is None or route[0][0] in term[1])]
        if term[0] == "tally":
            return sum((sum(w * path.count(j) for j, w in term[2]) + term[3]) // term[4] for _, path, _ in routes)
        if term[0] == "edge":
            return sum({*leg} == {*term[2:]} for tour, _, _ in routes for leg in pairwise(tour))
        form = sorted if term[0] == "day" else list
        return sum(km if term[0] == "km" else form(path) == form(term[2]) for _, path, km in routes)


class District:
    """The instance under a result's parameters. Its inhabited communities are numbered from 0."""

    def __init__(self, instance: Any, parameters: Any) -> None:
        require(instance["format"] == "lrcp-instance/1", "its format is not lrcp-instance/1")
        require(not parameters.keys() & {"budget", "leaders_at"}, "a proof cannot speak of a budget or of clinics")
        names = ["max_distance", "coverage_radius", "max_population", "visit_hours", "day_hours", "speed"]
        self.limit, self.radius, self.capacity, visit, day, speed = (number(parameters[name], 0) for name in names)
        self.prices = [number(parameters[name], 0) for name in ("worker_salary", "leader_salary", "cost_per_km")]
        self.days = whole(parameters["work_days"], 1, 366)
        self.slots, self.slot_km = Fraction(day, visit), speed * visit
        require(self.slots < MOST_VISITS + 1 - EPS, f"a day holds more than {MOST_VISITS} visits")
        left = [self.slots + EPS - visits for visits in range(math.floor(self.slots + EPS) + 1)]
        self.longest = [min(self.limit + EPS, self.slot_km * slots) for slots in left]
        """The most km of a route, by its visits."""
        people = {str(c["id"]): number(c["population"], 0) for c in instance["communities"]}
        require(len(people) == len(instance["communities"]), "two communities have one id")
        self.index = {name: k for k, name in enumerate(name for name in people if people[name])}
        self.people, self.size = [people[name] for name in self.index], len(self.index)
        self.km = self._shortest(_roads(instance, list(people)), max(self.longest[0] / 2, self.radius) + 1)
        """`[i][j]` exists for all that a route or a worker could join."""
        self.covered = [
            sorted(j for j, km in near.items() if km <= self.radius + EPS and self.people[j] <= self.people[i])
            for i, near in enumerate(self.km)
        ]

    def _shortest(self, roads: Iterable[tuple[str, str, Any]], far: Number) -> list[dict[int, Fraction]]:
        """Dijkstra's search. Doubles are whole multiples of one power of two, so it is exact."""
        short = [(a, b, number(km, 0)) for a, b, km in roads if km < float(2 * far)]
        scale, links, found = max((km.denominator for *_, km in short), default=1), defaultdict(list), []
        for a, b, km in short:
            links[a].append((b, int(km * scale)))
            links[b].append((a, int(km * scale)))
        beyond = math.ceil(far * scale) + 1
        for source in self.index:
            best, queue = {source: 0}, [(0, source)]
            while queue:
                km, node = heapq.heappop(queue)
                for end, length in links[node] if km == best[node] else ():
                    if km + length < best.get(end, beyond):
                        best[end] = km + length
                        heapq.heappush(queue, (km + length, end))
            found.append({self.index[end]: Fraction(km, scale) for end, km in best.items() if end in self.index})
        return found

    def staff(self, communities: Iterable[int]) -> int:
        return max(1, math.ceil(Fraction(sum(self.people[j] for j in communities), self.capacity) - EPS))

    def valid(self, plan: Any) -> Plan:
        """Test every rule. Floating point may have put a plan beyond a limit by 1e-13 of that limit."""

        def keeps(value: Number, limit: Number) -> bool:
            return value <= limit + EPS + Fraction(limit, 10**13)

        workers = Counter({self.index[name]: whole(count, 0, 1e18) for name, count in plan["workers"].items()})
        loads, found = defaultdict(list), Plan({("workers", i): count for i, count in workers.items()}, [])
        for name, j in self.index.items():
            require(name in plan["covered_by"], f"{name!r} is not covered")
            i = self.index[plan["covered_by"][name]]
            require(j in self.km[i] and keeps(self.km[i][j], self.radius), f"{name!r} is too far from its host")
            require(self.people[j] <= self.people[i], f"{name!r} is larger than its host")
            loads[i].append(Fraction(self.people[j], self.capacity))
            found.variables["covers", i, j] = 1
        require(all(workers[i] and keeps(sum(loads[i]), workers[i]) for i in loads), "a host has too few workers")
        for base, leader in ((self.index[leader["base"]], leader) for leader in plan["leaders"]):
            require(workers[base] and not found.value(("leaders", base)), "a base has no worker, or two leaders")
            found.variables["leaders", base] = 1
            require(len(leader["days"]) <= self.days, f"the leader at {leader['base']!r} has too many days")
            for day in leader["days"]:
                stops, route = [self.index[name] for name in day["route"]], f"the route {day['route']}"
                visits = {self.index[name]: whole(count, 0, 1e18) for name, count in day["visits"].items() if count}
                require(stops[0] == stops[-1] == base and len(set(stops)) == len(stops) - 1, f"{route} is no tour")
                require(set(stops) == {base, *visits}, f"{route} does not visit its stops, and those alone")
                require(all(b in self.km[a] for a, b in pairwise(stops)), f"{route} is too long")
                km = sum((self.km[a][b] for a, b in pairwise(stops)), Fraction(0))
                slots = sum(visits.values()) + km / self.slot_km
                require(keeps(km, self.limit) and keeps(slots, self.slots), f"{route} is too long")
                found.routes.append((stops, tuple(j for j in stops[:-1] for _ in range(visits.get(j, 0))), km))
        require(workers <= Counter(j for _, path, _ in found.routes for j in path), "a worker gets no visit")
        return found


def _roads(instance: Any, ids: list[str]) -> list[tuple[str, str, Any]]:
    """Of a matrix, the longer direction counts, and a missing one is longest; unless just one triangle is filled."""
    if instance.get("roads") is not None:
        return [(str(road["from"]), str(road["to"]), road["km"]) for road in instance["roads"]]
    rows = [[math.inf if km is None else km for km in row] for row in instance["distances"]]
    require([len(row) for row in rows] == [len(ids)] * len(ids), "distances is not a square matrix of the communities")
    pairs: list[Any] = [(ids[i], ids[j], rows[i][j], rows[j][i]) for i in range(len(ids)) for j in range(i)]
    below, above = (any(pair[side] < math.inf for pair in pairs) for side in (2, 3))
    pick = min if len(ids) > 2 and below != above else max
    return [(a, b, pick(there, back)) for a, b, there, back in pairs]


def _distinct(table: Any, km: Any) -> tuple[Any, Any]:
    """Among equal rows, the number of one with the fewest km; and for each row, the place of its kind among those."""
    order, kind = np.lexsort((km, *table.T)), np.zeros(len(table), int)
    first = np.append(True, (table[order[1:]] != table[order[:-1]]).any(axis=1))[: len(table)]
    kind[order] = np.cumsum(first) - 1
    return order[first], kind


class Routes:
    """Every route with at most `caps` visits at each stop. Without `orders`, only the shortest of the same visits.

    A row of `path` lists the visits in their order, padded with `size`. `km` is rounded down, in 2⁻⁶⁰ of the `reach`.
    """

    def __init__(self, district: District, caps: list[int], orders: bool) -> None:
        self.size, self.orders, self.reach = district.size, orders, district.longest[0]
        self.longest = [2**60 * km // self.reach for km in district.longest]
        self.caps = np.array(caps)
        self.legs = np.full((self.size, self.size), 2**60 + 1)
        for i, near in enumerate(district.km):
            self.legs[i, list(near)] = [min(2**60 * km // self.reach, 2**60 + 1) for km in near.values()]
        paths, kms, self.first = [], [], [0]
        for base in range(self.size):
            count = self.first[-1]
            for path, km in self._walk(base):
                require((count := count + len(km)) <= MOST_ROUTES, f"there are more than {MOST_ROUTES:,} routes")
                paths.append(np.pad(path, ((0, 0), (0, len(self.longest) - path.shape[1])), constant_values=self.size))
                kms.append(km)
            self.first.append(count)
        self.path, self.km = np.vstack(paths)[:, : max(len(self.longest) - 1, 1)], np.concatenate(kms)
        kept, self.kind = _distinct(visits := np.sort(self.path, axis=1), self.km)
        self.kinds = visits[kept].T.astype(np.intp)
        """A column for each set of visits that some route makes. `kind` is that of each route."""
        self.times = np.array([(self.kinds == stop).sum(axis=0) for stop in self.kinds])
        self.tallies: Callable[..., Any] = lru_cache(10**8 // len(kept))(self._tallies)

    def at(self, base: int) -> slice:
        """Where the routes of a base stand."""
        return slice(self.first[base], self.first[base + 1])

    def _walk(self, base: int) -> Iterator[tuple[Any, Any]]:
        """The routes of no visit, of one, and so on. Visits at the base come first."""
        near = np.flatnonzero(2 * self.legs[base] <= self.longest[0]).astype(np.int32)
        path, last, km = np.zeros((1, 0), np.int32), np.array([base]), np.zeros(1, int)
        yield path, km
        for longest in self.longest[1:]:
            require(len(path) * len(near) <= 4 * MOST_ROUTES, f"there are more than {MOST_ROUTES:,} routes")
            old, new = np.nonzero(km[:, None] + self.legs[np.ix_(last, near)] + self.legs[near, base] <= longest)
            stop = near[new]
            made = (path[old] == stop[:, None]).sum(axis=1)
            allowed = np.where(stop == last[old], made < self.caps[stop], (made == 0) & (stop != base))
            old, stop = old[allowed], stop[allowed]
            path, last, km = np.column_stack([path[old], stop]), stop, km[old] + self.legs[last[old], stop]
            if not self.orders:  # the same visits and the same last stop have the same ways on
                kept = _distinct(np.column_stack([np.sort(path, axis=1), last]), km)[0]
                path, last, km = path[kept], last[kept], km[kept]
            tours = km + self.legs[last, base]
            kept = slice(None) if self.orders else _distinct(np.sort(path, axis=1), tours)[0]
            yield path[kept], tours[kept]

    def _tallies(self, weights: frozenset[tuple[int, int]], shift: int, divisor: int) -> Any:
        weight = np.zeros(self.size + 1, np.int32)
        weight[[j for j, _ in weights]] = [w for _, w in weights]
        return (weight[self.kinds].sum(axis=0, dtype=np.int32) + shift) // divisor

    def _size(self, term: Term) -> Number:
        """No route counts for more than this, or for less than its negative."""
        if term[0] == "tally":
            return int(max((abs(w) for _, w in term[2]), default=0) * len(self.kinds) + abs(term[3]) + 1)
        return self.reach if term[0] == "km" else 2

    def _counts(self, term: Term, base: int) -> Any:
        """What each route of a base counts for in an `edge`, a `day` or a `tour`."""
        require(self.orders or term[0] == "day", "it tells the orders of stops apart, so the proof must ask for them")
        path = self.path[self.at(base)]
        if term[0] == "edge":
            tour = np.pad(np.where(path == self.size, base, path), ((0, 0), (1, 1)), constant_values=base)
            return sum(((tour[:, :-1] == a) & (tour[:, 1:] == b)).sum(axis=1) for a, b in (term[2:], term[:1:-1]))
        wanted = np.array([*term[2], *[self.size] * (path.shape[1] - len(term[2]))])
        return (path == wanted if term[0] == "tour" else np.sort(path, axis=1) == np.sort(wanted)).all(axis=1)

    def most(self, factors: dict[Term, Number], caps: list[int]) -> list[Number]:
        """For each base, at least 0 and at least Σ factor · term on each of its routes that keeps to the `caps`.

        Factors are rounded down to a unit for which no sum overflows, and `slack` makes up for all that is lost.
        """
        unit = Fraction(sum(magnitude(factor) * self._size(term) for term, factor in factors.items()), 2**60)
        limits = np.array([*caps, MOST_VISITS])
        by_kind: dict[Any, Any] = {None: np.where((self.times <= limits[self.kinds]).all(axis=0), 0, -(2**61))}
        slack = sum(2 * MOST_VISITS if term[0] == "km" else self._size(term) for term in factors)
        for term, factor in factors.items():
            if term[0] == "tally":
                by_kind[term[1]] = by_kind.get(term[1], 0) + np.int64(factor // unit) * self.tallies(*term[2:])
        total = by_kind.pop(None)[self.kind]
        for bases, values in by_kind.items():
            for base in bases:
                own = self.at(base)
                total[own] += values[self.kind[own]]
        for term, factor in factors.items():
            require(self.orders or term[0] != "km" or factor < 0, "it rewards km, so the proof must ask for all orders")
            for base in () if term[0] == "tally" else range(self.size) if term[1] is None else term[1]:
                own = self.at(base)
                if term[0] == "km":  # the upper half of a product of 120 bits
                    (a, b), c, d = divmod(factor * self.reach // unit, 2**30), self.km[own] >> 30, self.km[own] % 2**30
                    total[own] += a * c + ((a * d + b * c) >> 30)
                else:
                    total[own] += np.int64(factor // unit) * self._counts(term, base)
        total[self.first[:-1]] = -(2**61)  # a day without a visit is no route
        return [max(best + slack, 0) * unit for best in np.maximum.reduceat(total, self.first[:-1]).tolist()]


class Model:
    """The rows and limits that hold in every trimmed plan."""

    def __init__(self, district: District, rules: list[Row], costs: Row, own: Iterable[Term], orders: bool) -> None:
        """`costs` has the objective's factors, negated."""
        self.district, self.orders, places = district, orders, range(district.size)
        self.box: Box = {term: term[2:4] for term in own} | {("leaders", i): (0, 1) for i in places}
        self.box |= {("covers", i, j): (0, 1) for i in places for j in district.covered[i]}
        trips = [[2 * km for km in near.values()] for near in district.km]
        supply = [district.days * sum(km <= most for km in kms for most in district.longest[1:]) for kms in trips]
        self.box |= {("workers", j): (0, supply[j]) for j in places}
        self.caps = [district.staff(covered) for covered in district.covered]
        for row in [costs, *rules]:
            for j, enough in self._endangered(row, may_be_met=row is not costs):
                self.caps[j] = max(self.caps[j], supply[j] if enough is None else enough)
        self.caps = list(map(min, self.caps, supply))
        self.box |= {("workers", j): (0, self.caps[j]) for j in places}
        self.rows = dict(self._rows())
        self.known = {*self.rows.values(), *rules}
        self.is_empty = not all(narrow(self.box, row) for row in 2 * [*self.rows.values(), *rules])

    def _endangered(self, row: Row, may_be_met: bool) -> Iterator[tuple[int, int | None]]:
        """Where trimming may lower the left side, each with the workers that meet the row alone, if any (lemma 2)."""
        on_routes = [(term, factor) for term, factor in row.left if term[0] not in VARIABLES]
        least = sum(min(f * end for end in self.box.get(term, (0,))) for term, f in row.left)
        for term, factor in row.left:
            if term[0] == "workers" and factor > 0:
                yield term[1], -((least - row.least) // factor) if may_be_met and not on_routes else None
        for term, factor in on_routes:
            if term[0] == "tally" and factor * (term[3] // term[4]) <= 0:
                yield from ((j, None) for j, weight in term[2] if factor * weight > 0)
            elif term[0] != "km" or factor > 0:
                yield from ((j, None) for j in range(self.district.size))

    def _rows(self) -> Iterator[tuple[tuple[Any, ...], Row]]:
        district, hosts = self.district, defaultdict(list)
        for i, covered in enumerate(district.covered):
            for j in covered:
                hosts[j].append(("covers", i, j))
        for j, sign in ((j, sign) for j in range(district.size) for sign in (1, -1)):
            yield ("covered", j, sign), Row.of([(x, sign) for x in hosts[j]], sign)
            yield ("visited", j, sign), Row.of([(tally({j: 1}), sign), (("workers", j), -sign)], 0)
        for i, covered in enumerate(district.covered):
            y, w, loads = ("workers", i), ("leaders", i), [(("covers", i, j), -district.people[j]) for j in covered]
            yield ("capacity", i), Row.of([(y, district.capacity), *loads], -district.capacity * EPS)
            for j in covered:
                yield ("staffed", i, j), Row.of([(y, 1), (("covers", i, j), -district.staff([j]))], 0)
            yield ("housed", i), Row.of([(y, 1), (w, -1)], 0)
            yield ("days", i), Row.of([(w, district.days), (tally({}, 1, 1, frozenset([i])), -1)], 0)

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.district, self.caps, self.orders)

    def refutes(self, weighted: list[tuple[Row, Number]]) -> bool:
        """Whether no trimmed plan keeps all these rows, as none can reach their weighted sum (lemma 3)."""
        box, factors, least = dict(self.box), defaultdict[Term, Number](int), Fraction(0)
        for row, weight in weighted:
            if self.is_empty or not (weight or narrow(box, row)):
                return True
            least += weight * row.least
            for term, factor in row.left if weight else ():
                factors[term] += weight * factor
        if on_routes := {term: f for term, f in factors.items() if f and term[0] not in VARIABLES}:
            caps = [int(box["workers", i][1]) for i in range(self.district.size)]
            for i, most in enumerate(self.routes.most(on_routes, caps)):
                factors["leaders", i] += self.district.days * most * (caps[i] > 0)
        return sum(f * box[term][f > 0] for term, f in factors.items() if term in box) < least


def narrow(box: Box, row: Row) -> bool:
    """Draw the limits in as far as a row of variables alone asks. False if nothing is left."""
    if any(term[0] not in VARIABLES for term, _ in row.left):
        return True
    present = [(term, factor) for term, factor in row.left if term in box]  # a pair that cannot cover is always 0
    spare = sum(factor * box[term][factor > 0] for term, factor in present) - row.least
    for term, factor in present if spare >= 0 else ():
        low, high = box[term]
        move = spare // magnitude(factor) if is_whole(term) else Fraction(spare, magnitude(factor))
        box[term] = (max(low, high - move), high) if factor > 0 else (low, min(high, low + move))
    return spare >= 0


def plain_costs(district: District) -> Row:
    salaries = [((VARIABLES[k], i), -district.prices[k]) for k in (0, 1) for i in range(district.size)]
    return Row.of([*salaries, (("km", None), -district.prices[2])], 0)


def _term(given: Any, district: District) -> Term:
    def place(value: Any) -> int:
        return whole(value, 0, district.size - 1)

    def bases(values: Any) -> frozenset[int] | None:
        return None if values is None else frozenset(map(place, values))

    match given:
        case ["workers" | "leaders" as kind, i]:
            return kind, place(i)
        case ["covers", i, j]:
            return "covers", place(i), place(j)
        case ["own", str(name), low, high, bool(counts)] if number(low) <= number(high):
            ends = (whole(end, -1e18, 1e18) if counts else number(end) for end in (low, high))
            return "own", name, *ends, counts
        case ["tally", where, weights, shift, divisor]:
            summed = {place(j): whole(weight, -1e6, 1e6) for j, weight in weights}
            return tally(summed, whole(shift, -1e6, 1e6), whole(divisor, 1, 1e6), bases(where))
        case ["km", where]:
            return "km", bases(where)
        case ["edge", where, a, b] if a != b:
            return "edge", bases(where), place(a), place(b)
        case ["day" | "tour" as kind, [base], visits] if 0 < len(visits) < len(district.longest):
            return kind, bases([base]), tuple(map(place, visits))
    raise Unproved("it is no term of the format")


class Proof:
    """Each step shows that no trimmed plan keeps all of some rows: its *conflict*."""

    def __init__(self, proof: Any, district: District, bound: Number | None, changed_by: Any) -> None:
        """To show: no plan has an objective of `bound` or less; for None, there is no plan at all."""
        self.given, self.district, self.terms, self.rows = proof, district, list[Term](), list[Row]()
        self.conflicts, self.assumed = list[frozenset[Row]](), Counter[tuple[str, str]]()
        for k, given in enumerate(proof["terms"]):
            with within(f"term {k}"):
                self.terms.append(_term(given, district))
        for k, given in enumerate(proof["rows"], 1):
            with within(f"row {k}"):
                left, least = given
                self.rows.append(Row.of(self._factors(left), fraction(least)))
        self.opposite, self.own = lru_cache(None)(Row.opposite), [term for term in self.terms if term[0] == "own"]
        with within("the objective and the side constraints"):
            self.costs, self.constant = plain_costs(district), Fraction(0)
            if (objective := proof["objective"]) is not None:
                require(objective["by"], "no plug-in is named for the objective")
                self.assumed.update((name, "part(s) of the objective") for name in objective["by"])
                self.costs = Row.of(self._factors(objective["terms"]), 0).opposite()
                self.constant += fraction(objective["constant"])
            self.claim = Row.of([], 0) if bound is None else Row.of(self.costs.left, self.constant - bound)
            self.assumed.update((name, "side constraint(s)") for name, _ in proof["rules"])
            require(all(name in changed_by for name, _ in self.assumed), "the result does not name their plug-ins")
            self.rules = [self.rows[whole(k, 1, len(self.rows)) - 1] for _, k in proof["rules"]]

    def hold(self, plan: Plan, values: Any, stated: Number) -> None:
        """Test the side constraints as they are written, within 1e-12 of their summands and EPS; and the objective."""
        for term in self.own:
            require(term[1] in values, f"the variable {term[1]!r} has no value")
            plan.variables[term] = (whole if is_whole(term) else number)(values[term[1]], *term[2:4])
        surplus = any(plan.value(tally({j: 1})) > plan.value(("workers", j)) for j in range(self.district.size))
        require(not (surplus and self.assumed), "a changed problem allows no more visits than workers")
        for (name, k), row in zip(self.given["rules"], self.rules):
            parts = [factor * plan.value(term) for term, factor in row.left]
            most = sum(parts) + (EPS + sum(map(magnitude, parts))) / 10**12
            require(most >= fraction(self.given["rows"][k - 1][1]), f"it breaks row {k}, a side constraint of {name!r}")
        value = self.constant - sum(factor * plan.value(term) for term, factor in self.costs.left)
        require(magnitude(value - stated) <= OPTIMAL, f"its objective is {float(value):.12g}, not what is stated")

    def follow(self) -> None:
        self.model = Model(self.district, self.rules, self.costs, self.own, self.given["orders"] is True)
        for k, step in enumerate(self.given["steps"]):
            with within(f"step {k}"):
                self.conflicts.append(conflict := self._conflict(step) - self.model.known)
            if len(conflict) == 1:
                self.model.known.add(self.opposite(*conflict))
        if not any(conflict <= {self.claim} for conflict in self.conflicts):
            raise Unproved(f"step {len(self.conflicts)}: it is missing, as the steps before it leave a case open")

    def _factors(self, left: Any) -> list[tuple[Term, Number]]:
        return [(self.terms[whole(k, 0, len(self.terms) - 1)], fraction(factor)) for k, factor in left]

    def _row(self, given: Any) -> Row:
        k = whole(given, -len(self.rows), len(self.rows))
        return self.claim if k == 0 else self.rows[k - 1] if k > 0 else self.opposite(self.rows[-k - 1])

    def _conflict(self, step: Any) -> frozenset[Row]:
        match step:
            case ["sum", given]:
                weighted = [(self._row(k), fraction(weight, 0)) for k, weight in given]
                require(self.model.refutes(weighted), "the sum of its rows is no contradiction")
                return frozenset(row for row, _ in weighted)
            case ["split", k, one, other]:
                first, second = (self.conflicts[whole(s, 0, len(self.conflicts) - 1)] for s in (one, other))
                return (first - {self._row(k)}) | (second - {self.opposite(self._row(k))})
            case ["assume", str(name), "cut", given]:
                self.assumed[name, "cut(s)"] += 1
                return frozenset(map(self._row, given))
        raise Unproved("it is no step of the format")


def certify(instance: Any, result: Any, proof: Any) -> tuple[str, ...]:
    """From the JSON of the three files: what is proved, and what assumed. Raises Unproved or Unreadable."""
    with within("the proof", Unreadable):
        require(proof["format"] == FORMAT, f"its format is {proof['format']!r:.40}, and this checker reads {FORMAT}")
        for part in ("terms", "rows", "rules", "steps", "cuts_by"):
            require(type(proof[part]) is list, f"{part} is no list")
        require({"objective", "orders"} <= proof.keys(), "objective or orders is missing")
    with within("the result", Unreadable):
        require(result["format"] == "lrcp-result/1", "its format is not lrcp-result/1")
        status, plan = result["status"].strip(" .").casefold(), result.get("plan")
        bound = None if status == "infeasible" else number(result["lower_bound"])
    with within("the instance, with the result's parameters", Unreadable):
        district = District(instance, result["parameters"])
    with within("the plan"):
        require(status != ("optimal" if plan is None else "infeasible"), f"the status {status} does not go with it")
        if plan is not None and bound is not None:
            found, stated = district.valid(plan), number(result["objective"])
            bound = max(bound, stated) if status == "optimal" else bound
    steps = Proof(proof, district, None if bound is None else bound - OPTIMAL, result.get("side_constraints"))
    if plan is not None:
        with within("the plan"):
            steps.hold(found, {**proof.get("values", {}), **(result.get("variables") or {})}, stated)
    steps.follow()
    shown = "no plan exists" if bound is None else f"no plan is below {float(bound):.12g} by 0.0001 or more"
    idle = [name for name in map(str, proof["cuts_by"]) if not steps.assumed[name, "cut(s)"]]
    return (
        f"certified{', under assumptions' * bool(steps.assumed)}: {shown}",
        *[NO_PLAN] * (plan is None and bound is not None),
        *(f"assumed, not checked: {count} {what} of {name!r}" for (name, what), count in steps.assumed.items()),
        *(f"no cut of {name!r} had to be assumed" for name in idle),
    )


def main(arguments: list[str]) -> int:
    getattr(sys.stdout, "reconfigure", dict)(errors="backslashreplace")
    try:
        if len(arguments) != 3:
            raise Unreadable("give three files: INSTANCE RESULT PROOF")
        print(*(lines := certify(load(arguments[0]), load(arguments[1]), load(arguments[2], packed=True))), sep="\n")
    except Unproved as fault:
        print(f"not certified: {fault}")
        return 1
    except Unreadable as fault:
        print(f"error: {fault}", file=sys.stderr)
        return 2
    return int(NO_PLAN in lines)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
