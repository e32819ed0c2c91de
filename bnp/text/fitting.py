"""Fits a table to a terminal's width, or to a page of LaTeX's class `article`."""

import textwrap
from collections.abc import Sequence

from bnp.text.escaping import latex_text

_NORMAL, _SMALL, _CELL, _LINES = 62, 86, 22, 40
"""The characters in a line of normal and of small type, those in a line of one cell, and the lines on a page."""


def blocks(widths: list[int], leading: int, room: int | None) -> list[list[int]]:
    """Groups of columns that fit the room. Each repeats the leading columns, which name the rows."""
    if room is None:
        return [list(range(len(widths)))]
    keys = list(range(min(leading, len(widths))))
    groups = [list(keys)]
    for k in range(len(keys), len(widths)):
        if len(groups[-1]) > len(keys) and sum(widths[j] + 2 for j in groups[-1]) + widths[k] > room:
            groups.append(list(keys))
        groups[-1].append(k)
    return groups


def latex_tables(
    title: str, columns: Sequence[str], rows: list[list[str]], right: list[bool], keys: int, note: str
) -> str:
    """A wide table gets small type and wrapped cells. What still does not fit goes on in further tables."""
    lines = [list(columns), *rows]
    small = sum(max(map(len, cells)) + 2 for cells in zip(*lines)) > _NORMAL
    widths = [max(*map(len, [*name.replace("_", "_ ").split(), "-", *cells]), 1) for name, *cells in zip(*lines)]
    widths = [min(width, _CELL) for width in widths] if small else [_NORMAL] * len(columns)
    header, *body = ([_wrapped(text, width) for text, width in zip(line, widths)] for line in lines)
    pages, used = [list[list[list[str]]]()], 0
    for row in body:
        if (used := used + max(map(len, row))) > _LINES and pages[-1]:
            pages, used = [*pages, []], max(map(len, row))
        pages[-1].append(row)
    parts = [(block, page) for block in blocks(widths, keys, _SMALL if small else None) for page in pages]

    text = []
    for number, (block, page) in enumerate(parts):
        head, *cells = (" & ".join(_cell(row[k], right[k]) for k in block) + r" \\" for row in (header, *page))
        text += [r"\begin{table}", r"\centering", rf"\caption{{{latex_text(title)}{' (continued)' * bool(number)}}}"]
        text += [r"\footnotesize\setlength{\tabcolsep}{3pt}"] * small
        text += [rf"\begin{{tabular}}{{{''.join('lr'[right[k]] for k in block)}}}", r"\toprule", head, r"\midrule"]
        text += [*cells, r"\bottomrule", r"\end{tabular}"]
        if note and number == len(parts) - 1:
            text.append(rf"\par\smallskip{{\footnotesize {latex_text(note)}}}")
        text += [r"\end{table}"] + [r"\clearpage"] * (len(pages) > 1)  # LaTeX holds only so many tables at once
    return "\n".join([*text, ""])


def _wrapped(text: str, width: int) -> list[str]:
    if len(text) <= width:
        return [text]
    return [line.replace("_ ", "_") for line in textwrap.wrap(text.replace("_", "_ "), width)] or [""]


def _cell(lines: list[str], right: bool) -> str:
    if len(lines) == 1:
        return latex_text(lines[0])
    return rf"\begin{{tabular}}[t]{{@{{}}{'lr'[right]}@{{}}}}" + r"\\".join(map(latex_text, lines)) + r"\end{tabular}"
