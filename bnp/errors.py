"""The errors and warnings that users meet."""

import difflib
import math
import numbers
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bnp.problem.result import Result


class InputError(ValueError):
    """A file, flag or argument is wrong. The message names the cause."""


class InputWarning(UserWarning):
    """The input was accepted, but not quite as given."""


class PluginError(RuntimeError):
    """A plug-in failed. `result` holds the best plan so far, and `__cause__` the plug-in's own exception, if any."""

    def __init__(self, plugin: str, message: str) -> None:
        super().__init__(plugin, message)
        self.plugin, self.message = plugin, message
        self.result: Result | None = None

    def __str__(self) -> str:
        return f"plug-in {self.plugin!r}: {self.message}"


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def shown(value: object) -> str:
    """A user's value, cut short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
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
        raise InputError(f"{field} must be a finite number, not {result}")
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


def identifier(field: str, value: object) -> str:
    """Return an id as text. A whole number stands for its digits."""
    if not isinstance(value, str):
        if isinstance(value, bool) or not isinstance(value, numbers.Integral):
            raise InputError(f"{field} must be text or a whole number, not {shown(value)}")
        return str(value)
    if not value.strip():
        raise InputError(f"{field} must not be empty")
    return text(field, value)
