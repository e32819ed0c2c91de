"""Strict JSON, and the shapes that both file formats are made of."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from bnp.errors import InputError, shown


def parse(source: str) -> Any:
    """The value of a JSON text. A key that appears twice is refused, since one of its values would be lost."""
    if not source or source.isspace():
        raise InputError("the file is empty")
    try:
        if len(source) < 2**24:
            return json.loads(source, object_pairs_hook=_unique)
        # Hooks in Python let other threads run meanwhile, so a huge file cannot outlast a time limit.
        return json.loads(source, object_pairs_hook=_unique, parse_float=lambda x: float(x), parse_int=lambda x: int(x))
    except json.JSONDecodeError as error:
        if error.pos >= len(source.rstrip()) or error.msg.startswith("Unterminated string"):
            raise InputError(f"not valid JSON: the file is cut off at line {error.lineno}") from None
        near = shown(source[error.pos : error.pos + 20])
        raise InputError(f"not valid JSON at line {error.lineno}, column {error.colno}, {near}: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        twin = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shown(twin)} appears twice in one object")
    return found


def render(document: Mapping[str, Any], *, ascii_only: bool = False) -> str:
    """Strict JSON, with a line for each community, road, row of distances or leader."""
    line = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False).encode

    def block(value: Any, indent: str) -> str:
        inner = indent + " "
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(inner + line(item) for item in value) + f"\n{indent}]"
        if isinstance(value, dict) and any(isinstance(item, dict | list) for item in value.values()):
            rows = (f"{inner}{line(key)}: {block(item, inner)}" for key, item in value.items())
            return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
        return line(value)

    return block(dict(document), "") + "\n"


def finite(number: float) -> float | None:
    """A number as JSON can hold it: null for an infinite one."""
    return number if math.isfinite(number) else None


def check_format(document: Any, expected: str, *later: str) -> None:
    """Refuse anything but an object whose `format` is the `expected` one, or one of its `later` versions."""
    newest = (expected, *later)[-1]
    family, _, version = newest.partition("/")
    if not isinstance(document, Mapping):
        raise InputError(f"the file must hold a JSON object with the format {expected!r}, not {shown(document)}")
    found = document.get("format")
    if found is None:
        raise InputError(f"the field 'format' is missing; it must be {expected!r}")
    if found in (expected, *later):
        return
    kind, _, release = str(found).partition("/") if isinstance(found, str) else ("", "", "")
    if kind == family and release.isdecimal() and len(release) < 9 and int(release) > int(version):
        raise InputError(f"format {shown(found)} is newer than this release reads ({newest!r}); upgrade bnp")
    hint = {"lrcp-instance": ": this is an instance file", "lrcp-result": ": this is a result file"}
    raise InputError(f"format must be {expected!r}, not {shown(found)}{hint.get(kind, '') if kind != family else ''}")


def record(field: str, value: Any, *required: str) -> Mapping[str, Any]:
    """An object that has the `required` fields."""
    if not isinstance(value, dict | Mapping):
        raise InputError(f"{field} must be an object, not {shown(value)}")
    for name in required:
        if name not in value:
            raise InputError(f"{field} lacks the field {name!r}")
    return value


def optional(source: Mapping[str, Any], name: str, default: Any) -> Any:
    """A field that may be missing or null."""
    value = source.get(name)
    return default if value is None else value


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where an InputError arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
