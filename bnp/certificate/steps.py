"""The steps of a proof as a graph, and the file that holds those on which the last one rests."""

import gzip
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from bnp.certificate.checker import FORMAT, MOST_BYTES, Number, Row, Term
from bnp.errors import warn

CLAIM = Row(frozenset([(("claim",), 1)]), 0, 0)
"""Stands for the row that the checker makes of the result: the objective is below the bound."""


@dataclass(frozen=True, eq=False)
class Step:
    """No plan keeps all the rows of its conflict."""

    kind: str
    rows: Sequence[Row]
    after: Sequence["Step"] = ()
    """The two cases of a split; for a sum, the steps that prove some of its rows."""
    weights: Sequence[Number] = ()
    by: str = ""
    """The plug-in whose cut is assumed."""


@lru_cache(4096)
def ordered(left: frozenset[tuple[Term, Number]]) -> list[tuple[Term, Number]]:
    """A set's own order differs from run to run, and so would an LP's answer."""
    return sorted(
        left, key=lambda pair: [sorted(p) if isinstance(p, frozenset) else [] if p is None else p for p in pair[0]]
    )


class Fact(NamedTuple):
    """A row, with the step whose conflict holds its opposite. A row of the model or of a branching has none."""

    row: Row
    step: Step | None = None
    is_local: bool = False
    """Whether that conflict holds branchings too."""


def split(row: Row, kept: Step, broken: Step) -> Step:
    return Step("split", [row], (kept, broken))


def summed(conditions: Sequence[Row], weighted: Sequence[tuple[Fact, Number]]) -> Step:
    """The `conditions` come first and have no weight: they only narrow the variables' limits."""
    facts = [fact for fact, _ in weighted]
    rows, weights = [*conditions, *(f.row for f in facts)], [0] * len(conditions) + [weight for _, weight in weighted]
    step = Step("sum", rows, [fact.step for fact in facts if fact.step], weights)
    for fact in facts:
        if fact.is_local and fact.step:
            step = split(fact.row, step, fact.step)
    return step


@dataclass
class Preamble:
    """What the plug-ins change in the problem."""

    rules: list[tuple[str, Row, Number]] = field(default_factory=list)
    """Each with its plug-in, and its side before that was rounded."""
    objective_by: list[str] = field(default_factory=list)
    objective: list[tuple[Term, Number]] = field(default_factory=list)
    constant: Number = 0
    own: list[Term] = field(default_factory=list)
    cuts_by: set[str] = field(default_factory=set)
    orders: bool = False


def packed(preamble: Preamble, last: Step, values: Mapping[str, float]) -> bytes:
    """`values` are the plan's own variables, as far as the result does not state them."""
    terms: dict[Term, int] = {term: k for k, term in enumerate(preamble.own)}
    rows: dict[Row, int] = {CLAIM: 0}
    written: list[Any] = []

    def left(factors: Any) -> list[list[Any]]:
        return [[terms.setdefault(term, len(terms)), _plain(factor)] for term, factor in factors]

    def write(row: Row, least: Number) -> int:
        written.append([left(ordered(row.left)), _plain(least)])
        rows[row.opposite()], rows[row] = -len(written), len(written)
        return len(written)

    def number(row: Row) -> int:
        return rows[row] if row in rows else write(row, row.least)

    rules = [[name, write(row, least)] for name, row, least in preamble.rules]
    steps, place = list[Any](), dict[Step, int]()
    for step in _in_order(last):
        named, place[step] = list(map(number, step.rows)), len(steps)
        if step.kind == "sum":
            steps.append(["sum", [[k, _plain(weight)] for k, weight in zip(named, step.weights)]])
        elif step.kind == "split":
            steps.append(["split", *named, *(place[case] for case in step.after)])
        else:
            steps.append(["assume", step.by, "cut", named])
    objective = {"by": preamble.objective_by, "terms": left(preamble.objective), "constant": _plain(preamble.constant)}
    document = {
        "format": FORMAT,
        "orders": preamble.orders,
        "objective": objective if preamble.objective_by else None,
        "rules": rules,
        "values": dict(values),
        "cuts_by": sorted(preamble.cuts_by),
        "terms": list(terms),
        "rows": written,
        "steps": steps,
    }
    text = json.dumps(document, separators=(",", ":"), default=_listed)
    if len(text) > MOST_BYTES:
        warn(f"the proof unpacks to {len(text):,} bytes; to check it, raise MOST_BYTES in a copy of the checker")
    return gzip.compress(text.encode(), 4, mtime=0)


def _plain(value: Number) -> Any:
    if value.denominator == 1:
        return int(value)
    return float(value) if float(value) == value else [value.numerator, value.denominator]


def _listed(value: Any) -> Any:
    return sorted(value) if isinstance(value, frozenset) else _plain(value)


def _in_order(last: Step) -> list[Step]:
    """Each step after those that it rests on."""
    done: dict[Step, None] = {}
    stack = [(last, iter(last.after))]
    while stack:
        if (earlier := next((s for s in stack[-1][1] if s not in done), None)) is None:
            done[stack.pop()[0]] = None
        else:
            stack.append((earlier, iter(earlier.after)))
    return list(done)
