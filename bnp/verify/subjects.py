"""The plug-ins under test, and the settings that make the solver call them."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from bnp.branching.fractional import fractional
from bnp.configuration import configure, option_defaults
from bnp.domain.instance import BUDGET, FEATURES, Instance
from bnp.errors import InputError, items, unknown
from bnp.hosting import loading
from bnp.hosting.manager import PluginManager
from bnp.params import Params
from bnp.plugins.plugin import CHANGING, CHOOSING, Plugin
from bnp.solver import BUILT_IN

SETUPS = ("no rivals", "tree only", "no rivals or cuts", "defaults")
"""All but the last have no finish and no other heuristics, which would end a small solve at its root."""
_ALWAYS_ON = {plugin.name for plugin in BUILT_IN if plugin.is_last_rule}
_MODEL = (*CHANGING, "worker_caps")
CUTS = ("separator", "inequalities")
_HEURISTICS = ("heuristic", "start_heuristic")


class Subjects:
    """The plug-ins under test, and the keywords of the solves that test them."""

    def __init__(self, sources: Iterable[Any], options: Mapping[str, Any]) -> None:
        """Each of the `sources` may be a list of them."""
        self.options = options
        self.all: list[Plugin] = []
        for given in sources:
            for source in given if isinstance(given, list | tuple) else [given]:
                self.all += [plugin for plugin in plugins_named(source) if plugin not in self.all]
        if not self.all:
            raise InputError("name a plug-in to verify: a file, a module, or one that is built in")
        self.given = [plugin for plugin in self.all if plugin not in BUILT_IN]
        self.replaced = {plugin.name for plugin in self.given} & {plugin.name for plugin in BUILT_IN}
        self.all = [plugin for plugin in self.all if plugin in self.given or plugin.name not in self.replaced]
        self.params = self._admit(())
        self.left_out = {feature: cause for feature in FEATURES if (cause := self._cause_against(feature))}
        """The features that cannot be drawn, each with its cause."""
        self.known = tuple(feature for feature in FEATURES if feature not in self.left_out)

    def admitted(self, instances: Iterable[Instance] | Instance) -> Sequence[Instance]:
        """A user's own instances. Raises what a solve of any of them would."""
        given = items("instances", [instances] if isinstance(instances, Instance) else instances, Instance)
        if not given:
            raise InputError("instances must hold at least one instance")
        for instance in given:
            self._admit(instance.features)
        return given

    def _admit(self, features: Sequence[str]) -> Params:
        """The settings of a solve of an instance with these features. Raises what that solve would."""
        keywords: dict[str, Any] = {
            "plugins": self.given,
            "disable": sorted(self.replaced),
            "plugin_options": self.options,
        }
        options = configure(BUILT_IN, **keywords).options
        PluginManager(options, BUILT_IN, features)
        return options.params

    def _cause_against(self, feature: str) -> str | None:
        if names := [p.name for p in self.given if p.kind not in CHOOSING and feature not in p.knows]:
            return f"missing from `knows` of {', '.join(dict.fromkeys(names))}"
        if feature == BUDGET and (names := [p.name for p in self.given if p.kind == "objective"]):
            return f"{names[0]} sets the objective"
        return None

    def settings(self, focus: Plugin, setup: str) -> dict[str, Any]:
        """Keywords of a solve in which `focus` gets its turn."""
        rivals = {plugin.name for plugin in (*BUILT_IN, *self.given) if _hinders(plugin, focus, setup)}
        rivals -= {focus.name, *_ALWAYS_ON, *(p.name for p in self.given if p.kind in _MODEL)}
        disable = (rivals & {plugin.name for plugin in BUILT_IN}) | self.replaced
        settings = self._with([plugin for plugin in self.given if plugin.name not in rivals], disable)
        if focus.kind == "scorer":
            settings["scorer"] = focus.name
        elif setup != "defaults" and not any(plugin.kind == "scorer" for plugin in self.given):
            settings["scorer"] = fractional.name
        return settings | {"finish": setup == "defaults"}

    def settings_without(self) -> dict[str, Any]:
        """Keywords of a solve of the same problem without the plug-ins under test."""
        side = [plugin for plugin in self.given if plugin.kind in _MODEL]
        return self._with(side, {p.name for p in self.all if p in BUILT_IN} - _ALWAYS_ON | self.replaced)

    def settings_of_cuts(self, focus: Plugin | None, has_built_in_cuts: bool) -> dict[str, Any]:
        """Keywords of a solve with at most one of the plug-ins under test, and with or without the built-in cuts."""
        without = self.settings_without()
        disable = {*without["disable"], *(p.name for p in BUILT_IN if p.kind in CUTS and not has_built_in_cuts)}
        if focus is not None and focus in BUILT_IN:
            return self._with(without["plugins"], disable - {focus.name})
        return self._with([*without["plugins"], *filter(None, [focus])], disable)

    def _with(self, plugins: list[Plugin], disable: set[str]) -> dict[str, Any]:
        absent = option_defaults(self.given).keys() - option_defaults([*BUILT_IN, *plugins]).keys()
        options = {key: value for key, value in self.options.items() if key not in absent}
        return {"plugins": plugins, "disable": sorted(disable), "plugin_options": options}


def plugins_named(source: Any) -> list[Plugin]:
    """The plug-ins of a file, a module or an object, or the built-in ones of a name."""
    if not isinstance(source, str):
        return loading.load([source], BUILT_IN)
    try:
        return [plugin for plugin in BUILT_IN if plugin.name == source] or loading.load([source], BUILT_IN)
    except InputError as error:
        names = [plugin.name for plugin in BUILT_IN]
        if str(error).startswith("unknown") and get_close_matches(source, names, cutoff=0.7):
            raise unknown("plug-in", source, names) from None
        raise


def _hinders(plugin: Plugin, focus: Plugin, setup: str) -> bool:
    if setup == "defaults":
        return False
    if plugin.kind in _HEURISTICS:
        return focus.kind not in _HEURISTICS or setup != "tree only"
    if setup == "no rivals or cuts" and plugin.kind in CUTS:
        return True
    rivalry = plugin.kind == focus.kind and plugin.kind in ("separator", "branching_rule")
    return rivalry and setup != "tree only" and plugin.priority >= focus.priority
