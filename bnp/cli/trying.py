"""`bnp plugins try`: what separators and branching rules gain on a sample of a trace's nodes."""

import argparse
import math
from collections.abc import Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from bnp.cli.flags import add_settings_flags, solver_settings
from bnp.errors import InputError, whole
from bnp.text.console import out, plain
from bnp.text.figures import counted
from bnp.text.tables import Figure, Table, figure, percent

if TYPE_CHECKING:
    from bnp.inspection.trial import Outcome

PURPOSE = "measure what cuts or a branching rule gain on some nodes of a trace"
_DIGITS = 4
"""The decimals of a gain."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Try: bnp solve towns03 -D 60 --trace t.jsonl, and then: bnp plugins try my_cut.py --on t.jsonl"
    add = parser.add_argument
    add("sources", nargs="*", metavar="FILE.py|MODULE|NAME", help="plug-ins to try; NAME is a built-in one")
    add("--on", required=True, metavar="TRACE", help="a file that `bnp solve --trace` wrote")
    add("--plugin", dest="of_model", action="append", metavar="FILE.py|MODULE", help="one that changed its model")
    add_settings_flags(add)
    add("--rounds", type=int, default=3, metavar="N", help="the most rounds of cuts at a node (default 3)")
    add("--candidates", type=int, default=20, metavar="N", help="the most that are probed at a node (default 20)")
    add("--export", action="append", default=[], metavar="FILE", help="write the table as .csv, .md or .tex")
    add("--seed", type=int, default=0, metavar="N", help="seed of the sample (default 0)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--nodes", type=int, default=10, metavar="N", help="the size of the sample (default 10)")
    add("--at", type=int, nargs="+", action="extend", metavar="NUMBER", help="these nodes, instead of a sample")


def run(args: argparse.Namespace, sources: list[str]) -> int:
    from bnp.inspection import trial
    from bnp.inspection.replay import Replay
    from bnp.io.files import check_output
    from bnp.io.tables import check_export, export
    from bnp.verify.subjects import plugins_named

    effort = trial.Effort(whole("--rounds", args.rounds, 1), whole("--candidates", args.candidates, 1))
    for path in args.export:
        check_export(path)
        check_output(path, [args.on])
    plugins = list(dict.fromkeys(plugin for source in sources for plugin in plugins_named(source)))
    replay = Replay(args.on, args.of_model or ())
    eligible = trial.eligible_nodes(replay)
    numbers = args.at or trial.sample(eligible, whole("--nodes", args.nodes, 1), args.seed)
    if not numbers:
        raise InputError(f"the trace {args.on} has no node with an LP below its best plan, so nothing can gain")
    given = solver_settings(args)
    values = given.get("settings", {}) | given.get("plugin_options", {})
    outcomes = list(trial.trial(replay, plugins, list(dict.fromkeys(numbers)), effort, values))

    table = _table(outcomes, "" if args.at else f"A sample of {len(numbers)} among {counted(len(eligible), 'node')}. ")
    for path in args.export:
        export([table], path)
    table.show(out())
    for plugin in dict.fromkeys(outcome.plugin for outcome in outcomes):
        out().print(plain(_verdict([each for each in outcomes if each.plugin is plugin])), soft_wrap=True)
    return 0


def _table(outcomes: Sequence["Outcome"], sampled: str) -> Table:
    has_rule = any(outcome.plugin.kind == "branching_rule" for outcome in outcomes)
    columns = ["plug-in", "node", "depth", "gap", "made", "gain", *["search's"] * has_rule, "of gap %", "own s", "LP s"]
    rows = [
        [
            *(each.plugin.name, each.number, each.depth, _amount(each.gap), each.made, _amount(each.gain)),
            *[_amount(each.rival)] * has_rule,
            *(percent(_share(each.gain, each), 1), figure(each.seconds, 3), figure(each.lp_seconds, 3)),
        ]
        for each in sorted(outcomes, key=lambda each: (each.plugin.name, each.plugin.kind))
    ]
    note = f"{sampled}A gain is the rise of the LP's value once pricing has ended, up to the best plan of the trace."
    note += " That of a branching is the geometric mean over its children." * has_rule
    return Table("Gains", columns, rows, note, keys=2)


def _verdict(outcomes: Sequence["Outcome"]) -> str:
    """One plug-in's outcomes in a sentence."""
    plugin = outcomes[0].plugin
    of_all = f"of {counted(len(outcomes), 'node')}"
    if plugin.kind == "branching_rule":
        pairs = [(each, each.rival) for each in outcomes if each.rival is not None]
        wins = sum(round(each.gain, _DIGITS) > round(rival, _DIGITS) for each, rival in pairs)
        said = f"has a candidate at {sum(each.made > 0 for each in outcomes)} {of_all}"
        said += f", and beats the search's branching at {wins}"
        said += _mean_share("; it gains {} of the gap", [_share(each.gain, each) for each in outcomes])
        said += _mean_share(", against {}", [_share(rival, each) for each, rival in pairs])
    else:
        said = f"gains at {sum(each.gain > 0 for each in outcomes)} {of_all}"
        said += _mean_share(", and closes {} of the gap", [_share(each.gain, each) for each in outcomes])
        said += f"; it fathoms {sum(0 < each.gap <= each.gain for each in outcomes)}"
    own = fmean(each.seconds for each in outcomes)
    lp = fmean(each.lp_seconds for each in outcomes)
    search = fmean(each.search_seconds for each in outcomes)
    return f"{plugin.name} {said}. A node costs it {own:.3f} s, and {lp:.3f} s in LPs; the search took {search:.3f} s."


def _mean_share(words: str, shares: Sequence[float | None]) -> str:
    known = [share for share in shares if share is not None]
    return words.format(f"{fmean(known):.1%}") if known else ""


def _share(gain: float, outcome: "Outcome") -> float | None:
    return gain / outcome.gap if 0 < outcome.gap < math.inf else None


def _amount(value: float | None) -> Figure | None:
    return figure(value, _DIGITS)
