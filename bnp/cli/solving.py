"""The steps of `bnp solve`: check the flags, read, solve, and hand over the result whatever happens."""

import argparse
import math
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import combinations
from typing import TextIO

from bnp.cli.failures import show_failure
from bnp.cli.flags import parameter_changes, solver_settings
from bnp.cli.saving import Output, as_json
from bnp.cli.summary import outcome, show_summary
from bnp.configuration import configure
from bnp.domain.parameters import Parameters
from bnp.domain.result import Result
from bnp.domain.statistics import Statistics
from bnp.errors import InputError, PluginError
from bnp.io.files import check_output, same_file
from bnp.io.formats import locate, read
from bnp.runtime.job import Job
from bnp.runtime.options import Options
from bnp.runtime.progress import watching
from bnp.runtime.run import Run
from bnp.solver import BUILT_IN, execute, prepare

GRACE = 1.0
"""Seconds that reading may go on after a limit or a signal. With the solver's own grace it stays under 3."""
_FILES = ("output", "tree", "trace", "certificate", "checkpoint")
"""The flags that name a file to write."""


class Command:
    def __init__(self, args: argparse.Namespace, stdout: TextIO) -> None:
        self.args, self.stdout = args, stdout
        self.changes = parameter_changes(args)
        self.settings = solver_settings(args) | {name: getattr(args, name) for name in (*_FILES[1:], "scheduler")}
        if args.checkpoint_every is not None:
            if args.checkpoint is None:
                raise InputError("--checkpoint-every needs --checkpoint FILE")
            self.settings["checkpoint_every"] = args.checkpoint_every
        flags = {name: value for name, value in self.settings.items() if name not in ("settings", "plugin_options")}
        self.options = Options(**flags)
        self.output = None if args.output is None else Output(args.output)
        self.solving: Run | None = None
        self.interrupted_at = math.inf

    def interrupt(self) -> None:
        self.interrupted_at = min(self.interrupted_at, time.monotonic())
        if self.solving is not None:
            self.solving.stop("interrupted")

    def run(self) -> int:
        self.check_outputs()
        try:
            self.solving = self.read()
            result = self.unread() if self.solving is None else self.solve(self.solving)
        except PluginError as error:
            show_failure(error)
            result = error.result or self.failed(error)
        except InputError:  # such as a full disk under the proof
            if self.output is not None and self.solving is not None and self.solving.plan is not None:
                self.output.finish(self.solving.result())
            raise
        except Exception as error:  # a fault of ours: keep the plan, and let the traceback through
            if self.output is not None and self.solving is not None and self.solving.plan is not None:
                self.output.finish(self.failed(error))
            raise
        try:
            if self.output is not None:
                self.output.finish(result)
        finally:
            self.show(result)
        return 1 if result.plan is None else 0

    def check_outputs(self) -> None:
        args = self.args
        outputs = {name: path for name in _FILES if (path := getattr(args, name)) is not None}
        inputs = [locate(args.instance), args.start, *(args.settings_files or ()), *_plugin_files(self.options.plugins)]
        for path in outputs.values():
            check_output(path, inputs)
        for one, other in combinations(outputs, 2):
            if same_file(outputs[one], outputs[other]):
                raise InputError(f"--{one} and --{other} both name {outputs[one]}")

    def read(self) -> Run | None:
        """The run, ready to start; None if the time limit or a signal came while a huge file was being read."""
        args, limit = self.args, self.options.time_limit
        settings = {"start": args.start, "started": args.started, **self.changes, **self.settings}
        job = Job(lambda: prepare(read(args.instance), **settings))
        deadline = max(time.monotonic(), args.started + (math.inf if limit is None else limit))
        while not job.wait(0.05):
            if time.monotonic() >= min(deadline, self.interrupted_at) + GRACE:
                return None
        return job.result()

    def solve(self, run: Run) -> Result:
        run.meter.cpu_started = self.args.cpu_started
        if self.interrupted_at < math.inf:
            run.stop("interrupted")
        if self.output is not None:
            self.output.follow(run)
        with nullcontext() if self.args.quiet else watching(run):
            return execute(run)

    def unread(self) -> Result:
        status = "interrupted" if self.interrupted_at < math.inf else "time_limit"
        return self.empty(status, "stopped while the input was being read, so the parameters are not the file's")

    def failed(self, error: Exception) -> Result:
        if self.solving is None:
            return self.empty("error", str(error))
        self.solving.stop("error", str(error))
        return self.solving.result()

    def empty(self, status: str, message: str) -> Result:
        statistics = Statistics(seconds=round(time.monotonic() - self.args.started, 3))
        parameters, options = Parameters().changed(**self.changes), self.options
        result = Result(status, None, 0.0, parameters, None, statistics, message, "", options.method, options.seed)
        with suppress(InputError):  # the settings were not checked yet
            configuration = configure(BUILT_IN, may_load=False, **self.settings)
            result = replace(result, provenance=configuration.provenance(has_start=self.args.start is not None))
        return result

    def show(self, result: Result) -> None:
        if self.args.json:
            self.stdout.write(as_json(result))
        elif self.args.quiet:
            self.stdout.writelines(f"{line}\n" for line in outcome(result))
        else:
            show_summary(result, self.solving.instance if self.solving else None, self.options, self.args.statistics)
        self.stdout.flush()


def _plugin_files(plugins: Sequence[str]) -> Iterator[str]:
    """Every file that a `--plugin` value may stand for, found without importing it."""
    for value in plugins:
        for name in {value, value.rpartition(":")[0]} - {""}:
            yield name
            for folder in (".", *sys.path):
                module = os.path.join(folder, *name.split("."))
                yield from filter(os.path.isfile, (f"{module}.py", os.path.join(module, "__init__.py")))
