"""The file of a trace, while it is written."""

import json
import os
import threading
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, BinaryIO

from bnp.errors import InputError, warn
from bnp.io.files import is_stream, system_message
from bnp.model.spelling import compact_json

FORMAT = "lrcp-trace/1"
_REMEMBERED_ROWS = 100_000
"""After so many, the writer forgets which rows it has written, so that a long search does not fill the memory."""
_BLOCK = 2**16


class Writer:
    """It takes events from any thread. A failure to write ends the trace, and not the solve."""

    def __init__(self, path: str, search_id: str) -> None:
        """It adds to the file if that is a trace of the same search, and else begins it anew."""
        self._path = os.fspath(path)
        self._lock = threading.RLock()
        self._numbers: dict[str, int] = {}
        """The number of each row that is in the file, by its text."""
        self._row_count = 0
        try:
            self.continues = not is_stream(path) and _search_id(path) == search_id
            if self.continues:
                _drop_unfinished_line(path)
            self._file: BinaryIO | None = open(path, "ab" if self.continues or is_stream(path) else "wb")  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {system_message(error)}") from None

    def write(self, event: dict[str, Any], flush: bool = True) -> None:
        """With `flush` it goes to the system at once, so a killed process loses nothing that its checkpoint has."""
        self._put(compact_json(event), flush)

    def numbers(self, texts: Iterable[str]) -> dict[str, int]:
        """The number of each of these rows. Those that are not in the file yet are written."""
        with self._lock:
            if len(self._numbers) > _REMEMBERED_ROWS:
                self._numbers = {}
            numbers = self._numbers
            if new := [text for text in dict.fromkeys(texts) if text not in numbers]:
                first = self._row_count
                self._put(f'{{"event":"rows","first":{first},"rows":[{",".join(new)}]}}', flush=False)
                self._row_count += len(new)
                numbers.update(zip(new, range(first, self._row_count)))
            return numbers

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

    def _put(self, line: str, flush: bool) -> None:
        with self._lock:
            if self._file is None:
                return
            try:
                self._file.write(line.encode() + b"\n")
                if flush:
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
