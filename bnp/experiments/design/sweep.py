"""The cells of a sweep, and the base case of each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from bnp.experiments.design.cases import CROSSED, Axes, Case, Value, expand
from bnp.experiments.design.configuration import Configuration
from bnp.experiments.design.job import Job

_TIGHTER_WHEN_LARGER = ("visit_hours", "worker_salary", "leader_salary", "cost_per_km")
"""Prices are so under a budget."""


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
        """With `one_at_a_time` the instance's own value joins each axis but D and the budget, as the base case."""
        axes = {k: v for k, v in values.items() if len(v) > 1 or (one_at_a_time and k not in CROSSED)}
        fixed = {name: listed[0] for name, listed in values.items() if name not in axes}
        return cls([case.changed(**fixed) for case in instances], axes, methods, one_at_a_time)

    @property
    def compares_methods(self) -> bool:
        return len({configuration.method for configuration in self.methods}) > 1

    @property
    def compared(self) -> list[str]:
        """The parameters in which a cell may differ from its base. Only for want of others is it D, or the budget."""
        others = [name for name in self.axes if name not in CROSSED]
        return others if others or len(self.methods) > 1 else [name for name in CROSSED if name in self.axes][:1]

    def cells(self) -> list[tuple[Case, Case]]:
        """Each case with its base, which has the instance's own value if that is swept, and else the first."""
        cells: list[tuple[Case, Case]] = []
        for instance in self.instances:
            base = {name: self._base_value(instance, name) for name in self.compared}
            cases = expand([instance], self.axes, one_at_a_time=self.one_at_a_time)
            pairs = [(case, case.changed(**base)) for case in cases]
            cells += dict.fromkeys(cell for pair in pairs for cell in ((pair[1], pair[1]), pair))
        curves: dict[Case, list[tuple[Case, Case]]] = defaultdict(list)
        for cell in sorted(cells, key=lambda cell: (self._place(cell[0]), cell[0].parameters.max_distance)):
            curves[cell[0].changed(budget=None)].append(cell)
        return [cell for curve in curves.values() for cell in sorted(curve, key=lambda cell: self._looseness(cell[0]))]

    def jobs(self, seed: int, warm: bool) -> list[Job]:
        """Tight cases come first, as their plans are feasible for looser ones; instances take turns."""
        cases = sorted((case for case, _ in self.cells()), key=self._looseness)
        return [
            Job(case, method, seed, warm and method.method != "two-step")  # Started, it is no longer that heuristic.
            for case in cases
            for method in self.methods
        ]

    def _base_value(self, instance: Case, name: str) -> Value:
        own: Value = getattr(instance.parameters, name)
        alone = self.one_at_a_time and name not in CROSSED
        return own if alone or own in self.axes[name] else self.axes[name][0]

    def _place(self, case: Case) -> int:
        return [instance.name for instance in self.instances].index(case.name)

    def _looseness(self, case: Case) -> list[float]:
        values = vars(case.parameters) | {"leaders_at": case.parameters.leaders_at == "anywhere"}
        return [values[name] * (-1 if name in _TIGHTER_WHEN_LARGER else 1) for name in self.axes]
