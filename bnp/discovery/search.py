"""`discover`: from a district or a node to pieces with a gap, and from those to findings."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from functools import partial
from typing import Any

from bnp.discovery.examination import Examiner, NoFinding
from bnp.discovery.finding import Discovery, Finding
from bnp.discovery.folder import Folder
from bnp.discovery.pieces import Gap, Members, Pieces, Solver, neighbourhoods
from bnp.discovery.terms import Pattern, patterns_of
from bnp.domain.instance import Instance
from bnp.domain.parameters import NAMES
from bnp.errors import InputError, InputWarning, shown, unknown, warn
from bnp.inspection.live import LiveNode, workbench_of
from bnp.inspection.model import Unsolved, root
from bnp.inspection.setup import with_keywords
from bnp.io.files import FilePath
from bnp.model.expression import Expr
from bnp.params.discovery import TIME_LIMIT, DiscoveryOptions
from bnp.polytope.oracle import TooLarge
from bnp.runtime.limits import Limits, Stop
from bnp.runtime.options import Options
from bnp.solver import prepare
from bnp.verify.plans import Undecided

_OF_A_SOLVE = ("plugins", "disable", "settings", "plugin_options", "seed")
"""The keywords of a solve that say how the pieces are solved."""
_OPTIONS = tuple(member.name for member in fields(DiscoveryOptions))
_AT_ONCE = 4
"""A piece of up to so many communities is quick to examine, whatever its gap."""


def discover(
    subject: Instance | LiveNode,
    *,
    output: FilePath | None = None,
    terms: Iterable[str | Expr] | str | None = None,
    time_limit: float | None = TIME_LIMIT,
    progress: Callable[[Discovery], object] | None = None,
    **keywords: Any,
) -> Discovery:
    """Find inequalities that close some of the gap that all cuts leave. Each holds for one small instance only.

    For an instance, it solves small pieces around the fractional part of the root. For a node of `bnp.root` or of a
    trace, it looks around that node's; but if the node has at most `communities`, it cuts off the node's own solution.

    `output` is a folder that gets each finding as it is made: its instance, a plug-in, LaTeX and a picture.
    `terms` are kinds such as `"serves"` and `"floor"`, patterns such as `"floor(visits(S) / 3).at(i)"`, or, for a small
    node, expressions. `progress` is called with the findings so far after each piece. Other keywords are `findings`,
    `communities`, `largest_coefficient`, `lifted_terms` and `totals_findings`; an instance's parameters; and `plugins`,
    `disable`, `settings`, `plugin_options` and `seed` as in `bnp.solve`. Ctrl-C gives the findings so far.
    """
    if not isinstance(subject, Instance | LiveNode):
        raise InputError(f"discover needs an Instance, or a node of bnp.root or of a trace, not {shown(subject)}")
    known = [*_OPTIONS, *_OF_A_SOLVE, *(NAMES if isinstance(subject, Instance) else ())]
    for name in keywords.keys() - known:
        raise unknown("keyword of discover", name, [*known, "output", "terms", "time_limit", "progress"])
    options = DiscoveryOptions(**{name: keywords.pop(name) for name in _OPTIONS if name in keywords})
    limits = Limits(Options(time_limit=time_limit))
    patterns = patterns_of(terms)
    if isinstance(subject, Instance):
        subject = subject.with_parameters(**{name: keywords.pop(name) for name in NAMES if name in keywords})
        instance = subject
    else:
        keywords = with_keywords(workbench_of(subject).setup.keywords, keywords)
        instance = subject.instance
    solver = Solver(_settings(instance, keywords), limits)
    is_small = len(instance.ids) <= options.communities and instance.parameters.budget is None
    small_node = subject if isinstance(subject, LiveNode) and is_small else None
    if small_node is None:
        _check_for_pieces(instance, patterns)
    listeners = [*([] if output is None else [Folder(output).update]), *filter(None, [progress])]
    search = _Search(instance, patterns, options, solver, listeners)
    try:
        with limits.in_force():
            if small_node is not None:
                status = search.at(small_node)
            else:
                status = search.around(subject if isinstance(subject, LiveNode) else _root(instance, keywords, limits))
    except Stop:
        status = "time_limit"
    except KeyboardInterrupt:
        status = "interrupted"
    search.update(status=status)
    return search.discovery


class _Search:
    """The findings so far, and the steps that add to them. Each step returns the status at its end."""

    def __init__(
        self, district: Instance, patterns: list[Pattern], options: DiscoveryOptions, solver: Solver,
        listeners: list[Callable[[Discovery], object]],
    ) -> None:  # fmt: skip
        self.discovery = Discovery()
        self._options = options
        self._listeners = listeners
        self._found = Counter[Gap]()
        self._examiner = Examiner(patterns, options, solver)
        self._pieces = Pieces(district.with_parameters(budget=None), solver)

    def update(self, **changes: Any) -> None:
        self.discovery = replace(self.discovery, **changes)
        for listener in self._listeners:
            listener(self.discovery)

    def at(self, node: LiveNode) -> str:
        self.update(pieces=1)
        self._add(node.instance, partial(self._examiner.of_node, node))
        return "complete"

    def around(self, node: LiveNode) -> str:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the district's solve gives them
            for members in self._with_a_gap(node):
                self._examine(members)
                self.update()
                if len(self.discovery.findings) >= self._options.findings:
                    return "findings"
        return "complete"

    def _with_a_gap(self, node: LiveNode) -> Iterator[Members]:
        """The different shrunk pieces. Those that take long to examine wait until all are known."""
        known: dict[Members, None] = {}
        for communities in neighbourhoods(node, self._options.communities):
            if self._is_wanted(self._pieces.gap(communities)):
                members = self._pieces.shrunk(communities)
                if members not in known and self._is_quick(members):
                    yield members
                known[members] = None
            self.update(pieces=len(self._pieces.gaps))
        waiting = sorted((members for members in known if not self._is_quick(members)), key=len)
        yield from (members for members in waiting if self._is_wanted(self._pieces.gap(members)))

    def _is_quick(self, members: Members) -> bool:
        return len(members) <= _AT_ONCE or self._pieces.gap(members) is not Gap.BEYOND_TOTALS

    def _is_wanted(self, gap: Gap) -> bool:
        """Gaps in the totals are the most common, and the search closes them at once. So a few of those are enough."""
        return gap is Gap.BEYOND_TOTALS or (gap is not Gap.NONE and self._found[gap] < self._options.totals_findings)

    def _examine(self, members: Members) -> None:
        piece = self._pieces.solved(members)
        if piece is None:
            return
        try:
            self._found[piece.gap] += self._add(piece.root.instance, partial(self._examiner.of_piece, piece))
        except TooLarge as error:
            self._pass_over(piece.root.instance, str(error))

    def _add(self, instance: Instance, examine: Callable[[str], Finding]) -> bool:
        """Whether it gives a finding."""
        findings = self.discovery.findings
        try:
            finding = examine(f"finding-{len(findings) + 1}")
        except NoFinding as cause:
            self._pass_over(instance, str(cause))
        except Undecided:
            self._pass_over(instance, "the MIP over its plans gave no clear answer within its limit")
        else:
            self.discovery = replace(self.discovery, findings=(*findings, finding))
        return len(self.discovery.findings) > len(findings)

    def _pass_over(self, instance: Instance, cause: str) -> None:
        self.discovery = replace(self.discovery, passed_over=(*self.discovery.passed_over, (instance, cause)))


def _settings(instance: Instance, keywords: dict[str, Any]) -> dict[str, Any]:
    """The checked keywords of the solves of pieces. Files of plug-ins and of settings are read once."""
    options = prepare(instance, **keywords).options
    return {name: getattr(options, name) for name in _OF_A_SOLVE if name != "settings"} | {"threads": 1}


def _check_for_pieces(district: Instance, patterns: list[Pattern]) -> None:
    for pattern in patterns:
        if pattern.names_a_community:
            cause = "each piece numbers its communities anew, so write i or j for a community, and S or T for a set"
            raise InputError(f"the term {shown(pattern.text)} cannot be used: {cause}")
    if district.parameters.budget is not None:
        warn("a piece has no budget of its own, so the pieces are solved without one")


def _root(district: Instance, keywords: dict[str, Any], limits: Limits) -> LiveNode:
    try:
        return root(district.with_parameters(budget=None), **keywords, **limits.as_keywords())
    except Unsolved:
        limits.checkpoint()
        raise
