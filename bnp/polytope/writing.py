"""Expressions with exact coefficients as text: in Python, which gives the same expression again, and in LaTeX."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from bnp.model.expression import Atom, Expr, Placed
from pricing.terms import Edge, One, Reaches, Rounded, Serves, Term, Visits

Number = int | Fraction
_LARGEST_DIVISOR = 1000
_SYMBOLS = {"workers": "y", "leaders": "w"}


class Unwritable(ValueError):
    """An expression holds something that has no exact text, or whose coefficients need not be integers."""


def fraction(value: float) -> Fraction:
    """The simple fraction that a float stands for."""
    simple = Fraction(value).limit_denominator(_LARGEST_DIVISOR)
    if not math.isclose(simple, value, rel_tol=1e-12):
        raise Unwritable(f"{value!r} is no fraction with a denominator of up to {_LARGEST_DIVISOR}")
    return simple


def comparison(terms: Iterable[tuple[int, str]], bound: int, *, latex: bool = False) -> str:
    """`Σ weight · term <= bound`. The terms stand on the side where their weights are positive."""
    terms = list(terms)
    left = [(weight, text) for weight, text in terms if weight > 0]
    right = [(-weight, text) for weight, text in terms if weight < 0]
    times, at_most, at_least = (r"\,", r"\le", r"\ge") if latex else (" * ", "<=", ">=")
    if not left or (right and bound < 0):
        return f"{_sum(right, 0, times)} {at_least} {_sum(left, -bound, times)}"
    return f"{_sum(left, 0, times)} {at_most} {_sum(right, bound, times)}"


def python(expression: Expr, naming: Callable[[frozenset[int] | None], str] | None = None) -> str:
    """The expression in the names of `bnp.plugins`. `naming` gives the text of a set of communities."""
    named = naming or _python_set

    def atom_text(atom: Atom) -> str:
        match atom:
            case Placed("covers", places, others):
                return f"covers({named(places) or None}, {named(others) or None})"
            case Placed("workers" | "leaders" as kind, places):
                return f"{kind}({named(places)})"
            case One():
                return f"based({named(atom.bases)})"
            case Serves(places):
                text = f"serves({named(places) or None})"
            case Visits(places):
                text = f"visits({named(places)})"
            case Edge(one, other):
                text = f"edge({named(frozenset([one]))}, {named(frozenset([other]))})"
            case Rounded() if not isinstance(atom, Reaches):
                parts, constant, divisor = _over_a_divisor(atom, atom_text)
                top = _sum(parts, constant, " * ")
                top = f"({top})" if len(parts) + bool(constant) > 1 and divisor > 1 else top
                text = f"{'ceil' if atom.up else 'floor'}({top}{f' / {divisor}' * (divisor > 1)})"
            case _:
                raise Unwritable(f"{Expr({atom: 1.0})!r} is not a count of staff, routes or visits")
        return text if atom.bases is None else f"{text}.at({named(atom.bases)})"

    return _sum(_exact(expression.summands(), atom_text), fraction(expression.constant), " * ")


def latex(expression: Expr) -> str:
    """An expression that `python` can write, in the symbols of the formulation."""

    def on_a_route(term: Atom) -> str:
        match term:
            case Serves(places):
                text = f"[b_r({_latex_set(places)}) > 0]"
            case Visits(places):
                text = f"b_r({_latex_set(places)})"
            case Edge(one, other):
                text = f"e_r({one}, {other})"
            case Rounded():
                parts, constant, divisor = _over_a_divisor(term, within)
                top = _sum(parts, constant, r"\,")
                inner = rf"\frac{{{top}}}{{{divisor}}}" if divisor > 1 else top
                text = rf"\left\lceil {inner} \right\rceil" if term.up else rf"\left\lfloor {inner} \right\rfloor"
            case _:
                text = ""
        return text

    def within(term: Atom) -> str:
        assert isinstance(term, Term)
        based = "" if term.bases is None else rf"[r \in R({_latex_set(term.bases)})]"
        return based + on_a_route(term) or "1"

    def atom_text(atom: Atom) -> str:
        if isinstance(atom, Placed) and atom.kind == "covers":
            return f"x({_latex_set(atom.places)}, {_latex_set(atom.others)})"
        if isinstance(atom, Placed):
            return f"{_SYMBOLS[atom.kind]}({_latex_set(atom.places)})"
        assert isinstance(atom, Term)
        routes = "r" if atom.bases is None else rf"r \in R({_latex_set(atom.bases)})"
        return rf"\sum_{{{routes}}} {on_a_route(atom)} \lambda_r"

    return _sum(_exact(expression.summands(), atom_text), fraction(expression.constant), r"\,")


def _exact(parts: Iterable[tuple[Atom, float]], text: Callable[[Atom], str]) -> list[tuple[Number, str]]:
    return [(fraction(factor), text(atom)) for atom, factor in parts if factor]


def _over_a_divisor(term: Rounded, text: Callable[[Atom], str]) -> tuple[list[tuple[Number, str]], Number, int]:
    """What a term rounds, as integer parts and an integer constant over one divisor."""
    parts = _exact(term.parts, text)
    constant = fraction(term.constant)
    divisor = math.lcm(constant.denominator, *(factor.denominator for factor, _ in parts))
    return [(factor * divisor, name) for factor, name in parts], constant * divisor, divisor


def _sum(parts: Sequence[tuple[Number, str]], constant: Number, times: str) -> str:
    pieces = [(factor, name if abs(factor) == 1 else f"{abs(factor)}{times}{name}") for factor, name in parts]
    if constant or not pieces:
        pieces.append((constant, str(abs(constant))))
    text = " ".join(f"{'-' if factor < 0 else '+'} {piece}" for factor, piece in pieces)
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _python_set(members: frozenset[int] | None) -> str:
    if members is None:
        return ""
    return str(min(members)) if len(members) == 1 else str(sorted(members))


def _latex_set(members: frozenset[int] | None) -> str:
    if members is None:
        return "V"
    listed = ", ".join(map(str, sorted(members)))
    return listed if len(members) == 1 else rf"\{{{listed}\}}"
