"""Draws a performance profile, as Dolan and Moré define it."""

import io
import math
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path

from bnp.errors import InputError
from bnp.experiments.analysis.measures import by_configuration, performance_ratios
from bnp.experiments.design.job import Runs
from bnp.io.files import write_atomically
from bnp.text.escaping import printable


def check_profile(path: str) -> None:
    """Raise InputError now if the profile could not be drawn after the runs."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot tell the picture format of {path}: end its name in .png, .svg or .pdf")
    if find_spec("matplotlib") is None:
        raise InputError('--profile needs matplotlib; in a clone of bnp, run: pip install ".[plot]"')


def draw_profile(runs: Runs, path: str) -> None:
    from matplotlib.figure import Figure

    ratios = performance_ratios(by_configuration(runs))
    end = 1.15 * max([2.0, *(ratio for values in ratios.values() for ratio in values if ratio < math.inf)])
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    lines = []
    for values, style in zip(ratios.values(), cycle(["-", "--", "-.", ":"])):
        steps = sorted({1.0, end, *values} - {math.inf})
        shares = [100 * sum(ratio <= step for ratio in values) / len(values) for step in steps]
        lines += axes.step(steps, shares, style, where="post", linewidth=1.8)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, end), ylim=(-2, 102), xlabel="time as a multiple of the fastest", ylabel="runs solved (%)")
    axes.grid(alpha=0.3)
    for text in axes.legend(lines, [printable(name) for name in ratios], loc="lower right").get_texts():
        text.set_parse_math(False)
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=200)
    write_atomically(path, picture.getvalue())
