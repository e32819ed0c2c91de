"""The model without a search: the root's LP as a node, and the whole MIP as a file."""

import os
from typing import Any, Unpack

from bnp.branching.fractional import fractional
from bnp.domain.instance import Instance
from bnp.errors import InputError
from bnp.inspection.live import LiveNode, live
from bnp.inspection.setup import KEPT, Setup
from bnp.inspection.workbench import Workbench
from bnp.node.export import check_model_file
from bnp.node.node_view import NodeView
from bnp.node.search_view import searcher_of
from bnp.runtime.events import Event
from bnp.runtime.limits import Limits
from bnp.runtime.options import Options, Settings
from bnp.runtime.run import Run
from bnp.runtime.supervisor import supervise
from bnp.search import mip_file
from bnp.search.blueprint import Blueprint
from bnp.search.method import Method
from bnp.search.presolving import results_of
from bnp.solver import BUILT_IN, execute, prepare

_ROOT: dict[str, Any] = {"heuristics": False, "finish": False, "scorer": fractional.name}


class Unsolved(InputError):
    """The model has no LP solution or no MIP to show, as it is infeasible or a limit was met."""


def root(instance: Instance, *, cuts: bool = True, **settings: Unpack[Settings]) -> LiveNode:
    """The root's LP, priced to its end, as the node that a plug-in would get. Cuts and branchings can be tried on it.

    Keywords are those of `solve`. Without `cuts`, no built-in inequality or separator is used.
    """
    given = _ROOT | dict(settings) | {"root_only": True}
    if not cuts:
        off = [plugin.name for plugin in BUILT_IN if plugin.kind in ("inequalities", "separator")]
        given["disable"] = [*_prepared(instance, given).options.disable, *off]
    run = _prepared(instance, given)
    nodes = list[NodeView]()

    def keep(event: Event) -> None:
        if event.kind == "node" and event.node is not None:
            nodes.append(event.node)

    run.listeners.append(keep)
    result = execute(run)
    if not nodes:
        _give_up(run, "the root has no LP solution", result.status)
    run.reopen()
    return _live(run, nodes[0], dict(settings))


def root_within(limits: Limits, instance: Instance, **settings: Any) -> LiveNode | None:
    """The root, as one step of a longer task with these limits. None if its LP is infeasible."""
    limits.checkpoint()
    try:
        node = root(instance, **settings, **limits.as_keywords())
    except Unsolved:
        node = None
    limits.checkpoint()
    return node


def _live(run: Run, view: NodeView, given: dict[str, Any]) -> LiveNode:
    """The root as a live node.

    Its subtree is searched with the heuristics, the enumerated MIP and the scorer that the root goes without.
    """
    searcher = searcher_of(view)
    keywords = {name: getattr(run.options, name) for name in KEPT}
    keywords |= {name: given.get(name, getattr(Options, name)) for name in _ROOT}
    blueprint = Blueprint.of(searcher, results_of(searcher.model))
    setup = Setup(run.instance, keywords, blueprint, run.plan, run.lower, run.work)
    return live(Workbench(setup, run, searcher), view)


def write_mip(instance: Instance, path: str | os.PathLike[str], **settings: Unpack[Settings]) -> None:
    """Write the whole MIP, with a column for every route, as a `.lp` or `.mps` file.

    Keywords are those of `solve`. The file has the plug-ins' variables, objective, side constraints and
    `@inequalities`, and no separated cut.
    """
    check_model_file(path)
    run = _prepared(instance, dict(settings))
    supervise(run, lambda run: mip_file.write_mip(Method(BUILT_IN), run, path))
    if run.reason is not None:
        _give_up(run, f"{os.fspath(path)} was not written", run.reason)


def _prepared(instance: Instance, settings: dict[str, Any]) -> Run:
    run = prepare(instance, **settings)
    if run.options.method != "bnp":
        raise InputError(f"only the method bnp shows its model, not {run.options.method}")
    return run


def _give_up(run: Run, what: str, status: str) -> None:
    if status == "interrupted":
        raise KeyboardInterrupt
    raise Unsolved(f"{what}: {status}" + f" ({run.message})" * bool(run.message))
