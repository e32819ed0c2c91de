"""Numbers as people write them. A column is read as a whole, with one decimal mark."""

import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Literal

from bnp.errors import InputError, shown
from bnp.io.importing.text import tidy

Kind = Literal["people", "km", "metres"]

_MISSING = re.compile(
    r"[-–—.?x]*|n\.?/?a\.?|#n/a|nan|<?null>?|none|\[ ?\]|point empty|\+?inf(inity)?|∞|no (road|route|data)", re.I
)
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}([{group} '’])(?:\d{{2}}\1)*\d{{3}}(?:\1\d{{3}})*|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_ANGLE = re.compile(
    r"([NSEW]?) ?(-?)([\d.]+) ?[°o]? ?(?:([\d.]+) ?['’′] ?(?:([\d.]+) ?(?:[\"”]|['’′]{2}))?)? ?([NSEW]?)"
)


class Stored(str):
    """A cell that its file stores as a number, so that it has only one reading."""


def cell_of(value: object) -> str:
    """A value of a workbook, a layer or a data frame, as text."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return "" if value is None else tidy(str(value))
    if not math.isfinite(value):
        return ""
    return Stored(round(value) if value % 1 == 0 else value)


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def parse(cell: str, mark: str) -> float | None:
    """The finite number that a cell holds if `mark` is the decimal mark."""
    if isinstance(cell, Stored):
        return float(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").replace("٫", mark)
    if cell.endswith("-") or (cell.startswith("(") and cell.endswith(")")):
        cell = "-" + (cell[:-1] if cell.endswith("-") else cell[1:-1])
    form = _FORMS[mark].fullmatch(cell)
    if form is None or (form[1] and "e" in cell.lower()):
        return None
    value = float((cell.replace(form[1], "") if form[1] else cell).replace(mark, "."))
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def angle(cell: str) -> float | None:
    """Degrees, from a number or from forms such as 10.62°W and 6°24'36"N."""
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace(",", ".")
    form = _ANGLE.fullmatch(text)
    if form is None:
        return parse(text, ".") if text.count(".") <= 1 else None
    parts = [parse(part or "0", ".") if (part or "").count(".") <= 1 else None for part in form.groups()[2:5]]
    degrees, minutes, seconds = parts
    if degrees is None or minutes is None or seconds is None or max(minutes, seconds) > 60:
        return None
    return (-1 if form[2] or {form[1], form[6]} & {"S", "W"} else 1) * (degrees + minutes / 60 + seconds / 3600)


def read_numbers(
    cells: Sequence[str],
    where: Callable[[int], str],
    kind: Kind,
    decimal: str | None,
    flag: str,
    notes: list[str],
    hint: str = "",
) -> list[float]:
    """The numbers in `cells`. `hint` is the decimal mark that the rest of the file suggests, if any."""
    readings: dict[str, list[float]] = {}
    failures = []
    for mark in {"point": ".", "comma": ",", None: ".,"}[decimal]:
        values: list[float] = []
        for cell in cells:
            if (value := parse(cell, mark)) is None:
                failures.append(len(values))
                break
            values.append(value)
        else:
            readings[mark] = values
    if not readings:
        k = max(failures)
        cause = "is not a number"
        if is_number(cells[k]):
            cause = f"does not fit {flag} {decimal}" if decimal else "has another decimal mark than the cells before it"
        raise InputError(f"{where(k)}: {shown(cells[k])} {cause}")
    if len(readings) == 1 or readings["."] == readings[","]:
        return next(iter(readings.values()))
    point, comma = readings["."], readings[","]
    doubtful = [k for k in range(len(cells)) if point[k] != comma[k]]
    clear = [abs(a) for a, b in zip(point, comma) if a == b != 0]
    k = doubtful[0]
    marks = {"." if "." in cells[j] else "," for j in doubtful}
    chosen = (
        _likely_mark(marks.pop(), kind, [min(point[j], comma[j]) for j in doubtful], clear, hint)
        if len(marks) == 1
        else None
    )
    if chosen is None:
        raise InputError(
            f"{where(k)}: {shown(cells[k])} may be {point[k]:g} or {comma[k]:g}; "
            f"give {flag} point for the first, or {flag} comma for the second"
        )
    notes.append(f"{where(k)}: read {shown(cells[k])} as {readings[chosen][k]:g}, and others alike ({flag} sets this)")
    return readings[chosen]


def _likely_mark(seen: str, kind: Kind, doubtful: list[float], clear: list[float], hint: str) -> str | None:
    """The decimal mark, when every `seen` mark in a column has three digits after it; None if both are credible."""
    other = "," if seen == "." else "."
    if kind == "km":  # else most places would lie thousands of km apart
        fits = len(doubtful) > len(clear) and max(clear, default=0) <= max(100, *doubtful)
        return seen if fits else None
    if any(value >= 1000 for value in clear):  # so thousands are not grouped here
        return None
    if hint == seen:
        return None
    return other if hint == other or clear else None
