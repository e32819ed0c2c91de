"""`discover`: from a district or a node to pieces with a gap, and from those to findings."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from bnp.discovery.examination import Examiner
from bnp.discovery.finding import Discovery, Finding, NoFinding
from bnp.discovery.folder import Folder
from bnp.discovery.pieces import GapKind, Members, Pieces, Solver, neighbourhoods
from bnp.discovery.terms import Pattern, patterns_of
from bnp.domain.instance import Instance
from bnp.domain.parameters import NAMES
from bnp.errors import InputError, InputWarning, shown, unknown, warn, whole
from bnp.inspection.live import LiveNode, workbench_of
from bnp.inspection.model import Unsolved, root
from bnp.inspection.setup import with_keywords
from bnp.io.files import FilePath
from bnp.model.expression import Expr
from bnp.params.discovery import COMMUNITIES, DISCOVER_SECONDS, FINDINGS, MOST_COMMUNITIES
from bnp.polytope.oracle import TooLarge
from bnp.runtime.limits import Limits, Stop
from bnp.runtime.options import Options
from bnp.solver import prepare
from bnp.verify.plans import Undecided

Listener = Callable[[Discovery], object]
_OF_A_SOLVE = ("plugins", "disable", "settings", "plugin_options", "seed")
"""The keywords of a solve that say how the pieces are solved."""


def discover(
    subject: Instance | LiveNode,
    *,
    output: FilePath | None = None,
    terms: Iterable[str | Expr] | str | None = None,
    findings: int = FINDINGS,
    communities: int = COMMUNITIES,
    time_limit: float | None = DISCOVER_SECONDS,
    progress: Listener | None = None,
    **keywords: Any,
) -> Discovery:
    """Find inequalities that close some of the gap that all cuts leave. Each holds for one small instance only.

    For an instance, it solves small pieces around the fractional part of the root. For a node of `bnp.root` or of a
    trace, it looks around that node's; but if the node has at most `communities`, it cuts off the node's own solution.

    `output` is a folder that gets each finding as it is made: its instance, a plug-in, LaTeX and a picture.
    `terms` are kinds such as `"serves"` and `"floor"`, patterns such as `"floor(visits(S) / 3).at(i)"`, or, for a small
    node, expressions. It stops at so many `findings`, and a piece has at most so many `communities`. `progress` is
    called with the findings so far after each piece. Other keywords are an instance's parameters, and `plugins`,
    `disable`, `settings`, `plugin_options` and `seed` as in `bnp.solve`. The settings `discover.*` tune the search.
    Ctrl-C gives the findings so far.
    """
    if not isinstance(subject, Instance | LiveNode):
        raise InputError(f"discover needs an Instance, or a node of bnp.root or of a trace, not {shown(subject)}")
    known = [*_OF_A_SOLVE, *(NAMES if isinstance(subject, Instance) else ())]
    for name in keywords.keys() - known:
        raise unknown("keyword of discover", name, [*known, *(discover.__kwdefaults__ or ())])
    findings = whole("findings", findings, 1)
    communities = whole("communities", communities, 1, MOST_COMMUNITIES)
    limits = Limits(Options(time_limit=time_limit))
    patterns = patterns_of(terms)
    if isinstance(subject, Instance):
        subject = subject.with_parameters(**{name: keywords.pop(name) for name in NAMES if name in keywords})
        instance = subject
    else:
        keywords = with_keywords(workbench_of(subject).setup.keywords, keywords)
        instance = subject.instance
    solver = _solver(instance, keywords, limits)
    is_small = len(instance.ids) <= communities and instance.parameters.budget is None
    small_node = subject if isinstance(subject, LiveNode) and is_small else None
    if small_node is None:
        _check_for_pieces(instance, patterns)
    listeners = [*([] if output is None else [Folder(output).update]), *filter(None, [progress])]
    search = _Search(instance, patterns, solver, listeners)
    try:
        with limits.in_force():
            if small_node is not None:
                status = search.at(small_node)
            else:
                node = subject if isinstance(subject, LiveNode) else _root(instance, keywords, limits)
                status = search.around(node, findings, communities)
    except Stop:
        status = "time_limit"
    except KeyboardInterrupt:
        status = "interrupted"
    search.update(status=status)
    return search.discovery


class _Search:
    """The findings so far, and the steps that add to them. Each step returns the status at its end."""

    def __init__(
        self,
        district: Instance,
        patterns: list[Pattern],
        solver: Solver,
        listeners: list[Listener],
    ) -> None:
        self.discovery = Discovery()
        self._params = solver.params
        self._listeners = listeners
        self._found = Counter[GapKind]()
        self._examiner = Examiner(patterns, solver)
        self._pieces = Pieces(district.with_parameters(budget=None), solver, self._pass_over)

    def update(self, **changes: Any) -> None:
        self.discovery = replace(self.discovery, **changes)
        for listener in self._listeners:
            listener(self.discovery)

    def at(self, node: LiveNode) -> str:
        self.update(pieces=1)
        self._add(node.instance, partial(self._examiner.of_node, node))
        return "complete"

    def around(self, node: LiveNode, most_findings: int, most_communities: int) -> str:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the district's solve gives them
            for members in self._with_a_gap(node, most_communities):
                self._examine(members)
                self.update()
                if len(self.discovery.findings) >= most_findings:
                    return "findings"
        return "complete"

    def _with_a_gap(self, node: LiveNode, most_communities: int) -> Iterator[Members]:
        """The different shrunk pieces. Those that take long to examine wait until all are known.

        A set that holds a known piece with a gap beyond the totals would most likely shrink to that, and is not solved.
        """
        pieces = self._pieces
        known: dict[Members, GapKind] = {}
        for communities in neighbourhoods(node, self._params.small_piece, most_communities):
            held = (kind for members, kind in known.items() if set(members) <= set(communities))
            if GapKind.BEYOND_TOTALS not in held and self._is_wanted(pieces.kind(communities)):
                members = pieces.shrunk(communities)
                if members not in known and self._is_quick(members):
                    yield members
                known[members] = pieces.kind(members)
            self.update(pieces=len(pieces.kinds))
        yield from sorted((members for members in known if not self._is_quick(members)), key=len)

    def _is_quick(self, members: Members) -> bool:
        return len(members) <= self._params.small_piece or self._pieces.kind(members) is not GapKind.BEYOND_TOTALS

    def _is_wanted(self, kind: GapKind) -> bool:
        """Gaps in the totals are the most common, and the search closes them at once. So a few of those are enough."""
        if kind in (GapKind.IN_LEADERS, GapKind.IN_WORKERS):
            return self._found[kind] < self._params.totals_findings
        return kind is GapKind.BEYOND_TOTALS

    def _examine(self, members: Members) -> None:
        piece = self._pieces.solved(members)
        if piece is None:
            return
        try:
            self._found[piece.kind] += self._add(piece.root.instance, partial(self._examiner.of_piece, piece))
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


def _solver(instance: Instance, keywords: dict[str, Any], limits: Limits) -> Solver:
    """That of the pieces, with checked keywords. Files of plug-ins and of settings are read once."""
    options = prepare(instance, **keywords).options
    settings = {name: getattr(options, name) for name in _OF_A_SOLVE if name != "settings"}
    return Solver(settings | {"threads": 1}, options.params.discover, limits)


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
