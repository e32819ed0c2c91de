"""Exact branch-and-price for the location-routing covering problem.

The names in ``__all__`` are the public API. They load on first use, so that ``bnp --help`` starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from bnp.certificate.checking import check_certificate
    from bnp.discovery.search import discover
    from bnp.domain.checker import check
    from bnp.domain.instance import Instance
    from bnp.domain.parameters import Parameters
    from bnp.domain.places import Community, Road
    from bnp.domain.plan import Day, Leader, Plan
    from bnp.domain.result import Result
    from bnp.domain.seasons import Season
    from bnp.errors import InputError, InputWarning, PluginError
    from bnp.inspection.model import root, write_mip
    from bnp.inspection.trace import read_trace
    from bnp.io.formats import read, read_result, write
    from bnp.report import draw
    from bnp.solver import solve

_HOMES = {
    "bnp.certificate.checking": ("check_certificate",),
    "bnp.discovery.search": ("discover",),
    "bnp.inspection.model": ("root", "write_mip"),
    "bnp.inspection.trace": ("read_trace",),
    "bnp.errors": ("InputError", "InputWarning", "PluginError"),
    "bnp.io.formats": ("read", "read_result", "write"),
    "bnp.domain.checker": ("check",),
    "bnp.domain.instance": ("Instance",),
    "bnp.domain.places": ("Community", "Road"),
    "bnp.domain.parameters": ("Parameters",),
    "bnp.domain.plan": ("Day", "Leader", "Plan"),
    "bnp.domain.result": ("Result",),
    "bnp.domain.seasons": ("Season",),
    "bnp.report": ("draw",),
    "bnp.solver": ("solve",),
}

__all__ = [
    "Community",
    "Day",
    "InputError",
    "InputWarning",
    "Instance",
    "Leader",
    "Parameters",
    "Plan",
    "PluginError",
    "Result",
    "Road",
    "Season",
    "check",
    "check_certificate",
    "discover",
    "draw",
    "read",
    "read_result",
    "read_trace",
    "root",
    "solve",
    "write",
    "write_mip",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(module), name)
            return value
    raise AttributeError(f"module 'bnp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
