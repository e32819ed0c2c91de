"""Charts as picture files, drawn by Matplotlib."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bnp.errors import InputError
from bnp.io.files import FilePath, write_atomically
from bnp.text.escaping import printable

FORMATS = (".png", ".svg", ".pdf")


def check_picture(path: FilePath, flag: str) -> None:
    """Raise InputError now if it could not be drawn after the work."""
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"cannot tell the picture format of {path}: end its name in .png, .svg or .pdf")
    if find_spec("matplotlib") is None:
        raise InputError(f'{flag} needs matplotlib; in a clone of bnp, run: pip install ".[plot]"')


@contextmanager
def canvas(path: FilePath, inches: tuple[float, float]) -> Iterator[Any]:
    """Gives a figure of this width and height, and saves what is drawn on it."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=inches, layout="constrained")
    yield figure
    data = io.BytesIO()
    figure.savefig(data, format=Path(path).suffix[1:].lower(), dpi=200)
    write_atomically(path, data.getvalue())


@contextmanager
def picture(path: FilePath) -> Iterator[Any]:
    """Gives one pair of axes with a grid, and saves what is drawn on them."""
    with canvas(path, (6.4, 4)) as figure:
        axes = figure.subplots()
        yield axes
        axes.grid(alpha=0.3)


def legend(axes: Any, lines: Iterable[Any], names: Iterable[str], place: str = "best", columns: int = 1) -> None:
    """A legend in which names stay text. `axes` may also be a whole figure."""
    box = axes.legend(list(lines), list(map(printable, names)), loc=place, ncols=columns, fontsize="small")
    for text in box.get_texts():
        text.set_parse_math(False)
