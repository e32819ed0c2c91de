"""The start of a solve's worker processes, and the group of them for each of its trees."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

from bnp.checkpoint.state import Presolved
from bnp.errors import InputError
from bnp.hosting.manager import PluginManager
from bnp.hosting.pickling import CodePickler
from bnp.node.searcher import Searcher
from bnp.parallel.cluster import ClusterPool
from bnp.parallel.local import LocalPool
from bnp.parallel.messages import Brief
from bnp.parallel.pool import Worker
from bnp.parallel.worker_group import WorkerGroup
from bnp.plugins.plugin import Plugin
from bnp.runtime.run import Run
from bnp.search.blueprint import Blueprint
from bnp.search.components import Component
from bnp.tree.dispatcher import Workers

_MOST_SEED = 2**31 - 1


class Launcher:
    """It owns the pool of one solve."""

    def __init__(self, run: Run, built_in: Sequence[Plugin]) -> None:
        scheduler = run.options.scheduler
        self.pool = LocalPool(run, built_in) if scheduler is None else ClusterPool(run, scheduler)
        self._run = run
        self._built_in = built_in
        self._solve = b""

    def start(self, manager: PluginManager) -> None:
        """Copy the plug-ins before their first call, and start the workers, which load while presolve runs."""
        self._solve = self._pickled(manager)
        try:
            self.pool.start()
        except OSError as error:
            raise InputError(f"cannot start {self._run.options.processes} processes: {error.strerror}") from None

    @contextmanager
    def workers_for(self, searcher: Searcher, presolved: Presolved) -> Iterator[Workers]:
        """The workers for the tree of the searcher's model."""
        params = searcher.params.parallel
        blueprint = Blueprint.of(searcher, presolved)

        def brief(worker: Worker) -> Brief:
            seed = (self._run.options.seed + worker.number) % _MOST_SEED
            return Brief(self._solve, seed, blueprint.updated(searcher), searcher.experience.lessons())

        may_be_small = isinstance(searcher.run, Component) and not params.start_seconds
        with closing(WorkerGroup(self.pool, searcher, brief, wait=params.idle_seconds * may_be_small)) as group:
            yield group

    def close(self) -> None:
        self.pool.close()

    def _pickled(self, manager: PluginManager) -> bytes:
        """The plug-ins go as they are. If they cannot, and all have a file or a module, each worker loads those."""
        run = self._run
        options = replace(
            run.options, time_limit=None, gap=0.0, node_limit=None, threads=1, tree=None, checkpoint=None, processes=1,
            scheduler=None, sources=(),
        )  # fmt: skip
        watching = {plugin for plugin in manager.given if plugin.kind == "observer"}
        needed = [plugin for plugin in manager.given if plugin not in watching]
        gone = {plugin.name for plugin in watching} - {plugin.name for plugin in (*needed, *self._built_in)}
        without_observers = replace(
            options,
            plugins=needed,
            disable=[name for name in options.disable if name not in gone],
            plugin_options={k: v for k, v in options.plugin_options.items() if _is_option_of(k, needed, watching)},
        )
        try:
            return CodePickler().dumps((run.instance, without_observers, self._built_in))
        except Exception as error:
            if not all(isinstance(source, str | os.PathLike) for source in run.options.sources):
                raise InputError(
                    f"the plug-ins cannot be copied to worker processes ({type(error).__name__}: {error}). Give a "
                    "class and not an object of it, and open files and locks within its constructor"
                ) from None
        sources = [os.path.abspath(source) if os.path.isfile(source) else source for source in run.options.sources]
        return CodePickler().dumps((run.instance, replace(options, plugins=sources), self._built_in))


def _is_option_of(key: str, needed: Sequence[Plugin], left_out: set[Plugin]) -> bool:
    """False for an option that only the plug-ins that are left out have."""

    def has(plugin: Plugin) -> bool:
        return key in (f"{plugin.name}.{option}" for option in plugin.options)

    return any(map(has, needed)) or not any(map(has, left_out))
