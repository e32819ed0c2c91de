"""The terms over which an inequality is sought. A pattern such as `floor(visits(S) / q)` stands for many."""

import ast
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from types import CodeType
from typing import Any

from bnp import plugins
from bnp.errors import InputError, shown, unknown
from bnp.model.expression import Expr, Placed
from bnp.model.problem import Problem
from bnp.params.discovery import Discovering
from bnp.polytope import writing
from pricing.terms import Rounded, Term

KINDS = {
    "leaders": ("leaders(S)",),
    "workers": ("workers(S)",),
    "based": ("based(S)",),
    "serves": ("serves(S)", "serves(S).at(R)", "serves(S).at(i)"),
    "covers": ("covers(S, j)",),
    "visits": ("visits(S)", "visits(S).at(R)", "visits(S).at(i)"),
    "floor": ("floor(visits(S) / q)", "floor(visits(S) / q).at(i)"),
    "ceil": ("ceil(visits(S) / q)", "ceil(visits(S) / q).at(i)"),
    "edge": ("edge(i, j)",),
}
"""The patterns that each name of the algebra stands for. Of two equal terms, the first is used."""
DEFAULT = tuple(kind for kind in KINDS if kind != "edge")
_NOT_WHOLE = "it is no whole number in every plan, so validity could not be decided exactly"
_REFUSED = dict.fromkeys(("km", "hours", "cost"), _NOT_WHOLE)
_REFUSED |= dict.fromkeys(("each_route", "uses", "variable"), "it is not a count of staff, routes or visits")
_CHOSEN = ("S", "T", "i", "j", "q", "k")
_PLACEHOLDERS = (*_CHOSEN, "R")
_SYNTAX = (
    *(ast.Expression, ast.Call, ast.Name, ast.Load, ast.Attribute, ast.Constant, ast.List),
    *(ast.BinOp, ast.UnaryOp, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.USub),
)
_FUNCTIONS = {name: getattr(plugins, name) for name in KINDS}
MOST_TERMS = 6000
_TIE = 1e-3
"""A later pattern is so much dearer."""


@dataclass(frozen=True)
class Candidate:
    """A term that an inequality may have."""

    text: str
    """In Python. The expression is made from this text, so that a plug-in has exactly what was proved."""
    expression: Expr
    shape: str
    """The text without its communities."""
    price: float
    """How much the search avoids it."""


class Pattern:
    """An expression with placeholders.

    `S` and `T` are sets, and `R` is the rest beside `S`. `i` and `j` are communities, `q` is a divisor, and `k` is the
    most visits of a day with any riding.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        tree = _parsed(text)
        self._code: CodeType = compile(tree, "<term>", "eval")
        used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        used |= {"S"} if "R" in used else set()
        self._placeholders = [name for name in _CHOSEN if name in used]
        self.names_a_community = any(map(_names_a_community, ast.walk(tree)))
        """Whether it has a community's number, which means something in only one instance."""
        next(self._expressions({"S": [[0]], "T": [[1]], "i": [0], "j": [1], "q": [2], "k": [3]}, size=2))

    def expressions(self, problem: Problem, params: Discovering) -> Iterator[Expr]:
        """One for each choice of its placeholders."""
        sets = _sets(problem, params.every_subset)
        places = range(problem.size)
        k = problem.riding_visits
        divisors = sorted({*range(2, min(k, params.largest_divisor) + 1), k, k + 1} - {1})
        return self._expressions(
            {"S": sets, "T": sets, "i": places, "j": places, "q": divisors, "k": [k]}, problem.size
        )

    def _expressions(self, choices: dict[str, Any], size: int) -> Iterator[Expr]:
        for values in product(*map(choices.__getitem__, self._placeholders)):
            given = dict(zip(self._placeholders, values))
            given["R"] = [k for k in range(size) if k not in (given.get("S") or range(size))]
            if "edge" in self._code.co_names and given.get("i", -1) == given.get("j", -2):
                continue
            try:
                expression = eval(self._code, {"__builtins__": {}, **_FUNCTIONS}, given)
                if not isinstance(expression, Expr):
                    raise TypeError("it is no expression")
                _check_whole(expression)
            except (TypeError, ValueError, ArithmeticError, AttributeError) as error:
                raise _unusable(self.text, str(error)) from None
            yield expression


