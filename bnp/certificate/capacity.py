"""Rows against overloads that are too slight for an LP to see, each with its proof from the host's capacity."""

from fractions import Fraction

import numpy as np

from bnp.certificate.checker import EPS, Model, Row, Term
from bnp.certificate.steps import Fact, split, summed
from bnp.model.loads import simple_parts


def capacity(model: Model, host: int) -> Fact:
    """As `bnp.model.loads.capacity`: where each load is a hair from so many parts of a worker, enlarge the hairs."""
    district, given, y = model.district, Fact(model.rows["capacity", host]), model.workers[host]
    loads = {Term("covers", host, j): Fraction(district.people[j], district.capacity) for j in district.covered[host]}
    parts, _ = simple_parts(np.array(list(loads.values()), float), float(EPS))
    simple = {x: Fraction(round(parts * load), parts) for x, load in loads.items()}
    hairs = sum(abs(loads[x] - simple[x]) for x in loads)
    if not hairs or (times := 1 // (2 * parts * (hairs + EPS))) < 5:
        return given
    row = Row.of([(y, 1), *((x, (times - 1) * simple[x] - times * loads[x]) for x in loads)], -times * EPS)
    full, broken = Row.of([(y, -1), *simple.items()], 0), (Fact(row.opposite()), 1)
    if_full = summed([], [broken, (given, Fraction(times, district.capacity)), (Fact(full), times - 1)])
    return Fact(row, split(full, if_full, summed([], [broken, (Fact(full.opposite()), 1)])))


def overload(model: Model, host: int, row: Row) -> Fact | None:
    """For a row of `bnp.model.formulation.overload_rows`."""
    weighted = [(row.opposite(), model.district.capacity), (model.rows["capacity", host], 1)]
    if not model.refutes([(row.opposite(), 0), *weighted]):
        return None
    return Fact(row, summed([row.opposite()], [(Fact(part), weight) for part, weight in weighted]))
