"""A case is an instance with all ten parameters settled."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path

from bnp.domain.instance import Instance
from bnp.domain.parameters import NAMES, Parameters
from bnp.io.formats import instance_to_dict, read

Axes = Mapping[str, Sequence[float]]
"""The values to try for each of some parameters."""


@dataclass(frozen=True)
class Case:
    name: str
    instance: Instance = field(compare=False)
    """As its file gives it, with the file's parameters."""
    text: str = field(compare=False, repr=False)
    """The instance file that travels with each job."""
    digest: str
    """Of the communities and their distances: not of the name, the credit or the parameters."""
    parameters: Parameters

    @classmethod
    def read(cls, path: str | Path, name: str | None = None) -> "Case":
        instance = read(path)
        data = instance_to_dict(instance)
        beside = ("name", "source", "parameters", "road_lines", "drawn_footpaths", "import_warnings")
        content = {key: value for key, value in data.items() if key not in beside}
        digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]
        return cls(name or Path(path).stem, instance, json.dumps(data), digest, instance.parameters)

    def changed(self, **changes: float) -> "Case":
        return replace(self, parameters=self.parameters.changed(**changes))

    def posed(self) -> Instance:
        """The instance with this case's parameters."""
        return self.instance.with_parameters(**self.parameters.to_dict())

    @cached_property
    def changes(self) -> dict[str, float]:
        """`max_distance`, and each parameter that differs from its default or from the file's."""
        others = (Parameters(), self.instance.parameters)
        return {
            name: value
            for name, value in self.parameters.to_dict().items()
            if name == "max_distance" or any(value != getattr(other, name) for other in others)
        }

    @property
    def problem(self) -> tuple[str, Parameters]:
        """Equal for two cases that pose the very same problem."""
        return self.digest, self.parameters

    @property
    def label(self) -> str:
        return " ".join([self.name, *(f"{heading(name)}={value:.12g}" for name, value in self.changes.items())])


def heading(parameter: str) -> str:
    return "D" if parameter == "max_distance" else parameter


def read_cases(paths: Sequence[str]) -> list[Case]:
    """One case for each file. Files of the same name go by their paths."""
    distinct = list({Path(path).resolve(): path for path in paths}.values())
    stems = [Path(path).stem for path in distinct]
    return [Case.read(path, stem if stems.count(stem) == 1 else path) for path, stem in zip(distinct, stems)]


def expand(cases: Iterable[Case], axes: Axes, *, one_at_a_time: bool = False) -> list[Case]:
    """Each case at every combination of the values.

    With `one_at_a_time`, each value is instead tried alone, the other parameters staying as the case has them.
    `max_distance` is crossed with the rest either way.
    """
    crossed = {name: values for name, values in axes.items() if not one_at_a_time or name == "max_distance"}
    singles = [{name: value} for name, values in axes.items() if name not in crossed for value in values] or [{}]
    combinations = [dict(zip(crossed, values)) for values in product(*crossed.values())]
    return list(dict.fromkeys(case.changed(**a, **b) for case in cases for a in combinations for b in singles))


def shown_parameters(cases: Iterable[Case]) -> list[str]:
    """The parameters that a table of these cases has to state."""
    names = {name for case in cases for name in case.changes}
    return [name for name in NAMES if name in names]
