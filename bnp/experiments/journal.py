"""The JSON Lines file to which each finished run is appended, and from which an experiment resumes."""

import json
import os
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, get_args, get_origin

from bnp.errors import InputError, warn
from bnp.experiments.record import Record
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
    lines = [(number, line.strip("\0 \t\r")) for number, line in enumerate(text.split("\n"), 1)]
    for number, line in lines:
        if not line:
            continue
        try:
            record = _parse(json.loads(line))
            records[record.key] = record
        except (ValueError, TypeError, RecursionError):
            if not (line.startswith(_OPENING) or _OPENING.startswith(line)):
                if not records:
                    raise InputError(f"{path} is no journal of runs (line {number}); give another --output") from None
                warn(f"line {number} of {path} is no run, and is passed over")
            elif number == len(lines):
                warn(f"the last line of {path} was cut off; its run is done again")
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
    values = {}
    for f in fields(Record):
        if f.name in data:
            options = get_args(f.type) if type(None) in get_args(f.type) else (f.type,)
            kinds: list[Any] = [get_origin(option) or option for option in options]
            if not isinstance(data[f.name], (*kinds, int) if float in kinds else tuple(kinds)):
                raise TypeError
            values[f.name] = data[f.name]
    return Record(**values)
