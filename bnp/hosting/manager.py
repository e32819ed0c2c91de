"""The plug-ins of one solve: chosen, given their options, called safely and timed."""

import inspect
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import groupby
from typing import Any

from bnp.domain.statistics import PluginRecord
from bnp.errors import InputError, OptionError, PluginError, number, shown, unknown, whole
from bnp.hosting import loading
from bnp.params import SETTINGS
from bnp.plugins.plugin import CHOOSING, METHODS, SOME_OPTIMUM, THIS_NODE, Plugin
from bnp.runtime.options import Options
from pricing.function import FunctionError

MOST_RESULTS = 100_000
"""A plug-in that gives so many results in one call is taken to be in an endless loop."""
TECHNIQUES = {
    "parts": "Solves the independent components of an instance, which no route or coverage links, one by one.",
    "fixing": "Reduced-cost fixing: closes bases, hosts and assignments.",
    "listing": "Route enumeration: lists the routes within a node's gap, and prices its children from that list.",
    "area-models": "With own variables, bounds each area's workers and cost by a MIP over the rules within it.",
    "hardest-season": "With seasons and from 100 communities, first solves the hardest season alone, for a bound.",
}
"""Steps of the search itself that `disable` also turns off."""


class ActivePlugin:
    """A plug-in at work, with the count of what it has done."""

    def __init__(self, plugin: Plugin, function: Callable[..., Any], built_in: bool) -> None:
        self.plugin = plugin
        self.function = function
        self.built_in = built_in
        self.name = plugin.name
        self.priority = plugin.priority
        self.keeps_every_plan = plugin.keeps != SOME_OPTIMUM
        """Whether its cuts and branchings keep every plan, or at least every plan of their node."""
        self.is_local = plugin.keeps == THIS_NODE
        self.is_last_rule = built_in and plugin.is_last_rule
        self.makes_totals_integer = getattr(plugin.target, "makes_totals_integer", False) is True
        """Whether it is a rule that branches on a fractional total of staff before anything else."""
        self.reset()

    @property
    def needs_every_order(self) -> bool:
        """Whether an enumeration must keep every order of a route's stops, and not just the shortest.

        A later cut that keeps only some optimum may remove the one order that was enumerated. And a local cut may
        rest on a node's bound, which must then hold for the other orders too.
        """
        return self.is_local or not self.keeps_every_plan

    def reset(self) -> None:
        """Set the counts to 0."""
        self.calls = 0
        self.made = 0
        self.seconds = 0.0
        self.bound_gained = 0.0

    def add(self, record: PluginRecord) -> None:
        """Count what its copy in another process has done."""
        self.calls += record.calls
        self.made += record.made
        self.seconds += record.seconds
        self.bound_gained += record.bound_gained

    @contextmanager
    def at_work(self) -> Iterator[None]:
        started = time.perf_counter()
        try:
            with blaming(self.name):
                yield
        finally:
            self.seconds += time.perf_counter() - started

    def call(self, *arguments: Any) -> Any:
        self.calls += 1
        with self.at_work():
            return self.function(*arguments)

    def results(self, argument: Any, *kinds: type) -> Iterator[Any]:
        """What the plug-in yields, or returns singly or in a list. Each must be of one of the kinds."""
        given = self.call(argument)
        if given is None:
            return
        many = iter(given) if hasattr(given, "__iter__") and not isinstance(given, kinds) else iter([given])
        while True:
            with self.at_work():
                item = next(many, self)
            if item is self:
                return
            if item is not None and not isinstance(item, kinds):
                wanted = " or ".join(kind.__name__ for kind in kinds)
                hint = "; for a sum that may be empty, write total(terms)" if isinstance(item, bool) else ""
                raise PluginError(self.name, f"it gave {shown(item)}, which is no {wanted}{hint}")
            if item is not None:
                yield item

    def limited_results(self, argument: Any, kind: type, checkpoint: Callable[[], object], noun: str) -> Iterator[Any]:
        """As `results`, for a caller that needs them all: it can be stopped between two, and too many are a fault."""
        for count, item in enumerate(self.results(argument, kind), 1):
            yield item
            checkpoint()
            if count == MOST_RESULTS:
                raise PluginError(self.name, f"it gave {count} {noun} in one call, which is the limit")

    def record(self) -> PluginRecord:
        seconds = round(self.seconds, 4)
        gained = round(self.bound_gained, 6)
        return PluginRecord(self.name, self.plugin.kind, self.calls, seconds, self.made, gained)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Turn an exception into a PluginError that names the plug-in and keeps the traceback."""
    try:
        yield
    except (PluginError, OptionError, FunctionError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(name, f"{type(error).__name__}: {error}") from error


class PluginManager:
    """The plug-in manager: the plug-ins that are on, from the highest priority to the lowest."""

    def __init__(self, options: Options, built_in: Sequence[Plugin], features: Sequence[str] = ()) -> None:
        self.built_in = list(built_in)
        self.disabled = frozenset(options.disable)
        self.given = given = loading.load(options.plugins, built_in)
        """The plug-ins of the options, whether or not they are on."""
        _check_names(self.built_in, given, options)

        ours = [p for p in built_in if p.name not in self.disabled and p not in given]
        if not options.heuristics:
            ours = [p for p in ours if "heuristic" not in p.kind]
        # To disable a built-in name lets a user's plug-in of that name take its place.
        off = self.disabled - {p.name for p in built_in}
        theirs = [p for p in given if p.name not in off]
        for plugin in theirs:
            if plugin not in built_in and plugin.kind not in CHOOSING:
                _check_knowledge(plugin, features)

        scorer = _scorer([p for p in ours + theirs if p.kind == "scorer"], given, options.scorer)
        self.settings = _settings(self.built_in + given, options)
        """By plug-in, the values of the options that were given."""
        objects: dict[int, Any] = {}
        self.active = [
            ActivePlugin(plugin, _bind(plugin, self.settings.get(plugin.name, {}), objects), plugin in ours)
            for plugin in sorted(ours + theirs, key=lambda plugin: -plugin.priority)
            if plugin.kind != "scorer" or plugin is scorer
        ]

    def of(self, *kinds: str) -> list[ActivePlugin]:
        """The plug-ins of these kinds."""
        return [active for active in self.active if active.plugin.kind in kinds]

    def of_user(self) -> list[ActivePlugin]:
        return [active for active in self.active if not active.built_in]

    def built_in_options(self) -> dict[str, Any]:
        """The options that were given to the built-in plug-ins at work, by their full names."""
        ours = {active.name for active in self.active if active.built_in} - {active.name for active in self.of_user()}
        return {f"{name}.{key}": value for name in ours for key, value in self.settings.get(name, {}).items()}

    def shares_its_object(self, plugin: ActivePlugin) -> bool:
        """Whether the plug-in is one of several methods of one object, which may leave each other their results."""
        return sum(active.plugin.target is plugin.plugin.target for active in self.active) > 1

    def levels(self, kind: str) -> list[list[ActivePlugin]]:
        return [list(level) for _, level in groupby(self.of(kind), lambda active: active.priority)]

    def records(self) -> list[PluginRecord]:
        return [active.record() for active in self.active]


def _check_names(built_in: list[Plugin], given: list[Plugin], options: Options) -> None:
    known = [*(p.name for p in built_in + given), *TECHNIQUES]
    for name in options.disable:
        if name not in known:
            raise unknown("plug-in", name, known)
    for plugin in (plugin for plugin in built_in if plugin.is_last_rule and plugin.name in options.disable):
        raise InputError(
            f"the branching rule {plugin.name!r} cannot be disabled: it is the last rule, without which the tree "
            "cannot tell all plans apart. It acts only where no other rule has a candidate"
        )
    seen = {(p.name, p.kind): p for p in built_in if p.name not in options.disable}
    for plugin in given:
        if seen.setdefault((plugin.name, plugin.kind), plugin) is not plugin:
            raise InputError(f"two plug-ins are named {plugin.name!r}: rename one, or disable the one that is built in")


def _check_knowledge(plugin: Plugin, features: Sequence[str]) -> None:
    if missing := [feature for feature in features if feature not in plugin.knows]:
        wanted = [*plugin.knows, *missing]
        raise InputError(
            f"the plug-in {plugin.name!r} may be wrong for a problem with {' and '.join(missing)}, and so give a wrong "
            f"optimum. If it holds there too, declare knows={wanted} in its decorator or on its class, and test it "
            "with bnp plugins verify"
        )


def _scorer(scorers: list[Plugin], given: list[Plugin], name: str | None) -> Plugin | None:
    """The scorer of this name; without one, the user's last, or else the one of the highest priority."""
    by_name = {plugin.name: plugin for plugin in scorers}
    if name is not None:
        if name not in by_name:
            raise unknown("scorer", name, by_name)
        return by_name[name]
    theirs = [plugin for plugin in scorers if plugin in given]
    return theirs[-1] if theirs else max(scorers, key=lambda plugin: plugin.priority, default=None)


