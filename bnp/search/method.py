"""Branch-and-price, from the instance to the proof."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from bnp.errors import PluginError
from bnp.hosting.host import Host
from bnp.io.files import check_output, write_atomically
from bnp.model.conditioning import COARSE, FINE
from bnp.model.diagnosis import culprit, suspect
from bnp.model.loads import fewest_by_load
from bnp.plugins.plugin import Plugin
from bnp.runtime.run import Run
from bnp.search.context import Audit, Context
from bnp.search.engine import Engine
from bnp.search.parts import Parts, split
from bnp.search.tree import Tree, render
from bnp.search.views import SearchView
from pricing.function import FunctionError


def solve(run: Run, built_in: Sequence[Plugin], audit: Audit | None = None) -> None:
    options = run.options
    if options.tree is not None:
        check_output(options.tree)
    with _failures_named(run):
        context = context_of(run, built_in, audit)
        run.side_constraints = tuple(plugin.name for plugin in context.host.of("side_constraints"))
        if cause := culprit(context.problem):
            run.stop("infeasible", cause)
            return
        one_tree = options.tree is not None or options.root_only or options.node_limit is not None
        apart = not (options.plugins or audit or one_tree or "parts" in context.host.disabled)
        if apart and len(members := split(context.problem)) > 1:
            _solve_apart(Parts(run, members), built_in)
        else:
            _solve_whole(context)


def context_of(run: Run, built_in: Sequence[Plugin], audit: Audit | None = None, share: float = 1.0) -> Context:
    return Context(run, Host(run.options, built_in), partial(solve, built_in=built_in), audit, share)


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


def _solve_apart(parts: Parts, built_in: Sequence[Plugin]) -> None:
    contexts = [context_of(part, built_in, share=min(1, 3 / len(parts.parts))) for part in parts.parts]
    if parts.run.start is not None:
        parts.run.offer(parts.run.start)
    try:
        parts.each([partial(_begin, c) for c in contexts], together=False)
        parts.each([partial(_search, c, Tree(keep_drawing=False)) for c in contexts], together=True)
    finally:
        parts.finish()


def _begin(context: Context) -> None:
    """A first plan and a first bound, both at once."""
    problem, p = context.problem, context.problem.parameters
    context.run.records = context.host.records
    context.add_side_constraints()
    context.add_start()
    workers = fewest_by_load(problem.load, problem.area_of)
    context.run.prove(p.worker_salary * workers + p.leader_salary * -(-workers // (p.work_days * p.visits(0))))
    context.run_heuristics("start_heuristic", SearchView(context), lambda: False)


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
