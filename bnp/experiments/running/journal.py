"""The JSON Lines file to which each finished run is appended, and from which an experiment resumes."""

import json
import os
import re
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, get_args, get_origin

from bnp.errors import InputError, warn
from bnp.experiments.design.record import Record
from bnp.io.files import decode

FORMAT = "lrcp-run/1"
_OPENING = json.dumps({"format": FORMAT})[:-1]


def load(path: Path) -> dict[str, Record]:
    """The latest record for each key. A line that was cut off is passed over; a file of anything else is refused."""
    try:
        text = decode(path.read_bytes())
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path} is no journal of runs: {error}") from None
    records = {}
    for number, padded in enumerate(re.split(r"\r\n?|\n", text), 1):
        if not (line := padded.strip("\0 \t")):  # A power cut can leave zero bytes.
            continue
        try:
            record = _parse(json.loads(line))
            records[record.key] = record
        except (ValueError, TypeError, RecursionError):
            begun = line.startswith(_OPENING) or _OPENING.startswith(line)
            if not begun and not records:
                raise InputError(f"{path} is no journal of runs (line {number}); give another --output") from None
            fault = "was cut off" if begun and line.count("{") > line.count("}") else "cannot be read as a run"
            warn(f"line {number} of {path} {fault}, and is passed over")
    if records and path.read_bytes()[:4].count(0):
        raise InputError(f"{path} was saved as UTF-16; save it as UTF-8 so that runs can be added to it")
    return records


def append(path: Path, record: Record) -> None:
    """Add a line, and return once it is on the disk."""
    line = json.dumps({"format": FORMAT, **asdict(record)}).encode() + b"\n"
    try:
        with path.open("a+b") as file:
            if file.tell():
                file.seek(-1, os.SEEK_END)
                line = line if file.read(1) == b"\n" else b"\n" + line
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"cannot add to {path}: {error.strerror}; the runs already in it are kept") from None


def _parse(data: Any) -> Record:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise ValueError
    values: dict[str, Any] = {}
    for f in fields(Record):
        if f.name in data:
            options = get_args(f.type) if type(None) in get_args(f.type) else (f.type,)
            kinds: list[Any] = [get_origin(option) or option for option in options]
            value = data[f.name]
            if int in kinds and isinstance(value, float) and value.is_integer():
                value = int(value)
            if not isinstance(value, (*kinds, int) if float in kinds else tuple(kinds)):
                raise TypeError
            values[f.name] = value
    return Record(**values)
