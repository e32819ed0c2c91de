"""What is known of the strength of one cut, and of a plug-in's cuts together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from bnp.domain.instance import Instance
from bnp.domain.parameters import Parameters
from bnp.text.console import plain
from bnp.text.figures import counted

INVALID, RIGHT_SIDE, COEFFICIENT, FURTHER_TERM, ROUTES, EQUATION, NO_FACET, IMPLIED = KINDS = (
    "invalid", "right side", "coefficient", "further term", "routes", "equation", "no facet", "implied",
)  # fmt: skip
_HEADINGS = {
    INVALID: "The cut is NOT VALID",
    RIGHT_SIDE: "The right side could be tightened",
    COEFFICIENT: "The coefficient of {} could be tightened",
    FURTHER_TERM: "It could be lifted by a term {}",
    ROUTES: "The coefficients of some routes could be tightened",
    EQUATION: "It is an equation of the polytope, tight in every plan",
    NO_FACET: "It is not a facet",
    IMPLIED: "It is implied by {}",
}
BY_FORMULATION, BY_BUILT_IN = "the formulation's LP", "the built-in cuts"


@dataclass(frozen=True)
class Weakness:
    """One way in which one cut could be stronger."""

    kind: str
    """`right side`, `coefficient`, `further term`, `routes`, `equation`, `no facet`, `implied` or `invalid`."""
    subject: str = ""
    """The term without its communities, or what implies the cut."""
    amount: float | None = None
    """By how much the right side or the coefficient could be tightened."""
    detail: str = ""
    """The stronger inequality, or what else shows the weakness."""


@dataclass(frozen=True)
class Assessment:
    """One cut on one instance. None stands for what was not decided."""

    text: str
    instance: Instance = field(repr=False)
    weaknesses: tuple[Weakness, ...]
    is_tight: bool | None
    """Whether some plan meets it with equality."""
    face_dimension: int | None
    """That of the plans that do; -1 if there are none."""
    polytope_dimension: int | None
    is_implied: bool | None
    """Whether the LP with the built-in cuts keeps it."""

    @property
    def is_facet(self) -> bool | None:
        if self.face_dimension is None or self.polytope_dimension is None:
            is_dominated = any(
                each.kind in (RIGHT_SIDE, COEFFICIENT, FURTHER_TERM, ROUTES, EQUATION) for each in self.weaknesses
            )
            return False if is_dominated else None
        return 0 <= self.face_dimension == self.polytope_dimension - 1


class Closed(NamedTuple):
    """The gap of one instance's root, and the part of it that a plug-in closes."""

    gap: float
    gain: float


