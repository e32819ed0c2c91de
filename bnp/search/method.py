"""Branch-and-price, from the instance to the proof."""

from collections.abc import Iterator
from contextlib import contextmanager

from bnp.errors import PluginError
from bnp.io.files import check_output, write_atomically
from bnp.model.conditioning import COARSE, FINE
from bnp.model.diagnosis import culprit, suspect
from bnp.model.problem import Problem
from bnp.plugins.host import Host
from bnp.plugins.node import Search
from bnp.runtime.run import Run
from bnp.search.context import Audit, Context
from bnp.search.engine import Engine
from bnp.search.parts import Parts, split
from bnp.search.tree import Tree, render
from pricing.function import FunctionError


def solve(run: Run, audit: Audit | None = None) -> None:
    options = run.options
    if options.tree is not None:
        check_output(options.tree)
    with _failures_named(run):
        host = Host(options)
        run.side_constraints = tuple(plugin.name for plugin in host.of("side_constraints"))
        problem = Problem(run)
        if cause := culprit(problem):
            run.stop("infeasible", cause)
            return
        one_tree = options.tree is not None or options.root_only or options.node_limit is not None
        apart = not (options.plugins or audit or one_tree or "parts" in host.disabled)
        if apart and len(members := split(problem)) > 1:
            _solve_apart(Parts(run, members))
        else:
            _solve_whole(Context(problem, host, audit))


def _solve_whole(context: Context) -> None:
    path = context.run.options.tree
    tree = Tree(keep_drawing=path is not None)
    try:
        with context.observed():
            _begin(context)
            _search(context, tree)
    finally:
        if path is not None and tree.drawing is not None:
            write_atomically(path, render(list(tree.drawing.values()), as_json=str(path).lower().endswith(".json")))


def _solve_apart(parts: Parts) -> None:
    contexts = [Context(Problem(part), Host(part.options), share=min(1, 3 / len(parts.parts))) for part in parts.parts]
    if parts.run.start is not None:
        parts.run.offer(parts.run.start)
    try:
        parts.each([lambda c=c: _begin(c) for c in contexts], together=False)  # type: ignore[misc]
        parts.each([lambda c=c: _search(c, Tree(keep_drawing=False)) for c in contexts], together=True)  # type: ignore[misc]
    finally:
        parts.finish()


def _begin(context: Context) -> None:
    """A first plan and a first bound, both at once."""
    problem, p = context.problem, context.problem.parameters
    context.add_side_constraints()
    context.add_start()
    workers = problem._covering.fewest_by_load(problem.area_of)
    context.run.prove(p.worker_salary * workers + p.leader_salary * -(-workers // (p.work_days * p.visits(0))))
    context.run_heuristics("start_heuristic", Search(context), lambda: False)


def _search(context: Context, tree: Tree) -> None:
    run = context.run
    if run.lower >= context.cutoff and not run.options.plugins:
        run.prove(run.upper)
        return
    context.add_inequalities()
    # Side constraints are often set a hair from a plan, which only a fine LP sees. Where one LP fails, try the other.
    for overlooked in (FINE, COARSE) if context.side_rows else (COARSE, FINE):
        if Engine(context, tree, overlooked).search():
            names = ", ".join(map(repr, run.side_constraints))
            cause = f"no plan keeps both the rules and the side constraints {names}"
            run.stop("infeasible", cause if names else suspect(context.problem))
        if run.stopped() or run.lower >= run.upper:
            return
    run.stop("numerical_trouble", "the LP solver failed at some nodes; they stay open, and the bound counts them")


@contextmanager
def _failures_named(run: Run) -> Iterator[None]:
    try:
        try:
            yield
        except FunctionError as error:
            raise PluginError(error.owner, str(error)) from error.__cause__
    except PluginError as error:
        run.fail(str(error))
        raise
