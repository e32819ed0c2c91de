"""What the pictures of experiments share."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bnp.errors import InputError
from bnp.io.files import write_atomically
from bnp.text.escaping import printable


def check_picture(path: str, flag: str) -> None:
    """Raise InputError now if it could not be drawn after the runs."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot tell the picture format of {path}: end its name in .png, .svg or .pdf")
    if find_spec("matplotlib") is None:
        raise InputError(f'{flag} needs matplotlib; in a clone of bnp, run: pip install ".[plot]"')


@contextmanager
def picture(path: str) -> Iterator[Any]:
    """Gives axes, and saves what is drawn on them."""
    from matplotlib.figure import Figure

    figure, data = Figure(figsize=(6.4, 4), layout="constrained"), io.BytesIO()
    yield (axes := figure.subplots())
    axes.grid(alpha=0.3)
    figure.savefig(data, format=Path(path).suffix[1:].lower(), dpi=200)
    write_atomically(path, data.getvalue())


def legend(axes: Any, lines: Iterable[Any], names: Iterable[str], place: str = "best") -> None:
    for text in axes.legend(list(lines), list(map(printable, names)), loc=place, fontsize="small").get_texts():
        text.set_parse_math(False)