@dataclass(frozen=True)
class Strength:
    """The answers for one plug-in."""

    name: str
    instances: int = 0
    cuts: tuple[Assessment, ...] = field(default=(), repr=False)
    closed_alone: tuple[Closed, ...] = field(default=(), repr=False)
    """For each instance whose root has a gap without any cut."""
    closed_after_built_in: tuple[Closed, ...] = field(default=(), repr=False)
    """For each whose root has a gap after the built-in cuts."""
    is_complete: bool = False
    """False if the time limit or Ctrl-C came before the last instance was done."""

    @property
    def is_valid(self) -> bool:
        """False if a cut was seen to lose a plan."""
        return all(weakness.kind != INVALID for cut in self.cuts for weakness in cut.weaknesses)

    @property
    def weaknesses(self) -> dict[tuple[str, str], list[tuple[Assessment, Weakness]]]:
        """By kind and subject, the cuts that have each weakness. Those on the smallest instances come first."""
        found = defaultdict(list)
        for cut in sorted(self.cuts, key=lambda cut: (len(cut.instance.ids), len(cut.instance.features))):
            for key, weakness in {(each.kind, each.subject): each for each in reversed(cut.weaknesses)}.items():
                found[key].append((cut, weakness))
        return dict(sorted(found.items(), key=lambda item: (KINDS.index(item[0][0]), -len(item[1]))))

    def __str__(self) -> str:
        head = f"{self.name}: {counted(len(self.cuts), 'cut')} assessed on {counted(self.instances, 'instance')}"
        head += "" if self.is_complete else ", before it was stopped"
        if not self.cuts:
            return plain(f"{head}. So this says NOTHING about it.")
        lines = [head, *self._answers()]
        for number, (key, cases) in enumerate(self.weaknesses.items(), 1):
            lines += ["", *self._weakness(number, *key, cases)]
        return "\n".join(map(plain, lines))

    def _answers(self) -> Iterator[str]:
        tight = [cut.is_tight for cut in self.cuts]
        never = ": it is NEVER TIGHT" if False in tight and True not in tight else ""
        yield f"  tight in some plan:           {_share(tight)}{never}"
        yield f"  a facet:                      {_share([cut.is_facet for cut in self.cuts])}{self._dimensions()}"
        yield f"  implied by the built-in cuts: {_share([cut.is_implied for cut in self.cuts])}"
        yield f"  gap closed, alone:            {_closed(self.closed_alone)}"
        yield f"  gap closed, after built-ins:  {_closed(self.closed_after_built_in)}"

    def _dimensions(self) -> str:
        """Those of a middling face."""
        pairs = [(cut.face_dimension, cut.polytope_dimension) for cut in self.cuts if cut.is_tight]
        known = sorted(
            (face / (whole or 1), face, whole) for face, whole in pairs if face is not None and whole is not None
        )
        if not known:
            return ""
        _, face, whole = known[len(known) // 2]
        return f"; the median face has dimension {face}, in a polytope of dimension {whole}"

    def _weakness(
        self, number: int, kind: str, subject: str, cases: list[tuple[Assessment, Weakness]]
    ) -> Iterator[str]:
        amounts = [weakness.amount for _, weakness in cases if weakness.amount is not None]
        by = f", by {_span(amounts)}" if amounts else ""
        yield f"{number}. {_HEADINGS[kind].format(subject)}: {len(cases)} of {counted(len(self.cuts), 'cut')}{by}."
        cut, weakness = cases[0]
        yield f"   cut:      {cut.text}"
        yield from (f"   {line}" for line in weakness.detail.split("\n") if line)
        yield from (f"   {line}" for line in _described(cut.instance))


def _share(answers: Sequence[bool | None]) -> str:
    undecided = answers.count(None)
    if undecided == len(answers):
        return "not decided"
    return f"{answers.count(True)} of {len(answers) - undecided}" + f" ({undecided} more not decided)" * bool(undecided)


def _closed(cases: Sequence[Closed]) -> str:
    if not cases:
        return "no instance had a gap"
    mean = sum(gain / gap for gap, gain in cases) / len(cases)
    gaining = sum(gain > 0 for _, gain in cases)
    return f"{mean:.1%} on average; it gains on {gaining} of {counted(len(cases), 'instance')} with a gap"


def _span(amounts: Sequence[float]) -> str:
    least, most = f"{min(amounts):.4g}", f"{max(amounts):.4g}"
    return least if least == most else f"{least} to {most} (median {median(amounts):.4g})"


def _described(instance: Instance) -> list[str]:
    usual = Parameters().to_dict()
    changed = [f"{name}={value}" for name, value in instance.parameters.to_dict().items() if usual.get(name) != value]
    features = f", with {' and '.join(instance.features)}" * bool(instance.features)
    people = ", ".join(f"{count:g}" for count in instance.population)
    km = "; ".join(" ".join(f"{d:g}" for d in row[:k]) for k, row in enumerate(instance.distances) if k)
    lines = [
        f"instance: {instance.name or 'unnamed'}{features}; people {people}",
        f"km to earlier ones: {km}" * bool(km),
    ]
    return [lines[0], *(f"          {line}" for line in (lines[1], " ".join(changed)) if line)]
