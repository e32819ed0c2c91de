"""What it takes to make the presolved model of a tree again, beside the instance, the options and the plug-ins."""

from typing import Any, NamedTuple

from bnp.checkpoint.identity import model_digest
from bnp.checkpoint.state import Presolved
from bnp.domain.plan import Plan
from bnp.model.stage import Stage
from bnp.node.searcher import Searcher
from bnp.search.components import Component


class Part(NamedTuple):
    """The component that a search is of, with the whole's plan and bound."""

    members: list[int]
    share: float
    """Its part of the tolerance."""
    plan: Plan | None
    bound_of_others: float


class Blueprint(NamedTuple):
    """A presolved model as plain data."""

    stage: Stage
    part: Part | None
    model: str
    """The digest that the model must have."""
    presolved: Presolved
    tolerance: float
    covers: dict[str, Any]

    @staticmethod
    def of(searcher: Searcher, presolved: Presolved) -> "Blueprint":
        """That of the searcher's model, as the search stands."""
        model = searcher.model
        digest = model_digest(model, searcher.manager, with_code=False)
        return Blueprint(model.stage, None, digest, presolved, model.lp_tolerance, {}).updated(searcher)

    def updated(self, searcher: Searcher) -> "Blueprint":
        """With the covers that the search has settled by now, and a component's with the whole's plan and bound."""
        run = searcher.run
        part = None
        if isinstance(run, Component):
            part = Part(run.members, searcher.incumbent.share, run.outer.plan, run.outer.lower - run.lower)
        return self._replace(part=part, covers=searcher.covers.settled.copy())
