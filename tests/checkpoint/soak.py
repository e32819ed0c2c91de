"""Runs another soak with each of its solves in pieces, on unreliable workers, or both.

python -m tests.checkpoint.soak pieces|workers|both MODULE [ARGUMENT...]

The workers are threads, and cloudpickle rewrites a class that it loads in its own process. So under `both`, the
checkpoint of a plug-in that uses such a class is refused, as in `tests.ties.soak`.
"""

import runpy
import sys
import warnings

import bnp
from bnp.parallel import launcher
from tests.checkpoint.pieces import in_pieces
from tests.parallel.threads import IMPATIENT, UnreliablePool


def roughly(mode, usual=bnp.solve):
    def solve(instance, **settings):
        if settings.get("method", "bnp") != "bnp" or settings.get("certificate"):
            return usual(instance, **settings)
        if mode != "pieces":
            settings |= {"processes": 3, "plugin_options": IMPATIENT | dict(settings.get("plugin_options", {}))}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "a checkpoint cannot hold")
            return (usual if mode == "workers" else in_pieces)(instance, **settings)

    return solve


if __name__ == "__main__":
    _, mode, *sys.argv = sys.argv
    bnp.solve = roughly(mode)
    launcher.LocalPool = UnreliablePool
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
