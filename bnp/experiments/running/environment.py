"""The versions and the machine behind a measurement."""

import contextlib
import os
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from bnp import configuration
from bnp.runtime.source import source_digest

_LIBRARIES = ("highspy", "scipy")
"""Beside those that a result names."""


def versions() -> dict[str, str]:
    return {**configuration.versions(), "source": source_digest(), **_libraries()}


@cache
def machine() -> dict[str, object]:
    memory = None
    with contextlib.suppress(AttributeError, ValueError, OSError):
        memory = round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return {"cpu": _cpu(), "cores": cores, "memory_gb": memory, "system": f"{platform.system()} {platform.machine()}"}


def _libraries() -> dict[str, str]:
    found = {}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def _cpu() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
