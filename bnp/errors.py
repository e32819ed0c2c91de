"""The errors and warnings that users meet."""

import math
import numbers
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class InputError(ValueError):
    """A file, flag or argument is wrong. The message names the cause."""


class OptionError(InputError):
    """A plug-in refuses the value of one of its options."""


class InputWarning(UserWarning):
    """The input was accepted, but not quite as given."""


class PluginError(RuntimeError):
    """A plug-in failed. `result` is the `Result` so far, and `__cause__` the plug-in's own exception, if any."""

    def __init__(self, plugin: str, message: str) -> None:
        super().__init__(plugin, message)
        self.plugin, self.message = plugin, message
        self.result: Any = None

    def __str__(self) -> str:
        return f"plug-in {self.plugin!r}: {self.message}"


_RECORDS: ContextVar[tuple[list[str], ...]] = ContextVar("records", default=())


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """What this thread passes to `warn` meanwhile, whatever the filters of `warnings` do with it."""
    record: list[str] = []
    before = _RECORDS.set((*_RECORDS.get(), record))
    try:
        yield record
    finally:
        _RECORDS.reset(before)


_SUBJECT = ContextVar("subject", default="")


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Say what the warnings and the InputError that arise inside are about."""
    before = _SUBJECT.set(f"{_SUBJECT.get()}{subject}: ")
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
    finally:
        _SUBJECT.reset(before)


def warn(message: str) -> None:
    """Issue an InputWarning, at the first line outside this package."""
    message = _SUBJECT.get() + message
    for record in _RECORDS.get():
        record.append(message)
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "bnp":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)


def shown(value: object) -> str:
    """A user's value, cut short enough for a message."""
    if isinstance(value, list | tuple):
        value = value[:30]
    try:
        spelt = repr(value)
    except (RecursionError, ValueError):  # nested too deeply, or too many digits
        spelt = f"a huge {type(value).__name__}"
    return spelt if len(spelt) <= 60 else spelt[:57] + "..."


def listed(values: Sequence[object]) -> str:
    """The first few of a user's values, for a message."""
    return ", ".join(map(shown, values[:5])) + (f" and {len(values) - 5} more" if len(values) > 5 else "")


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    import difflib

    choices = sorted(known)
    near = difflib.get_close_matches(str(name), choices, n=1, cutoff=0.5)
    hint = f"did you mean {near[0]!r}?" if near else f"choose from: {', '.join(choices[:30]) or 'none'}"
    return InputError(f"unknown {kind} {shown(name)}; {hint}")


def number(field: str, value: object, low: float = 0, high: float = math.inf, *, above: bool = False) -> float:
    """Return a finite number in [low, high], or in (low, high] with `above`; else raise InputError."""
    if isinstance(value, bool) or not isinstance(value, float | int | numbers.Real):
        raise InputError(f"{field} must be a number, not {shown(value)}")
    try:
        result = float(value)
    except OverflowError:
        raise InputError(f"{field} is too large") from None
    if not math.isfinite(result):
        raise InputError(f"{field} must be a finite number, not {'NaN' if math.isnan(result) else result}")
    if result < low or (above and result == low):
        raise InputError(f"{field} must be {'above' if above else 'at least'} {low:g}, not {result:.12g}")
    if result > high:
        raise InputError(f"{field} must be at most {high:g}, not {result:.12g}")
    return result


def whole(field: str, value: object, low: float = 0, high: float = math.inf) -> int:
    """Return a whole number in [low, high]; else raise InputError."""
    result = number(field, value, low, high)
    if not result.is_integer():
        raise InputError(f"{field} must be a whole number, not {result:.12g}")
    return int(result)


def truth(field: str, value: object) -> bool:
    """Return True or False, which NumPy's may stand for; else raise InputError."""
    if type(value).__name__ not in ("bool", "bool_"):
        raise InputError(f"{field} must be true or false, not {shown(value)}")
    return bool(value)


def text(field: str, value: object) -> str:
    """Return a string that can be written as UTF-8; else raise InputError."""
    if not isinstance(value, str):
        raise InputError(f"{field} must be text, not {shown(value)}")
    if not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            raise InputError(f"{field} holds a broken Unicode character: {shown(value)}") from None
    return str(value)


def items(field: str, value: Any, kind: type = object) -> tuple[Any, ...]:
    """Return the members of a list, an array or the like, each a `kind`; else raise InputError."""
    try:
        members = None if isinstance(value, str | bytes | Mapping | set) else iter(value)
    except TypeError:
        members = None
    if members is None:
        raise InputError(f"{field} must be a list, not {shown(value)}")
    found = tuple(members)
    for member in found if kind is not object else ():
        if not isinstance(member, kind):
            raise InputError(f"{field} must hold {kind.__name__} objects, not {shown(member)}")
    return found


def identifier(field: str, value: object) -> str:
    """Return an id as text. A whole number stands for its digits."""
    if not isinstance(value, str):
        if isinstance(value, bool) or not isinstance(value, numbers.Integral):
            raise InputError(f"{field} must be text or a whole number, not {shown(value)}")
        return str(value)
    if not value.strip():
        raise InputError(f"{field} must not be empty")
    return text(field, value)
