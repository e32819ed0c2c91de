"""A case is an instance with all its parameters settled."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from bnp.domain.instance import Instance
from bnp.domain.parameters import NAMES, Parameters, inclusive
from bnp.io.formats import instance_to_dict, read
from bnp.io.instance_format import FORMAT
from bnp.text.tables import Figure, figure

Value = float | str | None
"""Of a parameter. `leaders_at` is text, and `budget` may be None."""
Axes = Mapping[str, Sequence[Any]]
"""The values to try for each of some parameters."""
CROSSED = ("max_distance", "budget")
"""The other parameters are tried, and compared, at each value of these."""
_BESIDE = ("name", "source", "parameters", "road_lines", "drawn_footpaths", "import_warnings")


@dataclass(frozen=True)
class Case:
    name: str
    instance: Instance = field(compare=False)
    """As its file gives it, with the file's parameters."""
    text: str = field(compare=False, repr=False)
    """The instance file that travels with each job."""
    digest: str
    """Of the communities, their distances and the seasons: not of the name, the credit, the parameters or maps."""
    parameters: Parameters

    @classmethod
    def read(cls, path: str | Path, name: str | None = None) -> "Case":
        instance = read(path)
        data = instance_to_dict(instance)
        return cls(name or Path(path).stem, instance, json.dumps(data), _digest(data), instance.parameters)

    def changed(self, **changes: Value) -> "Case":
        return replace(self, parameters=self.parameters.changed(**changes))

    def posed(self) -> Instance:
        """The instance with this case's parameters."""
        return self.instance.with_parameters(**asdict(self.parameters))

    @cached_property
    def changes(self) -> dict[str, Value]:
        """`max_distance`, and each parameter that differs from its default or from the file's."""
        others = (Parameters(), self.instance.parameters)
        return {
            name: value
            for name, value in asdict(self.parameters).items()
            if name == "max_distance" or any(value != getattr(other, name) for other in others)
        }

    @cached_property
    def near_a_clinic(self) -> dict[str, float]:
        """The population of each community that needs no cover."""
        places, radius = self.instance.inhabited, inclusive(self.parameters.clinic_radius)
        if not any(place.clinic for place in places):  # Spares a plain instance the work of its distances.
            return {}
        return {c.id: c.population for c, km in zip(places, self.instance.clinic_distances) if km <= radius}

    @property
    def problem(self) -> tuple[str, Parameters]:
        """Equal for two cases that pose the very same problem."""
        return self.digest, self.parameters

    @property
    def label(self) -> str:
        return " ".join([self.name, *(f"{heading(name)}={value_text(value)}" for name, value in self.changes.items())])


def _digest(document: dict[str, Any]) -> str:
    """The format's version is left out too, as a parameter alone can raise it."""
    content = {key: value for key, value in document.items() if key not in _BESIDE}
    content["format"] = FORMAT
    if "seasons" in content:
        content["seasons"] = [{k: v for k, v in season.items() if k != "road_lines"} for season in content["seasons"]]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def heading(parameter: str) -> str:
    return "D" if parameter == "max_distance" else parameter


def value_text(value: Value) -> str:
    return "none" if value is None else value if isinstance(value, str) else f"{value:.12g}"


def parameter_cells(case: Case, names: Iterable[str]) -> list[Figure | str | None]:
    values = (getattr(case.parameters, name) for name in names)
    return [value if isinstance(value, str) else figure(value) for value in values]


def read_cases(paths: Sequence[str]) -> list[Case]:
    """One case for each file. Files of the same name go by their paths."""
    distinct = list({Path(path).resolve(): path for path in paths}.values())
    stems = [Path(path).stem for path in distinct]
    return [Case.read(path, stem if stems.count(stem) == 1 else path) for path, stem in zip(distinct, stems)]


def expand(cases: Iterable[Case], axes: Axes, *, one_at_a_time: bool = False) -> list[Case]:
    """Each case at every combination of the values.

    With `one_at_a_time`, each value is instead tried alone, the other parameters staying as the case has them.
    Those in `CROSSED` are crossed with the rest either way.
    """
    crossed = {name: values for name, values in axes.items() if not one_at_a_time or name in CROSSED}
    singles = [{name: value} for name, values in axes.items() if name not in crossed for value in values] or [{}]
    combinations = [dict(zip(crossed, values)) for values in product(*crossed.values())]
    return list(dict.fromkeys(case.changed(**a, **b) for case in cases for a in combinations for b in singles))


def shown_parameters(cases: Iterable[Case]) -> list[str]:
    """The parameters that a table of these cases has to state."""
    names = {name for case in cases for name in case.changes}
    return [name for name in NAMES if name in names]
