"""The named benchmark suites. Their instances are synthetic."""

from collections.abc import Sequence

from bnp.errors import InputError, unknown
from bnp.experiments.design.cases import Case
from bnp.io.files import bundled_folder


def _districts(distances: dict[int, tuple[int, ...]]) -> dict[str, tuple[int, ...]]:
    return {f"district{number}{letter}": values for number, values in distances.items() for letter in "abc"}


SUITES: dict[str, dict[str, tuple[int, ...]]] = {
    "standard": _districts(dict.fromkeys((1, 2, 3), (30, 40, 50, 60))),
    "hard": _districts({1: (50, 60), 2: (60,), 3: (50, 60)}),
    "large": dict.fromkeys(("county100", "county200", "county500"), (50,)),
    "challenge": {f"towns{k:02}": (d,) for k, d in enumerate((60, 25, 60, 40, 60, 30, 50, 25, 60, 60, 40, 30), 1)},
}
"""The values of `max_distance` for each instance of each suite."""


def suite(name: str, distances: Sequence[float] = ()) -> list[Case]:
    """The cases of a suite; with `distances`, those at these values of `max_distance`."""
    if name not in SUITES:
        raise unknown("suite", name, SUITES)
    offered = sorted({value for values in SUITES[name].values() for value in values})
    for value in distances:
        if value not in offered:
            raise InputError(
                f"the suite {name} has no case at D = {value:g}, only at {', '.join(map(str, offered))}; "
                "for another distance, name the instances in place of the suite"
            )
    cases = []
    for instance, values in SUITES[name].items():
        case = Case.read(bundled_folder() / f"{instance}.json")
        cases += [case.changed(max_distance=value) for value in values if not distances or value in distances]
    return cases
