"""The sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from typing import Any, NoReturn

import openpyxl

from bnp.errors import InputError
from bnp.io.importing.numerals import Stored, cell_of
from bnp.io.importing.sheets import File, Row, Sheet

MOST_BYTES = 2**30
"""The most that an archive may unpack to."""


def refuse_old(file: File) -> NoReturn:
    raise InputError(f"{file.path} is an old (.xls) or password-protected workbook; save it as plain .xlsx or as CSV")


def read_workbook(file: File) -> list[Sheet]:
    """Each visible sheet, with the last computed value of each formula."""
    path, data, _ = file
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise ValueError("it unpacks to more than 1 GB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [Sheet(f"{path}, sheet {sheet.title!r}", _rows(sheet), sheet.title) for sheet in visible]
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path} cannot be read as an xlsx workbook ({error}); save it as .xlsx or CSV") from None


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs state too small a range, which would hide rows
    rows = (Row(k, [_text(cell) for cell in cells]) for k, cells in enumerate(sheet.iter_rows(), 1))
    return [row for row in rows if any(row.cells)]


def _text(cell: Any) -> str:
    text = cell_of(cell.value)
    if isinstance(text, Stored) and re.fullmatch("0+", cell.number_format or ""):
        return Stored(text.zfill(len(cell.number_format))) if text.isdecimal() else text  # the id 007 may be a 7
    return text
