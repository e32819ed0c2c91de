"""`solve`: wires together an instance, options, a method and the built-in plug-ins."""

import os
import time
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Unpack

from bnp import branching, cuts, heuristics
from bnp.configuration import KEYWORDS, Configuration, configure
from bnp.domain.checker import broken_rule
from bnp.domain.instance import Instance, shuffled
from bnp.domain.parameters import NAMES
from bnp.domain.plan import Day, Leader, Plan
from bnp.domain.result import Result
from bnp.errors import InputError, PluginError, shown, unknown
from bnp.io.files import check_output, write_atomically
from bnp.io.formats import read_result
from bnp.plugins.plugin import Plugin
from bnp.runtime.options import Settings
from bnp.runtime.progress import watching
from bnp.runtime.run import Run
from bnp.runtime.supervisor import supervise

if TYPE_CHECKING:
    from bnp.checkpoint.keeper import Keeper
    from bnp.parallel.launcher import Launcher
    from bnp.trace.tracer import Tracer

Start = Plan | Result | str | os.PathLike[str] | None
BUILT_IN: tuple[Plugin, ...] = (*cuts.PLUGINS, *branching.PLUGINS, *heuristics.PLUGINS)


class _OuterRun(Run):
    """The run of a whole solve. Each of its results says how it was made."""

    def __init__(self, instance: Instance, configuration: Configuration, started: float) -> None:
        super().__init__(instance, configuration.options, started)
        self._configuration = configuration

    def result(self, unfinished: str | None = None) -> Result:
        result = super().result(unfinished)
        return replace(result, provenance=self._configuration.provenance(has_start=self.start is not None))


def solve(instance: Instance, *, start: Start = None, progress: bool = False, **settings: Unpack[Settings]) -> Result:
    """Solve an instance.

    Keywords are any of the parameters, which override the instance's, and the options `method`, `time_limit`,
    `gap`, `node_limit`, `memory_limit`, `root_only`, `seed`, `threads`, `heuristics`, `finish`, `scorer`,
    `plugins`, `disable`, `settings`, `plugin_options`, `tree`, `certificate`, `inline`, `checkpoint`,
    `checkpoint_every`, `processes`, `scheduler`, `cutoff`, `trace` and `shuffle`. `start` is a plan, a result or a
    result file to begin from. `progress` shows the display of the command line.

    `settings` gives settings of the search and options of plug-ins: as `{"cuts.most_rounds": 5}` or
    `{"cuts": {"most_rounds": 5}}`, as the path of a TOML file, or as a result or result file whose values to repeat.
    `plugin_options` takes the first form, and wins over `settings`.
    """
    run = prepare(instance, start=start, **settings)
    with watching(run) if progress else nullcontext():
        return execute(run)


def prepare(instance: Instance, *, start: Start = None, started: float | None = None, **settings: Any) -> Run:
    """Validate the settings. `started` is the `time.monotonic()` from which the time limit counts."""
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an Instance, such as bnp.read(path) gives, not {shown(instance)}")
    started = time.monotonic() if started is None else started
    for name in settings:
        if name not in NAMES and name not in KEYWORDS:
            raise unknown("parameter or option", name, [*NAMES, *KEYWORDS, "start"])
    configuration = configure(BUILT_IN, **{name: value for name, value in settings.items() if name in KEYWORDS})
    options = configuration.options
    instance = instance.with_parameters(**{name: value for name, value in settings.items() if name in NAMES})
    if features := ", ".join(instance.features):
        if options.method != "bnp":
            raise InputError(f"the method {options.method} solves only the plain problem, and this one has: {features}")
        if options.certificate is not None:
            raise InputError(f"a certificate can hold only the plain problem, and this one has: {features}")
    if options.shuffle is not None:
        instance = shuffled(instance, options.shuffle)
    run = _OuterRun(instance, configuration, started)
    run.start = _start_plan(instance, start)
    return run


def execute(run: Run) -> Result:
    path, recorder = run.options.certificate, None
    if path is not None:
        from bnp.certificate.recorder import Recorder

        check_output(path)
        recorder = Recorder(run)
    try:
        with _kept(run) as keeper, _traced(run) as tracer, _launched(run) as launcher:
            supervise(run, partial(_by_method, logger=recorder, keeper=keeper, launcher=launcher, tracer=tracer))
            run.emit("end")
            result = run.result()
            if keeper is not None:
                keeper.close(result)
            if tracer is not None:
                tracer.close(result)
    except (PluginError, KeyboardInterrupt) as error:
        vars(error)["result"] = run.result()
        raise
    if path is None or recorder is None:
        return result
    result, proof = recorder.finish()
    write_atomically(path, proof)
    return result


def _kept(run: Run) -> "AbstractContextManager[Keeper | None]":
    if run.options.checkpoint is None:
        return nullcontext()
    from bnp.checkpoint.keeper import Keeper

    return Keeper(run, run.options.checkpoint)


def _traced(run: Run) -> "AbstractContextManager[Tracer | None]":
    if run.options.trace is None:
        return nullcontext()
    from bnp.trace.tracer import Tracer

    return Tracer(run, run.options.trace)


def _launched(run: Run) -> "AbstractContextManager[Launcher | None]":
    if not run.options.has_workers or run.options.root_only:
        return nullcontext()
    from bnp.parallel.launcher import Launcher

    return closing(Launcher(run, BUILT_IN))


def _by_method(run: Run, **helpers: Any) -> None:
    """Only the method that is asked for loads, on the thread that the limits watch. `helpers` are for `Method`."""
    if run.options.method == "bnp":
        from bnp.search.method import Method

        Method(BUILT_IN, **helpers).solve(run)
    else:
        from bnp.model.diagnosis import culprit
        from bnp.model.problem import Problem
        from bnp.paper import exact, two_step

        (exact if run.options.method == "paper" else two_step).solve(run)
        if run.reason in ("infeasible", "no_plan"):  # their statuses rest on their own models alone
            run.message = culprit(Problem(run.instance)) or run.message


def _start_plan(instance: Instance, start: Start) -> Plan | None:
    """The checked plan of `start`, with its km measured on this instance."""
    if isinstance(start, str | os.PathLike):
        start = read_result(start)
    plan = start.plan if isinstance(start, Result) else start
    if plan is None:
        return None
    if not isinstance(plan, Plan):
        raise InputError(f"start must be a plan, a result or a result file, not {shown(plan)}")
    if fault := broken_rule(instance, plan):
        raise InputError(f"the start plan breaks a rule: {fault}")
    at = {name: k for k, name in enumerate(instance.ids)}

    def measured(day: Day) -> Day:
        distances, legs = instance.distances_in(day.season), pairwise(day.route)
        return replace(day, km=float(sum(distances[at[a], at[b]] for a, b in legs)))

    return replace(plan, leaders=tuple(Leader(own.base, tuple(map(measured, own.days))) for own in plan.leaders))
