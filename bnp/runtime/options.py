"""How to solve, as opposed to what."""

import math
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

from bnp.domain.result import Result
from bnp.errors import InputError, number, shown, text, unknown, whole
from bnp.params import Params

METHODS = ("bnp", "paper", "two-step")
_UNCERTIFIED = ("parts", "fixing", "listing")
"""The techniques that a certificate has no step for, beside the finish."""
_NOT_GIVEN = Params()


class Settings(TypedDict, total=False):
    """The keywords of a solve: the parameters, the fields of `Options`, and a source of settings."""

    max_distance: float
    coverage_radius: float
    max_population: float
    visit_hours: float
    day_hours: float
    work_days: float
    speed: float
    worker_salary: float
    leader_salary: float
    cost_per_km: float
    clinic_radius: float
    leaders_at: str
    budget: float | None
    method: str
    time_limit: float | None
    gap: float
    node_limit: int | None
    memory_limit: float | None
    root_only: bool
    seed: int
    threads: int
    heuristics: bool
    finish: bool
    scorer: str | None
    plugins: Any
    disable: str | Collection[str]
    plugin_options: Mapping[str, Any]
    settings: Mapping[str, Any] | Result | str | os.PathLike[str] | None
    tree: str | os.PathLike[str] | None
    certificate: str | os.PathLike[str] | None
    inline: bool
    checkpoint: str | os.PathLike[str] | None
    checkpoint_every: float
    processes: int
    scheduler: str | None
    cutoff: float | None
    trace: str | os.PathLike[str] | None
    shuffle: int | None


@dataclass(frozen=True)
class Options:
    """The method, limits, plug-ins and settings of a solve."""

    method: str = "bnp"
    time_limit: float | None = None
    gap: float = 0.0
    node_limit: int | None = None
    memory_limit: float | None = None
    """In MB."""
    root_only: bool = False
    seed: int = 0
    threads: int = 2
    heuristics: bool = True
    finish: bool = True
    scorer: str | None = None
    plugins: Sequence[Any] = ()
    disable: Sequence[str] = ()
    plugin_options: Mapping[str, Any] = field(default_factory=dict)
    """All values that were given by a full name: options of plug-ins, and settings."""
    tree: str | None = None
    inline: bool = False
    """Everything runs on the caller's thread, for a profiler or a debugger."""
    certificate: str | None = None
    checkpoint: str | None = None
    checkpoint_every: float = 60.0
    """In seconds."""
    processes: int = 1
    """The worker processes; with a scheduler and above 1, the most of its workers to use."""
    scheduler: str | None = None
    cutoff: float | None = None
    trace: str | None = None
    shuffle: int | None = None
    """The seed of a random order of the communities."""
    sources: Sequence[Any] = ()
    """The plug-ins as they were given, before any was loaded."""
    params: Params = _NOT_GIVEN
    """The settings of the search: by default, those in `plugin_options`. A copy by `replace` keeps them."""

    @property
    def memory_bytes(self) -> float:
        return math.inf if self.memory_limit is None else self.memory_limit * 2**20

    @property
    def has_workers(self) -> bool:
        return self.processes > 1 or self.scheduler is not None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        if self.time_limit is not None:
            number("time_limit", self.time_limit)
        if self.memory_limit is not None:
            number("memory_limit", self.memory_limit, above=True)
        if self.node_limit is not None:
            object.__setattr__(self, "node_limit", whole("node_limit", self.node_limit, 1, 2**62))
        number("gap", self.gap, 0, 1)
        object.__setattr__(self, "seed", whole("seed", self.seed, 0, 2**31 - 2))
        if self.shuffle is not None:
            object.__setattr__(self, "shuffle", whole("shuffle", self.shuffle, 0, 2**31 - 2))
        object.__setattr__(self, "threads", whole("threads", self.threads, 1, 1024))
        if self.inline:
            object.__setattr__(self, "threads", 1)
        for name in ("plugins", "disable"):
            value = getattr(self, name)
            object.__setattr__(self, name, tuple(value) if isinstance(value, list | tuple | set) else (value,))
        self._check_long_search()
        if self.certificate is not None:
            if self.method != "bnp":
                raise InputError(f"only the method bnp writes a certificate, not {self.method}")
            if self.shuffle is not None:
                raise InputError("a proof numbers the communities as the instance does, so it takes no --shuffle")
            object.__setattr__(self, "finish", False)
            object.__setattr__(self, "disable", tuple(dict.fromkeys([*self.disable, *_UNCERTIFIED])))
        if not isinstance(self.plugin_options, Mapping):
            raise InputError(f"plugin_options must be a mapping, not {shown(self.plugin_options)}")
        if self.params is _NOT_GIVEN:
            object.__setattr__(self, "params", Params().changed(self.plugin_options))

    def _check_long_search(self) -> None:
        number("checkpoint_every", self.checkpoint_every)
        object.__setattr__(self, "processes", whole("processes", self.processes, 1, 1024))
        if self.cutoff is not None:
            object.__setattr__(self, "cutoff", number("cutoff", self.cutoff, -math.inf))
        if self.scheduler is not None and not text("scheduler", self.scheduler).strip():
            raise InputError("scheduler must be an address, such as tcp://127.0.0.1:8786")
        given = [name for name in ("checkpoint", "scheduler", "cutoff") if getattr(self, name) is not None]
        for name in given + ["processes"] * (self.processes > 1):
            if self.method != "bnp":
                raise InputError(f"--{name} works only with --method bnp, not with --method {self.method}")
            if self.certificate is not None:
                raise InputError(f"--certificate needs the whole search in one run of one process, and so no --{name}")
        if self.inline and self.has_workers:
            raise InputError("--inline stays on one thread, and so takes neither --processes nor --scheduler")
