"""The setup of one tree's search, from which that search can be made again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.errors import InputError, unknown
from bnp.io.settings_format import read_settings
from bnp.model.stage import first_stage
from bnp.runtime.options import Options
from bnp.runtime.run import Run
from bnp.search.blueprint import Blueprint
from bnp.solver import prepare

_OF_THE_SEARCH = ("plugins", "disable", "plugin_options", "seed", "threads", "heuristics", "finish", "scorer")
KEPT = (*_OF_THE_SEARCH, "cutoff")
"""The options of a solve that hold for its nodes later on."""
_CHANGEABLE = (*_OF_THE_SEARCH, "settings", "time_limit", "node_limit", "memory_limit", "inline")
"""The options that the search of a subtree takes."""


@dataclass(frozen=True)
class Setup:
    """An instance, the keywords of its solve, a presolved model, and how far the search had come."""

    instance: Instance
    keywords: Mapping[str, Any]
    blueprint: Blueprint
    incumbent: Plan | None
    """That of the tree's own search. In a component, it has only that component's communities."""
    lower_bound: float
    work: float

    def changed(self, **settings: Any) -> "Setup":
        """With other keywords, as `with_keywords` joins them."""
        for name in settings:
            if name not in _CHANGEABLE:
                raise unknown("option of a subtree", name, _CHANGEABLE)
        return replace(self, keywords=with_keywords(self.keywords, settings))

    def new_run(self) -> Run:
        return prepare(self.instance, **self.keywords)

    def blueprint_for(self, run: Run) -> Blueprint:
        """The blueprint with the run's settings in its stage."""
        params = run.options.params
        stage = self.blueprint.stage
        first = first_stage(run.instance, params)
        anew = first if stage.is_first else first.following(stage.most_uncovered, params)
        if anew is None:
            raise InputError("a second stage needs a budget")
        return self.blueprint._replace(stage=anew)


def with_keywords(present: Mapping[str, Any], others: Mapping[str, Any]) -> dict[str, Any]:
    """Keywords of a solve. Those that name plug-ins, or values for them or for the search, add to the present."""
    plain = {name: value for name, value in others.items() if name != "settings"}
    given = read_settings(others.get("settings"))
    options = Options(**plain)
    keywords = {**present, **plain}
    keywords["plugins"] = [*present["plugins"], *options.plugins]
    keywords["disable"] = [*present["disable"], *options.disable]
    keywords["plugin_options"] = {**present["plugin_options"], **given, **options.plugin_options}
    return keywords
