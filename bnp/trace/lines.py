"""The lines of a trace's file. The long ones are only indexed at first, and are read when they are needed."""

import codecs
import json
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from bnp.errors import InputError
from bnp.io.documents import check_format
from bnp.io.files import FilePath, file_name, system_message
from bnp.trace.writer import FORMAT

_LONG_EVENTS = ("visit", "rows", "routes")
_OPENING = re.compile(
    rb'\{"event":"(?:visit","tree":\d+,"number":\d+|rows","first":\d+|routes","name":"\w+")(?=,.*\}\r?\n)', re.DOTALL
)
"""The start of a long event as the writer puts it, which has the fields that name it."""
_FAULTS = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError, zlib.error)
_OTHER_ENCODINGS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE, b"{\0", b"\0{", b"\0\0\0{")


class Line(NamedTuple):
    """The place of an event in the file."""

    number: int
    start: int
    checksum: int
    """Of a long event's line; else 0."""


class Lines:
    """The file of a trace, which may still grow."""

    def __init__(self, path: FilePath) -> None:
        self.name = file_name(path)
        self._path = os.path.abspath(self.name)

    def __iter__(self) -> Iterator[tuple[Line, dict[str, Any]]]:
        """Each event; of a long one perhaps only the first fields. A last line that was cut off is left out."""
        start = 0
        with self._opened() as file:
            for number, text in enumerate(file, 1):
                opening = _OPENING.match(text)
                event = self._first(text) if number == 1 else _parsed(opening[0] + b"}" if opening else text)
                if event is not None:
                    yield Line(number, start, zlib.crc32(text) if event["event"] in _LONG_EVENTS else 0), event
                elif text.strip(b"\0 \t\r\n") and text.endswith(b"\n"):
                    raise InputError(f"the trace {self.name} is damaged: line {number} is no event")
                start += len(text)
        if not start:
            raise InputError(f"the trace {self.name} is empty")

    def event(self, line: Line) -> dict[str, Any]:
        """All fields of a long event."""
        with self._opened() as file:
            file.seek(line.start)
            text = file.readline()
        if zlib.crc32(text) != line.checksum:
            raise InputError(f"the trace {self.name} has changed since it was read; read it again")
        with self.blaming(line):
            return dict(json.loads(text))

    @contextmanager
    def blaming(self, line: Line | None = None, checks: bool = False) -> Iterator[None]:
        """A context in which a missing or misshapen field is reported as damage to the file.

        With `checks`, an InputError is reported as damage too. Without, it keeps its own message.
        """
        try:
            yield
        except _FAULTS as error:
            if isinstance(error, InputError) and not checks:
                raise
            place = "" if line is None else f" at line {line.number}"
            cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            raise InputError(f"the trace {self.name} is damaged{place} ({cause[:200]})") from None

    def _first(self, text: bytes) -> dict[str, Any]:
        """The event of the first line, which has the format."""
        if text.startswith(_OTHER_ENCODINGS):
            raise InputError(f"{self.name} is not UTF-8 text; save it as UTF-8")
        text = text.removeprefix(codecs.BOM_UTF8)
        event = _parsed(text)
        if event is None or event["event"] != "run":
            is_begun = text.startswith(b'{"format":"lrcp-trace')
            fault = "is cut off within its first line" if is_begun else "is no trace; `bnp solve --trace` writes one"
            raise InputError(f"{self.name} {fault}")
        try:
            check_format(event, FORMAT)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        return event

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            with open(self._path, "rb") as file:
                if not file.seekable():
                    raise InputError(f"a trace must be a file that can be read twice, not {self.name}")
                yield file
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {system_message(error)}") from None


def _parsed(text: bytes) -> dict[str, Any] | None:
    """The event of a line; None if it holds none."""
    try:
        event = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return event if isinstance(event, dict) and "event" in event else None
