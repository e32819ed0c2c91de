"""A trace with what it takes to solve its nodes again: one numbering for all of its trees, and its solve's options."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from bnp.configuration import option_defaults
from bnp.domain.provenance import is_stored
from bnp.domain.variants import VARIANTS
from bnp.errors import InputError, listed, whole
from bnp.hosting.loading import load
from bnp.hosting.manager import TECHNIQUES
from bnp.inspection.setup import KEPT
from bnp.inspection.traced_tree import TracedTree
from bnp.inspection.workbench import Workbench
from bnp.io.files import FilePath
from bnp.params import SETTINGS
from bnp.plugins.plugin import CHANGING
from bnp.search.rebuilding import OtherModel
from bnp.solver import BUILT_IN
from bnp.trace.recording import RecordedNode, Recording

_VARIANTS = sorted(VARIANTS)
"""The bundled variants, which are the only code that a trace can have loaded."""


class Replay:
    """The trees of a trace, each of which numbers its nodes on from the one before."""

    def __init__(self, path: FilePath, plugins: Sequence[Any] = ()) -> None:
        self.recording = recording = Recording(path)
        self._given = load(plugins, BUILT_IN)
        self.trees: list[TracedTree] = []
        self.places: dict[int, tuple[TracedTree, RecordedNode]] = {}
        """Each node with its tree, by its number in the trace."""
        for recorded in recording.trees:
            tree = TracedTree(recording, recorded, numbers_before=max(self.places, default=0))
            self.trees.append(tree)
            self.places |= {tree.number(node): (tree, node) for _, node in sorted(recorded.nodes.items())}

    def place(self, number: int) -> tuple[TracedTree, RecordedNode]:
        if whole("a node's number", number) not in self.places:
            known = f"its nodes are {min(self.places)} to {max(self.places)}" if self.places else "it has no tree"
            raise InputError(f"the trace has no node {number}: {known}")
        return self.places[number]

    @cached_property
    def keywords(self) -> dict[str, Any]:
        """Those of the traced solve, as far as they concern the built-in plug-ins, the variants and the given ones."""
        with self.recording.lines.blaming():
            run = self.recording.run
            given = {plugin.name for plugin in self._given}
            variants = [f"bnp.variants.{name}" for name in _VARIANTS if name in run["variants"] and name not in given]
            plugins = [*load(variants, BUILT_IN), *self._given]
            names = {plugin.name for plugin in (*BUILT_IN, *plugins)}
            flags = run["provenance"]["flags"]
            keywords = {name: flags[name] for name in KEPT if name != "plugin_options"}
            return keywords | {
                "plugins": plugins,
                "disable": [name for name in flags["disable"] if name in names or name in TECHNIQUES],
                "scorer": flags["scorer"] if flags["scorer"] in names else None,
                "plugin_options": _values(run["provenance"], option_defaults([*BUILT_IN, *plugins])),
            }

    def workbench(
        self, tree: TracedTree, node: RecordedNode | None = None, keywords: Mapping[str, Any] | None = None
    ) -> Workbench:
        """That of a tree as its search stood at a node, or else at its end."""
        with self.recording.lines.blaming():
            try:
                return Workbench.build(tree.setup(keywords or self.keywords, node))
            except OtherModel:
                raise InputError(self._other_model()) from None

    def _other_model(self) -> str:
        run = self.recording.run
        changing = {name for name, kind in run["plugins"] if kind in (*CHANGING, "worker_caps")}
        names = listed(sorted(changing - set(run["variants"])))
        how = f"give {names} as it was then, by read_trace(FILE, plugins=...) or --plugin"
        need = how if names else "leave out those that change the problem"
        return f"the trace {self.recording.lines.name} is of another model than these plug-ins make: {need}"


def _values(provenance: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that were changed and that this release has, and the values of these options of plug-ins."""
    settings = provenance["settings"].items()
    values = {name: value for name, value in settings if name in SETTINGS and value != SETTINGS[name].default}
    given = provenance["plugin_options"].items()
    return values | {name: value for name, value in given if name in options and is_stored(value)}
