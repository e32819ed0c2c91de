"""A table for the terminal, a spreadsheet, a Markdown page or a LaTeX paper."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

from bnp.text.escaping import is_number, markdown_text, printable, spreadsheet_text
from bnp.text.figures import percent_up, rounded_down
from bnp.text.fitting import blocks, latex_tables

if TYPE_CHECKING:
    from rich.console import Console


_CSV_DIGITS = 12
_FIGURE = re.compile(r"[<>≤≥]?\s?[-+]?\d[\d,./]*\s?(%|s|x|km|h)?\s?[*†]?|[-–]?")


@dataclass(frozen=True)
class Figure:
    """A number as it is shown, perhaps with a mark. CSV gets the number itself."""

    value: float
    text: str

    def __str__(self) -> str:
        return self.text


def figure(value: float | None, decimals: int | None = None, *, marked: bool = False) -> Figure | None:
    if value is None:
        return None
    return Figure(value, (f"{value:.12g}" if decimals is None else f"{value:z.{decimals}f}") + "*" * marked)


def percent(share: float | None, decimals: int, *, marked: bool = False) -> Figure | None:
    return figure(None if share is None else 100 * share, decimals, marked=marked)


def bound_figure(bound: float | None, decimals: int) -> Figure | None:
    """A lower bound, rounded down as it is shown and at the last digit of a CSV file."""
    if bound is None:
        return None
    places = _CSV_DIGITS - 1 - Decimal(bound).adjusted()
    return Figure(rounded_down(bound, places), f"{rounded_down(bound, decimals):z.{decimals}f}")


def gap_figure(gap: float | None, decimals: int) -> Figure | None:
    """A gap in percent, rounded up likewise."""
    if gap is None:
        return None
    return Figure(percent_up(gap, _CSV_DIGITS - 3), f"{percent_up(gap, decimals):.{decimals}f}")


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers, figures or None (empty). A float shows two decimals, and all its digits in CSV."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    keys: int = 1
    """How many of the first columns name the rows."""

    def show(self, console: "Console") -> None:
        """Print the table. One that is too wide goes on below, so that no figure is ever cut."""
        from rich.cells import cell_len
        from rich.text import Text

        lines = [[printable(name) for name in self.columns], *self._texts()]
        widths = [max(cell_len(line[k]) for line in lines) for k in range(len(self.columns))]
        right = self._numeric()
        console.print(Text(printable(self.title), "bold"))
        for block in blocks(widths, self.keys, console.width if console.is_terminal else None):
            for n, line in enumerate(lines):
                pads = {k: " " * (widths[k] - cell_len(line[k])) for k in block}
                text = "  ".join(pads[k] + line[k] if right[k] else line[k] + pads[k] for k in block)
                console.print(Text(text.rstrip(), "" if n else "cyan"), soft_wrap=True)
                if n == 0:
                    rule = "-" if console.options.ascii_only else "─"
                    console.print(Text("  ".join(rule * widths[k] for k in block), "dim"), soft_wrap=True)
            console.print()
        if self.note:
            console.print(Text(printable(self.note), "dim"), end="\n\n")

    def csv(self) -> str:
        """The header and the rows, with no title or note."""
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        for row in (self.columns, *self.rows):
            writer.writerow(map(_spreadsheet, row))
        return buffer.getvalue()

    def markdown(self) -> str:
        rule = ["---:" if right else "---" for right in self._numeric()]
        rows = [map(markdown_text, self.columns), rule, *(map(markdown_text, row) for row in self._texts())]
        body = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        parts = [self.title and f"**{markdown_text(self.title)}**", body, markdown_text(self.note)]
        return "\n\n".join(filter(None, parts)) + "\n"

    def latex(self) -> str:
        """`table` environments. They need the package booktabs."""
        return latex_tables(self.title, self.columns, self._texts(), self._numeric(), self.keys, self.note)

    def _texts(self) -> list[list[str]]:
        return [[_text(cell) for cell in row] for row in self.rows]

    def _numeric(self) -> list[bool]:
        rows = self._texts()
        return [all(_FIGURE.fullmatch(row[k]) for row in rows) for k in range(len(self.columns))]


def _text(cell: object) -> str:
    if cell is None:
        return ""
    return f"{cell:z.2f}" if isinstance(cell, float) else printable(str(cell))


def _spreadsheet(cell: object) -> str:
    value = cell.value if isinstance(cell, Figure) else cell
    text = f"{value:z.{_CSV_DIGITS}g}" if isinstance(value, float) else "" if value is None else str(value)
    return text if is_number(text) else spreadsheet_text(text)
