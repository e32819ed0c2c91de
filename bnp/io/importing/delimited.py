"""CSV and its kin."""

import csv
import io
import re
from collections import Counter

from bnp.errors import InputError
from bnp.io.importing.sheets import File, Row, Sheet
from bnp.io.importing.text import decode, tidy


def read_delimited(file: File) -> list[Sheet]:
    path, text = file.path, decode(file.data, file.path, file.encoding)
    lines = ["\n" if line.startswith("```") else line for line in io.StringIO(text, newline=None)]
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\n', lines[0], re.IGNORECASE) if lines else None
    if declared:
        lines[0] = "\n"
    rows: list[Row] = []
    start = 1
    try:
        separator = declared[1] if declared else _separator([line for line in lines if line.strip()][:200])
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > start and _swallows_rows(cells, separator, rows):
                raise InputError(f"{path}, row {start}: a quotation mark opens here and takes in the rows below")
            if any(tidied := [tidy(cell) for cell in cells]):
                rows.append(Row(start, tidied))
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {start}: not a table ({error}); is a quotation mark left open?") from None
    return [Sheet(path, rows, separator=separator)]


def _separator(lines: list[str]) -> str:
    """The mark that splits most lines evenly. Decimal commas split evenly too, so a comma comes after the others."""
    shares = {}
    for mark in "\t;|,":
        widths = Counter(len(cells) for cells in csv.reader(lines, delimiter=mark, skipinitialspace=True))
        split = [count for width, count in widths.items() if width > 1]
        shares[mark] = (sum(split) + max(split, default=0) / 100) / max(1, widths.total())
    best = max(shares.values())
    return next(mark for mark, share in shares.items() if share >= 0.98 * best) if best > 0.3 else " "


def _swallows_rows(cells: list[str], separator: str, above: list[Row]) -> bool:
    """Whether a quoted cell holds what look like further rows of the table."""
    marks = max(1, len(above[-1].cells) - 1) if above else 2
    return any("\n" in cell and cell.count(separator) >= marks + (len(cells) > marks) for cell in cells)
