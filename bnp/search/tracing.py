"""The part of a trace that one search writes."""

from typing import TYPE_CHECKING

from bnp.checkpoint.state import Presolved
from bnp.io.documents import finite
from bnp.node.searcher import Searcher
from bnp.search.blueprint import Blueprint
from bnp.tree.leaves import SavedTree, VisitListener

if TYPE_CHECKING:
    from bnp.trace.tracer import Tracer


class SearchTrace:
    """It tells the tracer of the plans, the bounds and the trees of one search. The whole problem's has no name."""

    def __init__(self, tracer: "Tracer", searcher: Searcher, name: str) -> None:
        self._tracer = tracer
        self._searcher = searcher
        self._name = name
        if name:
            tracer.follow(searcher.run, name)

    def tree(self, presolved: Presolved, attempt: int, tree: SavedTree) -> VisitListener:
        """Write the blueprint of a tree's model, and return the listener for that tree's visits."""
        blueprint = Blueprint.of(self._searcher, presolved)
        part = blueprint.part
        setup = {
            "attempt": attempt,
            "stage": blueprint.stage.name,
            "most_uncovered": finite(blueprint.stage.most_uncovered),
            "members": part and part.members,
            "share": part and part.share,
            "model": blueprint.model,
            "tolerance": blueprint.tolerance,
            "area_workers": presolved.area_workers,
            "static_cuts": presolved.cuts,
            "covers": blueprint.covers,
        }
        return self._tracer.tree(self._name, self._searcher.model, setup, tree)
