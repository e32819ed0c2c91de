"""The memory that the paper's model takes, and the memory that there is."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from bnp.paper.cycles import Omega
from bnp.paper.patterns import Count
from bnp.runtime.run import Run

MB = 2**20


def require_room(run: Run, omega: Omega, count: Count, size: int) -> None:
    """Stop the run unless the model would fit. A cycle takes `size` bytes for each of its stops, and once more."""
    megabytes = room(run)
    with run.during("counting cycles"):
        fits, counted = omega.fits(megabytes * MB, lambda stops: size * (stops + 1), run.checkpoint, count)
    if not fits:
        cause = f"the model has at least {counted:,} cycles, which would not fit in {megabytes:,.0f} MB"
        run.stop("memory_limit", f"{cause}; use --method bnp, or a lower max_distance")
        run.checkpoint()


def room(run: Run) -> float:
    """The MB that a model may take: the run's limit, but never more than most of what is free."""
    free = 0.8 * min(_free_bytes(), default=8_000 * MB) / MB
    return max(0, min(free, run.options.memory_limit or free))


def _free_bytes() -> Iterator[float]:
    """What the machine, a container, a batch scheduler and `ulimit -v` leave, as far as this system tells."""
    unknown = suppress(OSError, ValueError, AttributeError, ImportError, IndexError)
    with unknown:
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with unknown:
        yield 1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0])
    with unknown:
        pages = Path("/proc/self/statm").read_text().split()[:2]
        mapped, resident = (int(count) * os.sysconf("SC_PAGE_SIZE") for count in pages)
        for path in _group_limits():
            with suppress(OSError, ValueError):
                yield int(path.read_text()) - resident
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            yield limit - mapped


def _group_limits() -> Iterator[Path]:
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controllers, name = line.split(":", 2)
        group = Path(name.lstrip("/"))
        for folder in (group, *group.parents):
            if not controllers:
                yield "/sys/fs/cgroup" / folder / "memory.max"
            elif "memory" in controllers.split(","):
                yield "/sys/fs/cgroup/memory" / folder / "memory.limit_in_bytes"