def patterns_of(terms: Iterable[str | Expr] | str | Expr | None) -> list[Pattern]:
    """The patterns of what a user names: kinds of term, patterns, or expressions. None stands for the default."""
    given = DEFAULT if terms is None else [terms] if isinstance(terms, str | Expr) else terms
    if not isinstance(given, Iterable) or not (named := list(given)):
        raise InputError(f"terms must name at least one term, not {shown(terms)}")
    texts: list[str] = []
    for term in named:
        if isinstance(term, str):
            texts += KINDS.get(term.strip(), [term.strip()])
        elif isinstance(term, Expr):
            texts.append(_written(term))
        else:
            raise _unusable(term, "it is neither a text nor an expression")
    return list(map(Pattern, dict.fromkeys(texts)))


def candidates(patterns: Sequence[Pattern], problem: Problem, params: Discovering) -> list[Candidate]:
    """All terms of the patterns for one problem, the cheapest first."""
    found: dict[str, Candidate] = {}
    for place, pattern in enumerate(patterns):
        for expression in pattern.expressions(problem, params):
            text = writing.python(expression)
            shape = writing.python(expression, lambda members: "·")
            price = _price(expression, params) + _TIE * place
            found.setdefault(text, Candidate(text, expression_of(text), shape, price))
            if len(found) > MOST_TERMS:
                where = f"{problem.size} communities"
                raise InputError(f"the patterns give over {MOST_TERMS:,} terms for {where}; use fewer placeholders")
    return sorted(found.values(), key=lambda term: term.price)


def expression_of(text: str) -> Any:
    """The expression or the inequality that bnp has written as this text."""
    return eval(text, {"__builtins__": {}, **_FUNCTIONS})


def _parsed(text: str) -> ast.Expression:
    try:
        tree = ast.parse(text, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise _unusable(text, "it is not an expression, such as 'floor(visits(S) / 3)'") from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node.id in _REFUSED:
            raise _unusable(text, _REFUSED[node.id])
        if isinstance(node, ast.Name) and node.id not in (*KINDS, *_PLACEHOLDERS):
            raise _unusable(text, str(unknown("name", node.id, [*KINDS, *_PLACEHOLDERS])))
        is_other_method = isinstance(node, ast.Attribute) and node.attr != "at"
        is_other_value = isinstance(node, ast.Constant) and not isinstance(node.value, int | float | None)
        is_repetition = isinstance(node, ast.BinOp) and ast.List in (type(node.left), type(node.right))
        if not isinstance(node, _SYNTAX) or is_other_method or is_other_value or is_repetition:
            raise _unusable(text, "it may have only the algebra's terms, numbers, + - * / and .at()")
    return tree


def _names_a_community(node: ast.AST) -> bool:
    if not isinstance(node, ast.Call) or getattr(node.func, "id", "") in ("floor", "ceil"):
        return False
    parts = (part for argument in node.args for part in ast.walk(argument))
    return any(isinstance(part, ast.Constant) and part.value is not None for part in parts)


def _check_whole(expression: Expr) -> None:
    writing.python(expression)
    if not all(float(number).is_integer() for number in [expression.constant, *dict(expression.summands()).values()]):
        raise ValueError(f"{_NOT_WHOLE}; round it with floor or ceil")
    if expression.constant:
        raise ValueError("a constant belongs to the right side, which the search chooses")


def _written(expression: Expr) -> str:
    try:
        return writing.python(expression)
    except writing.Unwritable as error:
        raise _unusable(expression, str(error)) from None


def _unusable(term: object, cause: str) -> InputError:
    return InputError(f"the term {shown(term)} cannot be used: {cause}")


def _sets(problem: Problem, few: int) -> list[list[int] | None]:
    """Every subset of a few communities. Of more: one or two, all but one, and an area or all but that."""
    everyone = range(problem.size)
    sizes = range(1, problem.size) if problem.size <= few else (1, 2, problem.size - 1)
    subsets = {subset for size in sizes for subset in combinations(everyone, size)}
    for area in problem.areas:
        subsets |= {tuple(area.tolist()), tuple(sorted(set(everyone) - set(area.tolist())))}
    proper = sorted((subset for subset in subsets if 0 < len(subset) < problem.size), key=lambda s: (len(s), s))
    return [None, *map(list, proper)]


def _price(expression: Expr, params: Discovering) -> float:
    price = 0.0
    for atom, _ in expression.summands():
        if isinstance(atom, Placed):
            price += 1 + params.member_price * len(atom.places or ())
        elif isinstance(atom, Term):
            bases, *others = atom.sets()
            price += 1 + params.member_price * sum(len(members or ()) for members in (bases, *others))
            price += params.base_price * bool(bases and others) + params.rounding_price * isinstance(atom, Rounded)
    return price
