"""An instance and a plan that are small enough to check by hand.

    far --20-- a --1-- j --1-- b --4-- c

a has 300 people, b 100, c 250 and far 40; j is a junction.
"""

import bnp
from bnp import Community, Day, Leader, Plan, Road

COST = 4 * 17.5 + 2 * 60 + 0.05 * 12


def village(**parameters):
    communities = [Community("a", 300), Community("b", 100), Community("c", 250), Community("far", 40)]
    roads = [Road("far", "a", 20), Road("a", "j", 1), Road("j", "b", 1), Road("b", "c", 4)]
    return bnp.Instance(communities, roads, parameters=parameters, name="village")


def plan(day=None, **changes):
    day = day or Day(("a", "c", "a"), {"a": 2, "c": 1}, 12)
    fields = {
        "workers": {"a": 2, "c": 1, "far": 1},
        "covered_by": {"a": "a", "b": "a", "c": "c", "far": "far"},
        "leaders": (Leader("a", (day,)), Leader("far", (Day(("far", "far"), {"far": 1}, 0),))),
    }
    return Plan(**fields | changes)


def result(**changes):
    fields = {"status": "optimal", "objective": COST, "lower_bound": COST, "parameters": {}, "plan": plan()}
    return bnp.Result(**fields | changes)