def _settings(plugins: list[Plugin], options: Options) -> dict[str, dict[str, Any]]:
    """Sort `{"plugin.option": value}` by plug-in."""
    settings: dict[str, dict[str, Any]] = {}
    known = {f"{p.name}.{o}": default for p in plugins if options.plugin_options for o, default in p.options.items()}
    for key, value in options.plugin_options.items():
        if key not in known and key in SETTINGS:
            continue
        if key not in known:
            raise unknown("plug-in option", key, [*known, *SETTINGS])
        value = _like(known[key], value, key)
        name, _, option = key.rpartition(".")
        settings.setdefault(name, {})[option] = value
    return settings


def _like(default: Any, value: Any, key: str) -> Any:
    """An option takes values of its default's kind."""
    if isinstance(default, str) and isinstance(value, int | float):
        return str(value)
    if isinstance(default, bool):
        if value not in (False, True):
            raise InputError(f"the plug-in option {key} must be true or false, not {shown(value)}")
        return bool(value)
    if isinstance(default, int | float):
        return (whole if isinstance(default, int) else number)(f"the plug-in option {key}", value, -math.inf)
    return value


def _bind(plugin: Plugin, settings: dict[str, Any], objects: dict[int, Any]) -> Callable[..., Any]:
    """The function to call. A class is made once, however many kinds of plug-in it is, and kept in `objects`."""
    target = plugin.target
    method = METHODS[plugin.kind]
    settings = {option: value for option, value in settings.items() if option in plugin.options}
    with blaming(plugin.name):
        if inspect.isclass(target):
            if id(target) not in objects:
                objects[id(target)] = target(**settings)
            target = objects[id(target)]
            settings = {}
        return partial(getattr(target, method, target), **settings)
