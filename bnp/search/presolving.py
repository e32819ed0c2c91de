"""The steps of presolve in their order. Each gives a new model."""

from dataclasses import replace
from itertools import chain

import numpy as np

from bnp.checkpoint.state import Presolved
from bnp.model.conditioning import guarded
from bnp.model.formulation import routing_rows
from bnp.model.model import Model
from bnp.model.problem import with_area_workers
from bnp.node.searcher import Searcher
from bnp.presolve import area_models


def presolve(searcher: Searcher) -> Model:
    """The searcher's model with the areas' fewest workers, the area models and the plug-ins' static cuts."""
    model = searcher.model
    model = model.with_problem(with_area_workers(model.problem, searcher.problem.area_workers))
    if model.master.own and area_models.NAME not in searcher.manager.disabled:
        with searcher.run.during("areas"):
            model = area_models.with_area_models(model, searcher.run)
    searcher.load(model)
    model = searcher.logger.areas(model)
    searcher.load(model)

    cuts = list(model.static_cuts)
    for plugin in searcher.manager.of("inequalities"):
        given = searcher.cuts_of(plugin, searcher.problem.seasons)
        usable = searcher.logger.cuts(plugin, [] if given is None else list(given.rows))
        plugin.made += len(usable)
        cuts += usable
    return replace(model, static_cuts=tuple(cuts))


def results_of(presolved: Model) -> Presolved:
    texts = tuple(row.text for row in presolved.static_cuts if row.text is not None)
    return Presolved(tuple(presolved.problem.area_workers.tolist()), texts)


def presolve_again(searcher: Searcher, results: Presolved) -> Model:
    """The model with the results of another run or process.

    The user's plug-ins are asked again, as they may expect that. Of their cuts, those with route functions are taken.
    """
    model = searcher.model
    model = model.with_problem(with_area_workers(model.problem, np.array(results.area_workers, int)))
    searcher.load(model)
    cuts = list(searcher.packer.unpack_rows(results.cuts))
    for plugin in searcher.manager.of("inequalities"):
        if not plugin.built_in and (given := searcher.cuts_of(plugin, searcher.problem.seasons)) is not None:
            cuts += [row for row in given.rows if row.text is None]
    return replace(model, static_cuts=tuple(cuts))


def with_lp_rows(searcher: Searcher, model: Model, tolerance: float) -> Model:
    """The presolved model with its rows as an LP solver of this feasibility tolerance can take them."""
    master = model.master
    formulation = searcher.logger.formulation([*routing_rows(master), *model.placing_rows])
    side_rows = chain.from_iterable(guarded(row, master, tolerance, searcher.run.checkpoint) for row in model.side_rows)
    rows = (*formulation, *searcher.logger.rules(side_rows), *model.static_cuts)
    return replace(model, lp_rows=rows, lp_tolerance=tolerance)
