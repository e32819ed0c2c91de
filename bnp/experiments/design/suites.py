"""The named benchmark suites. Their instances are synthetic."""

from collections.abc import Sequence
from functools import cache

from bnp.errors import InputError, unknown
from bnp.experiments.design.cases import Case
from bnp.io.files import bundled_folder

Entry = tuple[str, dict[str, float]]


def _at(instance: str, max_distance: int, **others: float) -> Entry:
    return instance, {"max_distance": max_distance, **others}


def _districts(distances: dict[int, tuple[int, ...]], letters: str = "abc", **others: float) -> list[Entry]:
    return [
        _at(f"district{number}{letter}", value, **others)
        for number, values in distances.items()
        for letter in letters
        for value in values
    ]


_FAR: dict[int, tuple[int, ...]] = dict.fromkeys((1, 2, 3), (60,))
SUITES: dict[str, list[Entry]] = {
    "standard": _districts(dict.fromkeys((1, 2, 3), (30, 40, 50, 60))),
    "hard": _districts({1: (50, 60), 2: (60,), 3: (50, 60)}),
    "long": _districts(_FAR, visit_hours=1) + _districts(_FAR, "a", visit_hours=0.5),
    "large": [_at(f"county{size}", 50) for size in (100, 200, 500)],
    "challenge": [_at(f"towns{k:02}", d) for k, d in enumerate((60, 25, 60, 40, 60, 30, 50, 25, 60, 60, 40, 30), 1)],
}
"""The bundled instances of each suite, with the parameters that it sets."""


def suite(name: str, distances: Sequence[float] = ()) -> list[Case]:
    """The cases of a suite; with `distances`, those at these values of `max_distance`."""
    if name not in SUITES:
        raise unknown("suite", name, SUITES)
    offered = sorted({changes["max_distance"] for _, changes in SUITES[name]})
    for value in distances:
        if value not in offered:
            raise InputError(
                f"the suite {name} has no case at D = {value:g}, only at {', '.join(map(str, offered))}; "
                "for another distance, name the instances in place of the suite"
            )
    read = cache(lambda instance: Case.read(bundled_folder() / f"{instance}.json"))
    cases = [read(instance).changed(**changes) for instance, changes in SUITES[name]]
    return [case for case in cases if not distances or case.parameters.max_distance in distances]
