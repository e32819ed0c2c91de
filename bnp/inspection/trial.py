"""A trial of separators and branching rules on some nodes of a trace, with what they gain and what they cost."""

import random
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bnp.branching.pseudo_cost import product
from bnp.errors import InputError
from bnp.hosting.manager import ActivePlugin
from bnp.inspection.replay import Replay
from bnp.inspection.traced_tree import TracedTree
from bnp.inspection.workbench import Workbench
from bnp.model import spelling
from bnp.node.branching import Brancher
from bnp.node.disjunction import Disjunction, of_children
from bnp.node.node_view import NodeView
from bnp.plugins.plugin import Plugin
from bnp.solver import BUILT_IN
from bnp.trace.recording import RecordedNode
from bnp.tree.report import Ending

KINDS = ("separator", "inequalities", "branching_rule")
"""The kinds of plug-in that can be tried."""
_PRICED = 3
"""So many of a rule's best candidates are probed again with pricing."""


@dataclass(frozen=True)
class Effort:
    """How far a trial goes at each node."""

    rounds: int
    """The most rounds of a separator's cuts."""
    candidates: int
    """The most candidates of a rule that are probed, the most fractional first."""


@dataclass(frozen=True)
class Outcome:
    """What one plug-in did at one node."""

    plugin: Plugin
    number: int
    depth: int
    gap: float
    """From the node's LP to the best plan of the trace; infinite without one."""
    made: int
    """Its violated cuts, or its candidates."""
    gain: float
    """Of its cuts; or the product score of its best candidate, which is the geometric mean of the children's gains."""
    rival: float | None
    """For a rule: the product score of the branching that the search took there."""
    seconds: float
    """Within the plug-in."""
    lp_seconds: float
    search_seconds: float
    """What the search had spent on the node."""


def eligible_nodes(replay: Replay) -> list[int]:
    """The nodes that any proof must get past: those that were branched on, and lie below the best plan.

    If there are none, it is those with an LP below the best plan.
    """
    below = {
        number: node
        for number, (tree, node) in replay.places.items()
        if node.last_lp is not None and (node.bound < tree.objective or node.outcome == Ending.FINISHED)
    }
    return [number for number, node in below.items() if node.outcome == Ending.BRANCHED] or list(below)


def sample(numbers: Sequence[int], count: int, seed: int) -> list[int]:
    return sorted(random.Random(seed).sample(numbers, min(count, len(numbers))))


def trial(
    replay: Replay, plugins: Sequence[Plugin], numbers: Sequence[int], effort: Effort, values: Mapping[str, Any]
) -> Iterator[Outcome]:
    """Try each plug-in alone at each node. `values` are settings and options by their full names."""
    tried = [plugin for plugin in plugins if plugin.kind in KINDS]
    if not tried:
        raise InputError("there is nothing to try: name a separator, @inequalities or a branching rule")
    keywords = _with_plugins(replay.keywords, plugins, values)
    benches: dict[TracedTree, Workbench] = {}
    for tree, node in list(map(replay.place, numbers)):
        if tree not in benches:
            benches[tree] = replay.workbench(tree, keywords=keywords)
        at_node = _NodeTrial(tree, node, benches[tree], effort)
        yield from map(at_node.outcome, tried)


def _with_plugins(keywords: Mapping[str, Any], plugins: Sequence[Plugin], values: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords with these plug-ins turned on. One that has the name of a built-in one takes its place."""
    own = [plugin for plugin in plugins if plugin not in BUILT_IN]
    replaced = {plugin.name for plugin in own} & {plugin.name for plugin in BUILT_IN}
    names = {plugin.name for plugin in plugins}
    return {
        **keywords,
        "plugins": [*(plugin for plugin in keywords["plugins"] if plugin.name not in names), *own],
        "disable": sorted(set(keywords["disable"]) - names | replaced),
        "plugin_options": {**keywords["plugin_options"], **values},
    }


class _NodeTrial:
    """The trials at one node, each of which begins from the node as the trace has it."""

    def __init__(self, tree: TracedTree, node: RecordedNode, bench: Workbench, effort: Effort) -> None:
        self._tree = tree
        self._node = node
        self._bench = bench
        self._searcher = bench.searcher
        self._effort = effort
        self._view = tree.solved(bench, node)
        self._logs = [tree.log(logged) for logged in node.logs]

    def outcome(self, plugin: Plugin) -> Outcome:
        (active,) = (each for each in self._searcher.manager.of(plugin.kind) if each.name == plugin.name)
        is_rule = plugin.kind == "branching_rule"
        seconds_before = active.seconds
        started = time.perf_counter()
        made, gain = self._branch(active) if is_rule else self._cut(active)
        seconds = active.seconds - seconds_before
        lp_seconds = time.perf_counter() - started - seconds
        return Outcome(
            plugin, self._tree.number(self._node), self._node.depth, self._bench.gap(self._view), made, gain,
            self._rival() if is_rule else None, seconds, lp_seconds, sum(log["seconds"] for log in self._logs),
        )  # fmt: skip

    def _cut(self, plugin: ActivePlugin) -> tuple[int, float]:
        """The number of its cuts in all rounds, and their gain."""
        view: NodeView | None = self._view
        made = 0
        for _ in range(self._effort.rounds):
            if view is None or not self._bench.gap(view) or not (cuts := self._bench.violated(plugin, view)):
                break
            made += len(cuts)
            view = self._bench.with_rows(view, cuts)
        return made, self._bench.gain(self._view, view)

    def _branch(self, plugin: ActivePlugin) -> tuple[int, float]:
        """The number of its candidates, and the score of the best. As in strong branching, few get pricing."""
        view = self._view
        brancher = Brancher(self._searcher, self._searcher.params.branching)
        with self._bench.at_work():
            proposed = [each for season in view.seasons for each in brancher.proposed(plugin, season, view.solved)]
            for candidate in proposed:
                self._searcher.claims.branched(plugin, candidate, view.solved.node.given)
        distinct = list({candidate.key: candidate for candidate in proposed}.values())
        ranking = sorted(distinct, key=lambda candidate: -product(candidate.distances))[: self._effort.candidates]
        if len(ranking) > _PRICED:
            scores = dict(zip(ranking, map(product, self._bench.probe(view, ranking, pricing_rounds=0))))
            ranking.sort(key=lambda candidate: -scores[candidate])
        return len(distinct), self._best_score(ranking[:_PRICED])

    def _rival(self) -> float | None:
        """The score of the search's own branching; None if it had none, or one on a route function."""
        if not self._logs or "candidates" not in self._logs[-1]:
            return None
        chosen = self._logs[-1]["candidates"][0]
        texts = [list(map(self._node.logs[-1].rows.text, child)) for child in chosen["children"]]
        if any(None in child for child in texts):
            return None
        children = [[spelling.read(text or "")[0] for text in child] for child in texts]
        return self._best_score([of_children(chosen["rule"], children, self._view.solved.solution, None)])

    def _best_score(self, candidates: Sequence[Disjunction]) -> float:
        return max(map(product, self._bench.probe(self._view, candidates))) if candidates else 0.0
