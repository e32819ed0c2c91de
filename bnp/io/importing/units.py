"""The unit of a distance table."""

import re
from pathlib import Path

from bnp.errors import InputError, warn
from bnp.io.importing.text import words

KM = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
_SPELLINGS = {
    "km": r"kms?|kilomet(er|re|ro)s?",
    "m": r"m$|(?<=in )m|met(er|re|ro)s?",
    "mi": r"mi$|miles?",
    "ft": r"ft$|feet",
    "time": r"minutes|mins?$|hours|seconds|durations?|times?$",
}
ADVICE = "give --unit km, --unit m or --unit mi"


def units_in(text: str) -> set[str]:
    """The units that a heading states. In 'within 50 km' or 'Mile 4', the word is no statement of a unit."""
    text = re.sub(r"(?<![\d.])\d{1,3}(\.\d+)? ?(km|m|miles?)\b|\b(km|mile) \d{1,3}\b", "", text, flags=re.IGNORECASE)
    phrases = [words(phrase) for phrase in re.split(r"[()\[\],;:]", text)]
    return {unit for unit, word in _SPELLINGS.items() if any(re.search(rf"\b({word})\b", p) for p in phrases)}


def stated_unit(headings: list[str], given: str | None, where: str) -> str | None:
    """The unit that `--unit` or the file states. The first heading belongs to the cells; the rest are titles."""
    for rank, heading in enumerate(headings):
        units = units_in(heading)
        if len(units) > 1:
            units.discard("time")
        if len(units) != 1:
            continue
        unit = units.pop()
        if given is None and unit == "time":
            raise InputError(f"{where}: {heading.strip()!r} speaks of times; if these are distances, {ADVICE}")
        if given is not None and unit not in (given, "time"):
            clash = f"{where}: {heading.strip()!r} says {unit}, but --unit says {given}"
            if rank == 0:
                raise InputError(f"{clash}; drop the flag or correct the heading")
            warn(f"{clash}, which counts")
        return given or unit
    return given


def assumed_unit(path: str, where: str, largest: float, needs_unit: bool) -> str:
    """Km, said aloud, for a table that states no unit and that nothing speaks against."""
    in_name = units_in(Path(path).stem)
    if needs_unit or largest >= 1000 or 0 < largest < 1 or in_name - {"km"}:
        raise InputError(f"{where}: the table names no unit (its largest distance is {largest:g}); {ADVICE}")
    reason = "as the file's name says" if in_name else f"which makes the longest {largest:g} km"
    warn(
        f"{where}: the table names no unit, and was read as km, {reason}; if that is wrong, give --unit m or --unit mi"
    )
    return "km"
