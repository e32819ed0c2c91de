"""HTML in which every string is text, unless it is marked as `Html`."""

import html
from collections.abc import Collection, Iterable, Sequence

from bnp.text.escaping import printable


class Html(str):
    """Markup that is already safe."""


def escaped(text: str) -> Html:
    return text if isinstance(text, Html) else Html(html.escape(printable(text)))


def joined(parts: Iterable[str]) -> Html:
    return Html("".join(map(escaped, parts)))


def tag(name: str, /, *children: str, **attributes: object) -> Html:
    """An element. `class_` gives `class`, and `data_day` gives `data-day`."""
    pairs = (f' {key.rstrip("_").replace("_", "-")}="{escaped(str(value))}"' for key, value in attributes.items())
    return Html(f"<{name}{''.join(pairs)}>{joined(children)}</{name}>")


def table(columns: Sequence[str], rows: Iterable[Sequence[str]], text: Collection[int] = (0,)) -> Html:
    """A table. The columns in `text` align left, and the others, which hold figures, right.

    Each cell knows its column's name, for a narrow screen to show.
    """

    def row(kind: str, cells: Sequence[str]) -> Html:
        sides = ("left" if k in text else "right" for k in range(len(cells)))
        parts = zip(cells, sides, columns)
        return tag("tr", *(tag(kind, cell, style=f"text-align:{side}", data_label=name) for cell, side, name in parts))

    return tag("table", tag("thead", row("th", columns)), tag("tbody", *(row("td", cells) for cells in rows)))
