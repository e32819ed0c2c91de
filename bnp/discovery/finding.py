"""What a search for inequalities gives."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from bnp.discovery.terms import expression_of
from bnp.domain.instance import Instance
from bnp.errors import shown
from bnp.inspection.live import LiveNode
from bnp.model.expression import Inequality, in_season
from bnp.text.console import plain
from bnp.text.figures import counted

SCOPE = "A finding is proved for its own piece only. It need not hold for the whole district."
_ENDINGS = {
    "searching": "the search goes on",
    "complete": "there is nothing more to try",
    "findings": "that is as many as were asked for",
    "time_limit": "the time limit ended the search",
    "interrupted": "the search was interrupted",
}


class NoFinding(Exception):
    """The cause for which a piece gives no finding."""


@dataclass(frozen=True)
class Finding:
    """An inequality that every plan of one small instance keeps. It need not hold in any other instance."""

    name: str
    text: str
    """The inequality in Python, with the numbers that the communities have in `instance`."""
    core: str
    """The same before lifting added terms to it."""
    latex: str = field(repr=False)
    shape: str = field(repr=False)
    """The kinds of term on each side of `core`. Findings of one shape may be of one family."""
    node: LiveNode = field(repr=False)
    """The node whose LP solution it cuts off: the piece's root, perhaps at fixed totals, or the node that was given."""
    gap: float
    """From the bound of the piece's root, or from the value of the given node's LP, to the best plan there."""
    gain: float
    """How much of that gap it closes, together with those in `after`."""
    face_dimension: int = field(repr=False)
    polytope_dimension: int = field(repr=False)
    """These two are of the projection onto its own terms. It is a facet of that if they differ by 1."""
    needs: tuple[str, ...] = field(repr=False)
    """The plug-ins whose side constraints its proof assumes."""
    after: tuple[str, ...] = ()
    """Lower bounds on the totals of staff, if it gains only after those. They hold for every plan of the piece too."""
    gap_at_totals: float = field(default=0.0, repr=False)
    gain_at_totals: float = field(default=0.0, repr=False)
    """Its own gap and gain once those totals are fixed at the optimum's; 0 unless it was sought there."""

    @property
    def instance(self) -> Instance:
        """The piece, with its parameters."""
        return self.node.instance

    @property
    def inequality(self) -> Inequality:
        inequality: Inequality = expression_of(self.text)
        return in_season(inequality, self.node.problem.season)

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        season = self.node.problem.season
        yield f"{self.name}: {self.core}" + ("" if season is None else f" in the season {plain(shown(season))}")
        if self.text != self.core:
            yield f"  lifted: {self.text}"
        yield f"  on {_people(self.instance)}"
        closed = f"  closes {self.gain:.3f} of the gap of {self.gap:.3f}"
        if self.after:
            closed += f" together with {' and '.join(self.after)}"
        if self.gap_at_totals:
            closed += f", and {self.gain_at_totals:.3f} of {self.gap_at_totals:.3f} at fixed totals"
        yield closed
        yield f"  in its own terms, its face has dimension {self.face_dimension} of {self.polytope_dimension}"
        if self.needs:
            yield f"  it holds only with the side constraints of {plain(', '.join(self.needs))}"


@dataclass(frozen=True)
class Group:
    """The findings of one shape."""

    shape: str
    findings: tuple[Finding, ...]

    @property
    def gain(self) -> float:
        return sum(finding.gain for finding in self.findings)

    @property
    def gain_at_totals(self) -> float:
        return sum(finding.gain_at_totals for finding in self.findings)


@dataclass(frozen=True)
class Discovery:
    """The findings for one district or node, and why there are no more."""

    findings: tuple[Finding, ...] = ()
    """In the order in which they were found."""
    pieces: int = 0
    """How many pieces were solved."""
    passed_over: tuple[tuple[Instance, str], ...] = field(default=(), repr=False)
    """Each piece that may have a gap but has no finding, with the cause."""
    status: str = "searching"
    """Why the search ended: `complete`, `findings`, `time_limit` or `interrupted`."""

    @property
    def groups(self) -> tuple[Group, ...]:
        """By the gap that they close: first that which fixed totals of staff leave, and then the root's."""
        by_shape = defaultdict(list)
        for finding in self.findings:
            by_shape[finding.shape].append(finding)
        groups = [Group(shape, tuple(findings)) for shape, findings in by_shape.items()]
        return tuple(sorted(groups, key=lambda group: (-group.gain_at_totals, -group.gain)))

    def __str__(self) -> str:
        lines = []
        if self.status == "complete" and not self.pieces:
            lines.append("The LP solution is integer, so there is no fractional part to look around.")
        for rank, group in enumerate(self.groups, 1):
            gains = f"{group.gain_at_totals:.3f} at fixed totals and {group.gain:.3f} at the root"
            lines += ["", f"{rank}. {group.shape}: {counted(len(group.findings), 'finding')}, with a gain of {gains}"]
            lines += [f"   {line}" for finding in group.findings for line in str(finding).split("\n")]
        if self.passed_over:
            lines += ["", "With no finding:"]
            lines += [f"   {_people(instance)}: {cause}" for instance, cause in self.passed_over]
        head = (
            f"{counted(len(self.findings), 'finding')} from {counted(self.pieces, 'piece')}; {_ENDINGS[self.status]}."
        )
        return "\n".join([head, *([SCOPE] if self.findings else []), *lines])


def _people(instance: Instance) -> str:
    """Each community's number, id and population."""
    places = enumerate(instance.inhabited)
    return plain(", ".join(f"{k}: {shown(community.id)} ({community.population:g})" for k, community in places))
