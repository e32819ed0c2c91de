"""Draws a performance profile, as Dolan and Moré define it."""

import math
from itertools import cycle

from bnp.experiments.analysis.measures import TIME, Measure, by_configuration, performance_ratios
from bnp.experiments.design.job import Runs
from bnp.io.pictures import legend, picture


def draw_profile(runs: Runs, path: str, measure: Measure = TIME) -> None:
    ratios = performance_ratios(by_configuration(runs), measure)
    end = 1.15 * max([2.0, *(ratio for values in ratios.values() for ratio in values if ratio < math.inf)])
    with picture(path) as axes:
        lines = []
        for values, style in zip(ratios.values(), cycle(["-", "--", "-.", ":"])):
            steps = sorted({1.0, end, *values} - {math.inf})
            shares = [100 * sum(ratio <= step for ratio in values) / len(values) for step in steps]
            lines += axes.step(steps, shares, style, where="post", linewidth=1.8)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(xlim=(1, end), ylim=(-2, 102), ylabel="runs solved (%)")
        axes.set_xlabel(f"{measure.words} as a multiple of the least")
        legend(axes, lines, ratios, "lower right")
