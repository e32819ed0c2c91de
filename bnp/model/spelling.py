"""Inequalities as JSON text, which any process or later release can read back exactly.

A route function is code, and so has no such text.
"""

import json
from collections.abc import Callable, Iterable
from typing import Any

import orjson

from bnp.model.expression import Atom, Expr, Hours, Inequality, Own, Placed
from pricing.routes import Route
from pricing.terms import Edge, Km, One, Reaches, Rounded, Same, Serves, Term, Visits

_TERMS: dict[str, type[Term]] = {
    "based": One, "km": Km, "hours": Hours, "visits": Visits, "serves": Serves, "edge": Edge, "uses": Same,
    "rounded": Rounded, "reaches": Reaches,
}  # fmt: skip
_NAMES = {kind: name for name, kind in _TERMS.items()}
_PLACED = ("workers", "leaders", "covers", "cost")


class IsCode(Exception):
    """The sign that an inequality holds a route function."""


def compact_json(value: Any) -> bytes:
    """JSON in ASCII and without spaces, of a value whose numbers are finite. It takes NumPy's arrays and numbers.

    orjson is several times quicker, but escapes no letter and takes no integer beyond 64 bits.
    """
    try:
        text = orjson.dumps(value, _plain, orjson.OPT_SERIALIZE_NUMPY)
    except orjson.JSONEncodeError:
        text = None
    if text is not None and text.isascii():
        return text
    return json.dumps(value, default=_plain, separators=(",", ":")).encode()


def _plain(array: Any) -> Any:
    return array.tolist()


def _refuse(term: Term) -> list[Any]:
    raise IsCode


def spell(inequality: Inequality, owner: str) -> str:
    """The text `[owner, sense, bound, season, constant, summands]`. Raises IsCode if there is none."""
    left = inequality.expression
    parts = summands(left.summands())
    return compact_json([owner, inequality.sense, inequality.bound, inequality.season, left.constant, parts]).decode()


def read(text: str) -> tuple[Inequality, str]:
    """The inequality of a text, and its owner."""
    owner, sense, bound, season, constant, parts = json.loads(text)
    left = Expr({_atom(*atom): factor for factor, *atom in parts}, constant)
    return Inequality(left, sense, bound, season=season), owner


def summands(parts: Iterable[tuple[Atom, float]], of_code: Callable[[Any], list[Any]] = _refuse) -> list[list[Any]]:
    """Each summand as `[factor, kind, ...]`. `of_code` says what stands for a route function."""
    return [[factor, *_fields(atom, of_code)] for atom, factor in parts]


def _fields(atom: Atom, of_code: Callable[[Any], list[Any]]) -> list[Any]:
    if isinstance(atom, Own):
        return ["variable", *atom]
    if isinstance(atom, Placed):
        return [atom.kind, _listed(atom.places), _listed(atom.others)]
    if type(atom) not in _NAMES:
        return of_code(atom)
    head = [_NAMES[type(atom)], _listed(atom.bases)]
    match atom:
        case Visits(places):
            return [*head, _listed(places)]
        case Edge(one, other):
            return [*head, one, other]
        case Same(route, in_order):
            return [*head, *route, in_order]
        case Rounded(parts, constant, up):
            return [*head, summands(parts, of_code), constant, up]
    return head


def _atom(name: str, *fields: Any) -> Any:
    if name == "variable":
        return Own(*fields)
    if name in _PLACED:
        return Placed(name, *map(_set, fields))
    kind: Any = _TERMS[name]
    bases, *rest = fields
    if issubclass(kind, Visits):
        rest = [_set(*rest)]
    elif kind is Same:
        stops, visits, km, in_order = rest
        rest = [Route(tuple(stops), tuple(visits), km), in_order]
    elif issubclass(kind, Rounded):
        rest[0] = tuple((_atom(*term), factor) for factor, *term in rest[0])
    return kind(*rest, bases=_set(bases))


def _listed(members: frozenset[int] | None) -> list[int] | None:
    return None if members is None else sorted(members)


def _set(members: list[int] | None) -> frozenset[int] | None:
    return None if members is None else frozenset(members)
