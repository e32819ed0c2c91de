"""Progress on standard error: a live display on a terminal, and plain log lines elsewhere.

Both look at the run from a thread of their own. So they cost the solver nothing however often it moves, and their
clock goes on while it is busy.
"""

import math
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from bnp.domain.result import OPTIMALITY
from bnp.runtime.events import Event
from bnp.runtime.run import Run
from bnp.text.console import err, plain, say
from bnp.text.figures import standing
from pricing.arrays.compiling import is_compiling

if TYPE_CHECKING:
    from rich.console import RenderableType


TICK = 0.2
"""Seconds between two looks at the run."""


def watching(run: Run) -> AbstractContextManager[None]:
    """Show the progress of a run while inside."""
    if run.options.inline:
        return _inline(run)
    terminal = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")
    return _live(run) if terminal else _logged(run)


def readings(event: Event) -> dict[str, str]:
    closed = event.objective is not None and event.objective - event.lower_bound <= OPTIMALITY
    is_open = event.open_nodes > 0 and not closed
    tree = {"open": str(event.open_nodes), "done": f"~{math.floor(100 * (event.share_done or 0))}%"}
    return {
        "time": f"{event.seconds:.1f}s",
        "phase": "compiling" if is_compiling() else plain(event.phase),
        **standing(event.objective, event.lower_bound, event.gap, closed, plain(event.objective_name)),
        **({"staff": "proved"} if event.staff_proved and not closed else {}),
        "nodes": str(event.nodes),
        **(tree if is_open else {}),
        "columns": str(event.columns),
        "cuts": str(event.cuts),
    }


class Log:
    """Prints a better plan at once, other news ever less often as the run goes on, and now and then a sign of life."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.objective: float | None = None
        self.shown: dict[str, str] = {}

    def __call__(self, event: Event) -> None:
        now = readings(event)
        time = now.pop("time")
        if event.kind == "end":
            now["phase"] = "finished"
            pause = 0.0
        elif event.objective != self.objective or not self.shown:
            pause = 0.0
        elif now != self.shown:
            pause = min(60, max(1, event.seconds / 10))
        else:
            pause = min(300, max(10, event.seconds / 4))
        if event.seconds - self.seconds >= pause:
            self.seconds = event.seconds
            self.objective = event.objective
            self.shown = now
            figures = "  ".join(f"{name} {value}" for name, value in now.items() if name != "phase")
            say(f"{time:>8}  {now['phase']:<14}  {figures}")


@contextmanager
def _inline(run: Run) -> Iterator[None]:
    """Only the search itself prints, so that nothing writes over a debugger's prompt."""
    run.listeners.append(Log())
    yield


@contextmanager
def _logged(run: Run) -> Iterator[None]:
    log = Log()
    done = threading.Event()

    def follow() -> None:
        while not done.wait(TICK):
            log(run.event("bound"))

    follower = threading.Thread(target=follow, name="progress", daemon=True)
    follower.start()
    try:
        yield
    finally:
        done.set()
        follower.join(1)
    log(run.event("end"))


def _fitting(now: dict[str, str], room: int) -> dict[str, int]:
    """The widths of the first readings, as many as fit side by side."""
    widths = {name: max(len(name), len(value), 12 if name == "phase" else 6) for name, value in now.items()}
    while len(widths) > 1 and sum(widths.values()) + len(widths) - 1 > room:
        widths.popitem()
    return widths


@contextmanager
def _live(run: Run) -> Iterator[None]:
    from rich import box
    from rich.live import Live
    from rich.table import Table

    console = err()

    def panel() -> "RenderableType":
        now = readings(run.event("bound"))
        if console.width < 80:
            return "\n".join(f"{name:<12}{value}" for name, value in now.items())
        table = Table(box=box.SIMPLE_HEAD, header_style="cyan", show_edge=False, padding=0)
        widths = _fitting(now, console.width)
        for name, width in widths.items():
            table.add_column(name, justify="center", no_wrap=True, width=width)
        table.add_row(*(now[name] for name in widths))
        return table

    shares_terminal = sys.stdout is not None and sys.stdout.isatty()
    with Live(
        console=console,
        get_renderable=panel,
        refresh_per_second=1 / TICK,
        transient=True,
        redirect_stdout=shares_terminal,
    ):
        yield
