"""The unit of a distance table."""

import re
from pathlib import Path

from bnp.errors import InputError, warn
from bnp.io.importing.spellings import TIME, in_full

KM = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
NAMES = {"km": "km", "m": "metres", "mi": "miles"}
_SPELLINGS = {
    "km": r"kms?|(k|qu)ilomet(er|re|ro)s?",
    "m": r"m$|(?<=in )m|(?<=en )m|met(er|re|ro)s?",
    "mi": r"mi$|miles?|millas|milhas",
    "ft": r"ft$|feet",
    "times": TIME,
    "degrees": r"deg$|degrees|degres|grados|graus",
}
ADVICE = "give --unit km, --unit m or --unit mi"
NO_TIMES = "a plan needs distances, so export those"
_NO_DEGREES = "measure again in a projected system, such as UTM"
_INSTEAD = {"times": NO_TIMES, "degrees": _NO_DEGREES}
_KM_PER_DEGREE = 111


def units_in(text: str) -> set[str]:
    """The units that a heading states. In 'within 50 km' or 'Mile 4', the word is no statement of a unit."""
    text = re.sub(r"(?<![\d.])\d{1,3}(\.\d+)? ?(km|m|miles?)\b|\b(km|mile) \d{1,3}\b", "", text, flags=re.IGNORECASE)
    text = re.sub(r"\bkm ?(/|per |p)(h|hr|hour)\b", "", text, flags=re.IGNORECASE)
    phrases = [in_full(phrase) for phrase in re.split(r"[()\[\],;:]", text)]
    units = {unit for unit, word in _SPELLINGS.items() if any(re.search(rf"\b({word})\b", p) for p in phrases)}
    if units == {"times", "m"} and not re.search("dist|met", text, re.IGNORECASE):
        return {"times"}  # as in 'Time (m)'
    return units - set(_INSTEAD) or units


def stated_unit(headings: list[str], given: str | None, where: str) -> str | None:
    """The unit that `--unit` or the file states. The first heading belongs to the cells; the rest are titles."""
    for rank, heading in enumerate(headings):
        units = units_in(heading)
        if len(units) != 1:
            continue
        unit, said = units.pop(), f"{where}: {heading.strip()!r}"
        if given is None and unit in _INSTEAD:
            raise InputError(f"{said} speaks of {unit}; {_INSTEAD[unit]}, or if these are distances, {ADVICE}")
        if given is not None and unit != given:
            clash = f"{said} says {unit}, but --unit says {given}"
            if rank == 0 and unit not in _INSTEAD:
                raise InputError(f"{clash}; drop the flag or correct the heading")
            warn(f"{clash}, which counts")
        return given or unit
    return given


def final_unit(stated: str | None, path: str, where: str, largest: float, detour: float | None, needed: bool) -> str:
    """The stated unit; else km, said aloud, if nothing speaks against it. `detour` is the numbers per straight km."""
    if detour is not None and 0.5 < detour * _KM_PER_DEGREE < 5:
        raise InputError(f"{where}: beside the communities' positions, these numbers are degrees; {_NO_DEGREES}")
    if stated is not None or not largest:
        return stated or "km"
    in_name = units_in(Path(path).stem)
    if "times" in in_name:
        raise InputError(f"{where}: the file's name speaks of times; {NO_TIMES}, or if these are distances, {ADVICE}")
    if needed or not 1 <= largest < 1000 or in_name - {"km"}:
        degrees = f"; if they are degrees, {_NO_DEGREES}" if largest < 5 else ""
        raise InputError(f"{where}: the table names no unit (its largest distance is {largest:g}); {ADVICE}{degrees}")
    reason = "as the file's name says" if in_name else f"which makes the longest {largest:g} km"
    if detour is not None and detour > 2:
        reason += f", and most {detour:.1f} times the straight line, which is more like minutes"
    warn(
        f"{where}: the table names no unit, and was read as km, {reason}; if that is wrong, give --unit m or --unit mi"
    )
    return "km"
