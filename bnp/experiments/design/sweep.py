"""The cells of a sweep, and the base case of each."""

from collections.abc import Sequence
from dataclasses import dataclass

from bnp.experiments.design.cases import Axes, Case, expand
from bnp.experiments.design.configuration import Configuration
from bnp.experiments.design.job import Job

_TIGHTER_WHEN_LARGER = ("visit_hours",)


@dataclass(frozen=True)
class Sweep:
    """`instances` carry the parameters that have one value; `axes` are those that have several.

    `methods` has each method at each combination of the plug-ins' options that are swept.
    """

    instances: Sequence[Case]
    axes: Axes
    methods: Sequence[Configuration]
    one_at_a_time: bool = False

    @classmethod
    def over(
        cls, instances: Sequence[Case], values: Axes, methods: Sequence[Configuration], one_at_a_time: bool = False
    ) -> "Sweep":
        """With `one_at_a_time` the instance's own value joins each axis but D, so that there is a base case."""
        axes = {k: v for k, v in values.items() if len(v) > 1 or (one_at_a_time and k != "max_distance")}
        fixed = {name: listed[0] for name, listed in values.items() if name not in axes}
        return cls([case.changed(**fixed) for case in instances], axes, methods, one_at_a_time)

    @property
    def compares_methods(self) -> bool:
        return len({configuration.method for configuration in self.methods}) > 1

    @property
    def compared(self) -> list[str]:
        """The parameters in which a cell may differ from its base. D is one only if nothing else is swept."""
        others = [name for name in self.axes if name != "max_distance"]
        return others if others or len(self.methods) > 1 else list(self.axes)

    def cells(self) -> list[tuple[Case, Case]]:
        """Each case with its base, which has the instance's own value if that is swept, and else the first."""
        cells: list[tuple[Case, Case]] = []
        for instance in self.instances:
            base = {name: self._base_value(instance, name) for name in self.compared}
            cases = expand([instance], self.axes, one_at_a_time=self.one_at_a_time)
            pairs = [(case, case.changed(**base)) for case in cases]
            cells += dict.fromkeys(cell for pair in pairs for cell in ((pair[1], pair[1]), pair))
        return sorted(cells, key=lambda cell: (self._place(cell[0]), cell[0].parameters.max_distance))

    def jobs(self, seed: int, warm: bool) -> list[Job]:
        """Tight cases come first, as their plans are feasible for looser ones; instances take turns."""
        cases = sorted((case for case, _ in self.cells()), key=self._looseness)
        return [
            Job(case, method, seed, warm and method.method != "two-step")  # Started, it is no longer that heuristic.
            for case in cases
            for method in self.methods
        ]

    def _base_value(self, instance: Case, name: str) -> float:
        own: float = getattr(instance.parameters, name)
        alone = self.one_at_a_time and name != "max_distance"
        return own if alone or own in self.axes[name] else self.axes[name][0]

    def _place(self, case: Case) -> int:
        return [instance.name for instance in self.instances].index(case.name)

    def _looseness(self, case: Case) -> list[float]:
        return [getattr(case.parameters, name) * (-1 if name in _TIGHTER_WHEN_LARGER else 1) for name in self.axes]
