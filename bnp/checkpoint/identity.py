"""What a checkpoint is tied to. A cut or a bound of another problem could give a false optimum."""

import hashlib
import json
import sys
from dataclasses import dataclass, replace
from typing import Any, cast

from bnp.domain.instance import Instance
from bnp.domain.provenance import stored
from bnp.errors import listed
from bnp.hosting.fingerprint import Fingerprint
from bnp.hosting.manager import PluginManager
from bnp.io.instance_format import instance_to_dict
from bnp.model import spelling
from bnp.model.expression import Expr, Inequality
from bnp.model.model import Model
from bnp.plugins.plugin import CHANGING
from bnp.runtime.options import Options
from pricing.function import Function

_NO_PART_OF_THE_PROBLEM = ("name", "source", "lon", "lat", "x", "y", "road_lines", "drawn_footpaths", "import_warnings")


@dataclass(frozen=True)
class Identity:
    """The problem and the plug-ins of a solve, in JSON's own types."""

    instance: str
    """A digest."""
    parameters: dict[str, Any]
    plugins: dict[str, str]
    """The digest of each of the user's plug-ins but the observers, by its name."""
    switches: dict[str, Any]
    """The options that turn built-in plug-ins on and off."""
    python: str
    """The version to whose bytecode the digests belong."""
    model: str | None = None
    """The digest of what the plug-ins have added to the model, once that is built."""

    @staticmethod
    def of(instance: Instance, options: Options, manager: PluginManager) -> "Identity":
        switches = {"disable": sorted(options.disable), "heuristics": options.heuristics, "scorer": options.scorer}
        python = "{}.{}".format(*sys.version_info)
        parameters = instance.parameters.to_dict()
        return Identity(_of_instance(instance), parameters, _of_plugins(manager), stored(switches), python)

    def with_model(self, model: Model, manager: PluginManager) -> "Identity":
        return replace(self, model=model_digest(model, manager))

    def difference(self, saved: "Identity") -> str | None:
        """How a checkpoint's differs from this one, as the end of a sentence; None if it may be resumed."""
        if saved.instance != self.instance:
            return "belongs to another instance, or to another --shuffle"
        for name in {**saved.parameters, **self.parameters}:
            theirs, ours = saved.parameters.get(name, "unset"), self.parameters.get(name, "unset")
            if theirs != ours:
                return f"has other parameters: {name} is {theirs} there and {ours} here"
        if sorted(saved.plugins) != sorted(self.plugins):
            theirs, ours = (listed(sorted(names)) or "none" for names in (saved.plugins, self.plugins))
            return f"has other plug-ins: {theirs} there and {ours} here"
        if changed := [name for name, digest in self.plugins.items() if saved.plugins[name] != digest]:
            python = f", or Python is no longer {saved.python}" if saved.python != self.python else ""
            return f"has other plug-ins: the code or the options of {listed(changed)} have changed{python}"
        for name, ours in self.switches.items():
            if (theirs := saved.switches.get(name)) != ours:
                return (
                    f"has other plug-ins: the option {name} is {json.dumps(theirs)} there and {json.dumps(ours)} here"
                )
        if None not in (saved.model, self.model) and saved.model != self.model:
            return (
                "has another model: the plug-ins now give other constraints or costs, as after a change to their data"
            )
        return None


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=lambda x: x.item()).encode()).hexdigest()[:32]


def _of_instance(instance: Instance) -> str:
    def relevant(record: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in record.items() if name not in _NO_PART_OF_THE_PROBLEM}

    document = relevant(instance_to_dict(instance))
    del document["format"], document["parameters"]
    document["communities"] = list(map(relevant, document["communities"]))
    return _digest(document)


def _of_plugins(manager: PluginManager) -> dict[str, str]:
    traits: dict[str, list[Any]] = {}
    for active in manager.of_user():
        plugin = active.plugin
        if plugin.kind != "observer":
            options = Fingerprint(manager.settings.get(plugin.name, {}), with_data=True).digest
            traits.setdefault(plugin.name, []).append(
                [plugin.kind, plugin.keeps, Fingerprint(plugin.target).digest, options]
            )
    return {name: _digest(sorted(each)) for name, each in traits.items()}


def model_digest(model: Model, manager: PluginManager, with_code: bool = True) -> str:
    """A digest of the plug-ins' variables, side constraints, costs, objective and caps, in whatever order they came.

    A route function counts by its answers on some routes, and `with_code` also by its code and its data.
    """
    master = model.master

    def of_code(term: Function) -> list[Any]:
        samples = [route for route in master.samples if route.base < master.size]
        function = with_code and Fingerprint(term.function, with_data=True).digest
        return [function, term.low, term.high, sorted(term.bases or ()), list(map(_answer(term), samples))]

    def of_sum(expression: Expr) -> list[Any]:
        return [expression.constant, *sorted(map(_digest, spelling.summands(expression.summands(), of_code)))]

    owners = {plugin.name for plugin in manager.of(*CHANGING)}
    rows = [cast(Inequality, row.source) for row in (*model.side_rows, model.objective.row) if row.owner in owners]
    facts = [
        sorted(_digest([of_sum(row.expression), row.sense, row.bound, row.season]) for row in rows),
        sorted(master.own),
        of_sum(master.weekly) if model.extra_costs else None,
        model.problem.most_workers.tolist() if manager.of("worker_caps") else None,
    ]
    return _digest(facts)


def _answer(term: Function) -> Any:
    """The function's answer for a route. A fault counts only on a route that the search asks about."""

    def answer(route: Any) -> float | None:
        try:
            return float(term.function(route))
        except Exception:
            return None

    return answer
