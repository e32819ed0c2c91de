"""The sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from bnp.errors import InputError
from bnp.io.importing.numerals import Stored
from bnp.io.importing.text import tidy

MOST_BYTES = 2**30
"""The most that an archive may unpack to."""


def read_workbook(data: bytes, path: str) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet, with the last computed value of each formula."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise ValueError("it unpacks to more than 1 GB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return {sheet.title: _rows(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path} cannot be read as an xlsx workbook ({error}); save it as .xlsx or CSV") from None


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # some programs state too small a range, which would hide rows
    return [[_text(cell) for cell in cells] for cells in sheet.iter_rows()]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    if float(value).is_integer():
        padded = re.fullmatch("0+", cell.number_format or "")  # the id 007 is often a 7 that is shown so
        return Stored(str(int(value)).zfill(len(padded[0]) if padded else 0))
    return Stored(repr(value))
