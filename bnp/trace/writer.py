"""The file of a trace, while it is written."""

import json
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, BinaryIO

from bnp.errors import InputError, warn
from bnp.io.files import is_stream, system_message
from bnp.model.spelling import compact_json

FORMAT = "lrcp-trace/1"
_REMEMBERED_ROWS = 100_000
"""After so many, the writer forgets which rows it has written, so that a long search does not fill the memory."""
_BLOCK = 2**16


class _RowNumbers(dict[str, int]):
    """The number of each row, by its text. A row that it has not met gets the next number."""

    def __init__(self) -> None:
        self._written = 0
        self._new: list[str] = []

    def __missing__(self, text: str) -> int:
        number = self[text] = self._written + len(self._new)
        self._new.append(text)
        return number

    def take_new(self) -> bytes:
        """The line of the rows that it has met since the last call; empty if there are none."""
        if not self._new:
            return b""
        line = f'{{"event":"rows","first":{self._written},"rows":[{",".join(self._new)}]}}\n'
        self._written += len(self._new)
        self._new = []
        if len(self) > _REMEMBERED_ROWS:
            self.clear()
        return line.encode()


class Writer:
    """It takes events from any thread. A failure to write ends the trace, and not the solve."""

    def __init__(self, path: str, search_id: str) -> None:
        """It adds to the file if that is a trace of the same search, and else begins it anew."""
        self._path = os.fspath(path)
        self._lock = threading.RLock()
        self._numbers = _RowNumbers()
        try:
            self.continues = not is_stream(path) and _search_id(path) == search_id
            if self.continues:
                _drop_unfinished_line(path)
            self._file: BinaryIO | None = open(path, "ab" if self.continues or is_stream(path) else "wb")  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {system_message(error)}") from None

    def write(self, event: dict[str, Any]) -> None:
        """An event goes to the system at once, so a killed process loses nothing that its checkpoint has."""
        self._put(compact_json(event) + b"\n")

    def write_with_rows(self, events: Callable[[Mapping[str, int]], Iterable[dict[str, Any]]]) -> None:
        """Write events that name rows, after those of the rows that are new. `events` gets each row's number."""
        with self._lock:
            lines = [compact_json(event) + b"\n" for event in events(self._numbers)]
            self._put(b"".join([self._numbers.take_new(), *lines]))

    def close(self, last: dict[str, Any] | None = None) -> None:
        """Write the last event. A thread that the solve has abandoned adds nothing after it."""
        with self._lock:
            if last is not None:
                self.write(last)
            file = self._file
            self._file = None
            if file is not None:
                with suppress(OSError):
                    file.close()

    def _put(self, lines: bytes) -> None:
        with self._lock:
            if self._file is None:
                return
            try:
                self._file.write(lines)
                self._file.flush()
            except OSError as error:
                self.close()
                warn(f"cannot write {self._path}: {system_message(error)}; the solve goes on")


def _search_id(path: str) -> str | None:
    """That of the trace in this file; None if it holds none."""
    with suppress(FileNotFoundError, ValueError, RecursionError), open(path, "rb") as file:
        if file.read(1) == b"{" and (line := b"{" + file.readline()).endswith(b"\n"):
            head = json.loads(line)
            return head.get("search_id") if head.get("format") == FORMAT else None
    return None


def _drop_unfinished_line(path: str) -> None:
    """Cut the file after its last line end."""
    with open(path, "r+b") as file:
        start = file.seek(0, os.SEEK_END)
        place = -1
        while place < 0 < start:
            start = file.seek(max(start - _BLOCK, 0))
            place = file.read(_BLOCK).rfind(b"\n")
        file.truncate(start + place + 1)
