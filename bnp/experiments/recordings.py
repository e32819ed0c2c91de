"""Recorded duals, on which pricing is timed alone."""

import io
import math
import time
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bnp.domain.instance import Instance
from bnp.errors import InputError
from bnp.io.files import read_bytes
from bnp.runtime.limits import Limits, Stop
from bnp.runtime.options import Options
from bnp.runtime.run import Event
from bnp.search.duals import Duals
from bnp.solver import execute, prepare
from pricing.arrays import Floats, Ints
from pricing.batched.search import Batched
from pricing.costs import Costs
from pricing.labeler import Effort, Labeler
from pricing.layers import Layered
from pricing.network import Network
from pricing.table import Prepared, Table
from pricing.terms import Tally, Term

_FORMAT = "lrcp-duals/1"
_TALLIES = ("weight", "bases", "shift", "divisor", "factor")


class Recording(NamedTuple):
    costs: Costs
    caps: Ints
    below: Floats


class Timing(NamedTuple):
    seconds: float
    least: Floats


def record(instance: Instance, time_limit: float) -> bytes:
    """The duals of the root's last exact pricing, with all of its cuts, as a NumPy archive."""
    seen: list[Duals] = []

    def listen(event: Event) -> None:
        seen[:] = seen if event.node is None else [event.node.solved.duals]

    run = prepare(instance, root_only=True, heuristics=False, time_limit=time_limit)
    run.listeners.append(listen)
    execute(run)
    if not seen:
        raise InputError(
            f"there are no duals to record: the solve ended as {run.result().status} before its first LP did"
        )
    duals, archive = seen[0], io.BytesIO()
    costs = duals.costs
    arrays: dict[str, Any] = {
        "format": np.array(_FORMAT), "distance": costs.network.distance, "longest": costs.network.longest,
        "caps": duals.caps, "below": duals.threshold(), "km": costs.km, "base": costs.base, "visit": costs.visit,
        **dict(zip(_TALLIES, costs.all_tallies())),
    }  # fmt: skip
    if costs.network.layers:
        arrays["layers"] = np.array(costs.network.layers)
    np.savez_compressed(archive, checksum=_checksum(arrays), **arrays)
    return archive.getvalue()


def read_recording(path: str | Path) -> Recording:
    data = read_bytes(path)
    try:
        with np.load(io.BytesIO(data)) as archive:
            stored = dict(archive)
        if stored.pop("checksum") != _checksum(stored) or stored["format"] != _FORMAT:  # compiled code tests no index
            raise ValueError
    except (ValueError, TypeError, KeyError, EOFError, OSError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path} is no recording of duals; make one with --record") from None
    network = Network(stored["distance"], stored["longest"], layers=tuple(stored.get("layers", ())))
    weight, bases, shift, divisor, factor = (stored[name] for name in _TALLIES)
    terms = [
        Prepared(Term(bases=None if at.all() else frozenset(at.nonzero()[0])), Tally(*tally), True, at)
        for at, *tally in zip(bases.T, weight.T, shift, divisor)
    ]
    costs = Costs(Table(terms, network), factor, 0.0)
    costs.km[:], costs.base[:], costs.visit[:] = stored["km"], stored["base"], stored["visit"]
    return Recording(costs, stored["caps"], stored["below"])


def _checksum(arrays: dict[str, Any]) -> int:
    return zlib.crc32(
        b"".join(f"{name} {a.dtype} {a.shape}".encode() + a.tobytes() for name, a in sorted(arrays.items()))
    )


def timed(recording: Recording, labeler: str, threads: int, repeats: int, time_limit: float) -> Timing | None:
    """The median of some exact searches, after one that compiles and loads. None if one meets the time limit."""
    seconds, least = list[float](), None
    try:
        for _ in range(repeats + (labeler == "compiled")):
            limits = Limits(Options(time_limit=time_limit if seconds or labeler == "batched" else None))
            search, began = LABELERS[labeler](limits.checkpoint, threads), time.perf_counter()
            search = Layered(search) if recording.costs.network.layers else search
            least = search.cheapest(*recording, 4, Effort.EXACT).least
            seconds.append(time.perf_counter() - began)
    except Stop:
        return None
    assert least is not None
    return Timing(float(np.median(seconds[-repeats:])), least)


def agree(one: Timing, other: Timing) -> bool:
    return all(math.isclose(a, b, abs_tol=1e-7) for a, b in zip(one.least, other.least))


def _compiled(checkpoint: Callable[[], None], threads: int) -> Labeler:
    from pricing.compiled.search import Compiled

    return Compiled(checkpoint, lambda steps: None, threads)


LABELERS: dict[str, Callable[[Callable[[], None], int], Labeler]] = {
    "compiled": _compiled,
    "batched": lambda checkpoint, threads: Batched(lambda steps: checkpoint()),
}
