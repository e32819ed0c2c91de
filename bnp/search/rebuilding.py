"""A presolved model, made again in another process or at a later time, with a searcher for it."""

from typing import NamedTuple

from bnp.checkpoint.identity import model_digest
from bnp.node.searcher import Searcher
from bnp.runtime.run import Run
from bnp.search.adapter import Adapter, connect
from bnp.search.blueprint import Blueprint, Part
from bnp.search.components import Components
from bnp.search.method import Method
from bnp.search.presolving import presolve_again, with_lp_rows
from bnp.search.start import begin_again
from bnp.tree.experience import Lessons


class OtherModel(ValueError):
    """The plug-ins have made another model than the blueprint's."""


class Rebuilt(NamedTuple):
    searcher: Searcher
    adapter: Adapter | None
    """For a component, the translator between it and the whole problem, if they are connected."""


def rebuild(
    method: Method, run: Run, blueprint: Blueprint, lessons: Lessons | None = None, shows_whole: bool = False
) -> Rebuilt:
    """A new searcher with the blueprint's model.

    Each plug-in is called as it was in the first search. With `shows_whole`, a component always gets an adapter.
    """
    searcher = method.searcher(run, blueprint.stage)
    adapter = None
    if blueprint.part is not None:
        searcher, adapter = _of_component(method, searcher, blueprint.part, shows_whole)
    if model_digest(searcher.model, searcher.manager, with_code=False) != blueprint.model:
        raise OtherModel("the plug-ins give other constraints or costs there")
    searcher.covers.learn(blueprint.covers)
    if lessons is not None:
        searcher.experience.add(lessons)
    begin_again(searcher)
    searcher.load(with_lp_rows(searcher, presolve_again(searcher, blueprint.presolved), blueprint.tolerance))
    return Rebuilt(searcher, adapter)


def _of_component(method: Method, whole: Searcher, part: Part, shows_whole: bool) -> Rebuilt:
    """The searcher of one component, with the adapter that shows it to the user's plug-ins as part of the whole."""
    (component,) = Components(whole.run, [part.members]).runs
    component.listeners.clear()  # nothing adds up here
    adapter = Adapter(whole, component)
    searcher = method.searcher(component, share=part.share)
    if not (shows_whole or whole.manager.of_user()):
        return Rebuilt(searcher, None)
    assert part.plan is not None
    whole.run.offer(part.plan)
    whole.run.lower = part.bound_of_others
    connect(whole, [adapter], [searcher])
    return Rebuilt(searcher, adapter)
