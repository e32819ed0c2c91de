"""A sheet whose columns have headers: where the header is, and which column is which."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bnp.errors import InputError, shown
from bnp.io.importing.numerals import is_missing, is_number
from bnp.io.importing.sheets import HEAD, Row, Sheet
from bnp.io.importing.spellings import GROUP, in_full
from bnp.io.importing.text import listed, tidy, words

_UNIT = re.compile(
    r"(in )?(|km|m|mi|kilomet\w+|met(er|re)s?|miles?|(decimal )?deg(rees)?|dd|wgs 84|persons|people|inhabitants"
    r"|count|number|no|n|text|string|integer|units?|min(utes)?|s|h)"
)
_ELSE = re.compile(r"#(contact|org|country|region|adm\d)")
"""HXL tags of what a community has or lies in. Their headers may well be 'Name' and 'Code'."""


def best_columns(titles: Sequence[str], spellings: Sequence[str]) -> list[int]:
    """The columns that match the first of `spellings` that any column matches."""
    plain = [in_full(title) for title in titles]
    for spelling in spellings:
        if found := [k for k, title in enumerate(plain) if re.fullmatch(spelling, title)]:
            return found
    return []


def is_tags(row: Row) -> bool:
    """Whether this is a row of HXL tags, such as `#loc +name`."""
    return all(re.fullmatch(r"#[a-z]\w*( ?\+\w+)*", cell, re.IGNORECASE) for cell in row.cells if cell)


def _plain_tag(extra: str) -> str:
    """An HXL tag without the attributes for languages and vocabularies. Every `#loc` but a code is a name."""
    tag = re.sub(r" ?\+[iv]_\w+", "", extra.lower()) if extra.startswith("#") else ""
    if re.match(r"#loc\b", tag) and re.search(r"\+(name|code)\b|^#loc$", tag):
        return "#loc +code" if "+code" in tag else "#loc +name"
    return tag


def is_units(row: Row) -> bool:
    return all(_UNIT.fullmatch(words(cell)) for cell in row.cells)


@dataclass(frozen=True)
class Table:
    """`titles` are the header's cells, `extras` the tags or units below them, `above` the rows over the header."""

    sheet: Sheet
    header: Row
    titles: list[str]
    extras: list[str]
    above: list[Row]
    rows: list[Row]

    def title(self, column: int) -> str:
        return repr(self.titles[column]) if self.titles[column] else f"column {column + 1}"

    def error(self, cause: str) -> InputError:
        return self.sheet.error(self.header, cause)

    def cells(self, column: int) -> list[str]:
        return [row.at(column) for row in self.rows]

    def matching(self, spellings: Sequence[str]) -> list[int]:
        """The columns, not empty, that are spelt in the first of these ways that any is. An HXL tag beats a header."""
        filled = [any(row.at(k) for row in self.rows) for k in range(len(self.titles))]
        tags = [_plain_tag(extra) if used else "" for extra, used in zip(self.extras, filled)]
        titles = [t if used and not _ELSE.match(tag) else "" for t, used, tag in zip(self.titles, filled, tags)]
        for spelling in spellings:
            titled, tagged = (best_columns(texts, [spelling]) for texts in (titles, tags))
            if titled or tagged:
                return [k for k in titled if k in tagged] or tagged or titled
        return []

    def named(self, name: str, flag: str) -> int:
        """The column that a flag names, by its header or its number."""
        found = [k for k, title in enumerate(self.titles) if title == tidy(name)]
        found = found or [k for k, title in enumerate(self.titles) if words(title) == words(name) != ""]
        if len(found) > 1:
            raise self.error(f"columns {listed(str(k + 1) for k in found)} are all {shown(name)}; give {flag} a number")
        if found:
            return found[0]
        if re.fullmatch("[0-9]{1,5}", name) and 1 <= int(name) <= len(self.titles):
            return int(name) - 1
        raise self.error(f"{flag} {shown(name)} is none of the columns: {self.choices()}")

    def only(self, found: Sequence[int], what: str, flag: str) -> int:
        """The one column of `found`; else an error that asks for `flag`."""
        if not found:
            raise self.error(f"cannot tell which column holds the {what}; name one of {self.choices()} with {flag}")
        if len(found) > 1:
            raise self.error(f"the {what} may be in {listed(map(self.title, found))}; choose one with {flag}")
        return found[0]

    def choices(self) -> str:
        return listed((shown(title) for title in self.titles if title), 20)


def find_table(sheet: Sheet, score: Callable[[Row], int]) -> Table:
    """The table under the row that scores best as a header."""
    top = sheet.rows[:HEAD]
    scores = [(score(row), sum(map(bool, row.cells))) for row in top]
    start = scores.index(max(scores)) if top[0].number else 0
    if start and is_tags(top[start]) and scores[start - 1][1] >= scores[start][1]:
        start -= 1
    header, rows = top[start], sheet.rows[start + 1 :]
    width = len(header.cells) if sheet.separator else max(len(row.cells) for row in sheet.rows)
    titles = [header.at(k) for k in range(width)]
    if start and sum(map(bool, top[start - 1].cells)) > 1:
        grouped = _joined([top[start - 1].at(k) for k in range(width)], titles)
        titles = [g if words(t) == "total" and re.search(GROUP, words(g)) else t for t, g in zip(titles, grouped)]
    extras = [""] * width
    while rows:
        if is_tags(rows[0]) or is_units(rows[0]):
            extras = [f"{extra} {rows[0].at(k)}".strip() for k, extra in enumerate(extras)]
        elif _is_second_level(rows[0], titles):
            titles = _joined(titles, [rows[0].at(k) for k in range(width)])
        else:
            break
        rows = rows[1:]
    rows = [row for row in rows if row.cells != header.cells and not (row.at(0).startswith("# ") and is_remark(row))]
    while rows and header.number and is_remark(rows[-1]):
        rows.pop()
    if not rows:
        raise sheet.error(header, "there are no rows of data below the header")
    for row in rows:
        if any(row.cells[width:]):
            cause = f"it has more cells than the header in row {header.number}"
            raise sheet.error(row, f"{cause}; put quotes around any value that holds {sheet.separator!r}")
    return Table(sheet, header, titles, extras, top[:start], rows)


def is_remark(row: Row) -> bool:
    """Whether this is a comment or footnote."""
    first = next(cell for cell in row.cells if cell)
    if any(map(is_number, row.cells)):
        return False
    opening = re.match(r"# |\*|//|(sources?|notes?|n\.?b\.?|fuente|fonte) ?:", first, re.IGNORECASE)
    return bool(opening) or (sum(map(bool, row.cells)) == 1 and (": " in first or first.count(" ") >= 5))


def _is_second_level(row: Row, titles: list[str]) -> bool:
    """Whether the row divides merged headers, as 'Male, Female, Total' does under 'Population'."""
    divides = any(row.at(k) and not title for k, title in enumerate(titles) if k)
    text = all(
        not cell or re.fullmatch(r"(19|20)\d\d", cell) or not (is_number(cell) or is_missing(cell))
        for cell in row.cells[1:]
    )
    return divides and text and not row.at(0)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    titles, group = [], ""
    for top, below in zip(upper, lower):
        group = top or group
        titles.append(f"{group} {below}".strip() if below else top)
    return titles
