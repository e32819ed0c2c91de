"""One web page that holds one trace, or two side by side."""

import os
from collections.abc import Sequence
from importlib.resources import files

from bnp.domain.result import lower_bound, status_text
from bnp.domain.summary import message
from bnp.explore.data import nodes_to_show, trace_data
from bnp.inspection.replay import Replay
from bnp.report.page import asset, filled, for_script
from bnp.text.escaping import printable
from bnp.text.figures import amount, counted, money
from bnp.text.markup import Html, joined, table, tag
from bnp.tree.picture import COLOURS

MOST_NODES = 5000
"""The nodes of a trace that a page holds by default."""
_SCRIPTS = ("elements.js", "plot.js", "curves.js", "tree.js", "solution.js", "areas.js", "node.js", "explore.js")


def page(replays: Sequence[Replay], most_nodes: int = MOST_NODES) -> str:
    """The page of these traces, with at most so many nodes of each."""
    names = _names(replays)
    traces = []
    notices = []
    for name, replay in zip(names, replays):
        with replay.recording.lines.blaming():
            shown = nodes_to_show(replay, most_nodes)
            traces.append({"name": name, **trace_data(replay, shown)})
            notices += _notices(name, replay, len(shown))
    own = files("bnp.explore") / "assets"
    scripts = [asset("labels.js"), asset("map.js"), *((own / name).read_text(encoding="utf-8") for name in _SCRIPTS)]
    texts = {
        "title": " and ".join(dict.fromkeys(replay.recording.instance.name or "Trace" for replay in replays)),
        "layout": "one" if len(replays) == 1 else "two",
        "summary": _summary(names, replays),
        "notices": joined(notices),
        "data": for_script({"traces": traces, "colours": COLOURS}),
        "style": Html(asset("page.css") + (own / "explore.css").read_text(encoding="utf-8")),
        "script": Html("\n".join(scripts)),
    }
    return filled((own / "explore.html").read_text(encoding="utf-8"), texts)


def _names(replays: Sequence[Replay]) -> list[str]:
    """The files' names; with their folders if those alone differ."""
    paths = [replay.recording.lines.name for replay in replays]
    short = list(map(os.path.basename, paths))
    return list(map(printable, short if len(set(short)) == len(set(paths)) else paths))


def _summary(names: Sequence[str], replays: Sequence[Replay]) -> Html:
    columns = ["Trace", "Status", "Plug-ins", "Best plan", "Lower bound", "Root bound", "Nodes solved"]
    columns += ["Work", "CPU s"]
    return table(columns, map(_figures, names, replays), text=(0, 1, 2))


def _figures(name: str, replay: Replay) -> list[str]:
    recording = replay.recording
    result = recording.result
    with recording.lines.blaming():
        plugins = ", ".join(dict.fromkeys(plugin for plugin, _ in recording.run["plugins"])) or "none"
    solved = sum(bool(node.logs) for _, node in replay.places.values())
    if result is None:
        objective = money(recording.objective() if recording.plans[""] else None)
        bound = lower_bound(recording.bounds[""][-1].value) if recording.bounds[""] else "–"
        return [name, "Unfinished", plugins, objective, bound, "–", amount(solved), amount(recording.work), "–"]
    statistics = result.statistics
    root = "–" if statistics.root_bound is None else lower_bound(statistics.root_bound, result)
    bounds = money(result.objective), lower_bound(result.lower_bound, result), root
    effort = map(amount, (statistics.nodes, statistics.work, statistics.cpu_seconds))
    return [name, status_text(result), plugins, *bounds, *effort]


def _notices(name: str, replay: Replay, shown: int) -> list[Html]:
    """What a reader must know before trusting the page."""
    result = replay.recording.result
    lines = []
    if result is None:
        lines.append("It was cut off, or is still being written. The page shows it as far as it goes.")
    elif result.status == "error":
        lines.append("The solve ended in an error, so its bounds may be wrong.")
    if not replay.places:
        lines.append("The solve ended before any tree.")
    if left_out := len(replay.places) - shown:
        lines.append(
            f"The page holds {counted(shown, 'node')} and leaves out {amount(left_out)}: those below the nodes "
            "that are nearest to the best plan. The counts of branchings cover all. --nodes raises the limit."
        )
    notices = [tag("p", tag("b", name), f": {line}", class_="notice open") for line in lines]
    return notices if result is None else [*notices, message(result.status, result.message)]
