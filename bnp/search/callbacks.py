"""The only code that SCIP calls. It hands each call to the engine, and keeps any exception for afterwards."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model, Nodesel, Pricer

if TYPE_CHECKING:
    from bnp.search.engine import Engine

_PARAMETERS = {
    "propagating/maxrounds": 0,
    "propagating/maxroundsroot": 0,
    "separating/maxrounds": 0,
    "separating/maxroundsroot": 0,
    "conflict/enable": False,
    "misc/usesymmetry": 0,
    "misc/scaleobj": False,
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "misc/resetstat": False,
    "lp/presolving": False,
    "lp/scaling": 0,
    "lp/disablecutoff": 1,
    "lp/rowagelimit": 20,
    "pricing/maxvars": 2000,
}


class Guard:
    """After an exception SCIP is interrupted, and every later callback does nothing."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.failure: BaseException | None = None

    def __call__(self, work: Callable[[], dict[str, Any]], otherwise: dict[str, Any]) -> dict[str, Any]:
        if self.failure is None:
            try:
                return work()
            except BaseException as error:
                self.failure = error
        self.model.interruptSolve()
        return otherwise


class _Pricer(Pricer):  # type: ignore[misc]
    def __init__(self, engine: "Engine") -> None:
        self.engine = engine

    def pricerredcost(self) -> dict[str, Any]:
        return self.engine.guard(lambda: self.engine.price(farkas=False), {"result": SCIP_RESULT.DIDNOTRUN})

    def pricerfarkas(self) -> dict[str, Any]:
        """SCIP takes any other answer for an error. It then drops the node, which stays an open leaf in our tree."""
        return self.engine.guard(lambda: self.engine.price(farkas=True), {"result": SCIP_RESULT.SUCCESS})


class _Handler(Conshdlr):  # type: ignore[misc]
    """Accepts no solution, so that SCIP never ends a node without asking."""

    def __init__(self, engine: "Engine") -> None:
        self.engine = engine

    def consinitsol(self, constraints: Any) -> None:
        self.engine.lp.transform()

    def consexitsol(self, constraints: Any, restart: bool) -> None:
        self.engine.lp.release()

    def consinitlp(self, constraints: Any) -> dict[str, Any]:
        return self.engine.guard(self.engine.load, {"infeasible": True})

    def consenfolp(self, constraints: Any, nusefulconss: int, solinfeasible: bool) -> dict[str, Any]:
        return self.engine.guard(self.engine.enforce, {"result": SCIP_RESULT.CUTOFF})

    def consenfops(self, constraints: Any, nusefulconss: int, solinfeasible: bool, objinfeasible: bool) -> Any:
        return self.engine.guard(self.engine.lp_failed, {"result": SCIP_RESULT.CUTOFF})

    def conscheck(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conslock(self, *_: Any) -> None:
        pass


class _Selector(Nodesel):  # type: ignore[misc]
    def __init__(self, engine: "Engine") -> None:
        self.engine = engine

    def nodeselect(self) -> dict[str, Any]:
        return self.engine.guard(self.engine.select, {}) or {"selnode": self.model.getBestNode()}

    def nodecomp(self, node1: Any, node2: Any) -> int:
        return int(node1.getNumber() - node2.getNumber())


def attach(model: Model, engine: "Engine") -> None:
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParams(_PARAMETERS)
    if engine.overlooked < model.feastol():
        # We check rays ourselves, and SCIP's check drops an LP that is infeasible by a hair.
        model.setParams({"numerics/feastol": engine.overlooked, "lp/checkfarkas": False})
    model.includeNodesel(_Selector(engine), "bnp", "best bound, with plunges", 10_000_000, 10_000_000)
    model.includePricer(_Pricer(engine), "routes", "labeling", delay=True)
    model.includeConshdlr(
        _Handler(engine), "bnp", "cuts and branching", enfopriority=1, chckpriority=1, needscons=False
    )
