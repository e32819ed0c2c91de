"""Tables as files."""

import os
from collections.abc import Sequence
from pathlib import Path

from bnp.errors import InputError
from bnp.io.files import write_atomically
from bnp.text.escaping import spreadsheet_file
from bnp.text.tables import Table

FORMATS = {".csv": "csv", ".md": "markdown", ".tex": "latex"}


def check_export(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix asks for; InputError if there is none."""
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"cannot tell the table format of {path}: end its name in .csv, .md or .tex")
    return FORMATS[suffix]


def export(tables: Table | Sequence[Table], path: str | os.PathLike[str]) -> None:
    """Write tables to one .csv, .md or .tex file. In CSV, each of several tables stands under its title."""
    kind = check_export(path)
    tables = [tables] if isinstance(tables, Table) else list(tables)
    parts = [getattr(table, kind)() for table in tables]
    if kind == "csv" and len(tables) > 1:
        parts = [Table("", [table.title], []).csv() + part for table, part in zip(tables, parts)]
    text = "\n".join(parts)
    write_atomically(path, spreadsheet_file(text) if kind == "csv" else text)
