"""Lets SCIP drop columns that stay at zero from the LP. It prices them back in by itself when they pay again.

PySCIPOpt does not wrap the one call that this takes, so it is made through ctypes. Where the platform does not
expose it, columns stay in the LP, which is slower and just as exact.
"""

import ctypes
from typing import Any

import pyscipopt.scip

try:
    _set_removable: Any = ctypes.PyDLL(pyscipopt.scip.__file__).SCIPvarSetRemovable
    _set_removable.argtypes = (ctypes.c_void_p, ctypes.c_uint)
except (OSError, AttributeError):
    _set_removable = None


def let_age(column: Any) -> None:
    """Call it before the column gets its first coefficient."""
    if _set_removable is not None:
        _set_removable(column.ptr(), 1)
