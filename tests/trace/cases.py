"""Small searches with deep trees, and their traces."""

from dataclasses import replace

import bnp
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE, built_in

KNOTTY = knotty_instance(8, 7)
FEW_CUTS = TREE_ALONE | {"disable": [name for name in built_in("separator", "inequalities") if name != "coverage-link"]}
RAINY = replace(KNOTTY, seasons=[bnp.Season("dry", 0.6), bnp.Season("wet", 0.4, speed=0.7 * KNOTTY.parameters.speed)])


def traced(path, instance=KNOTTY, **settings):
    bnp.solve(instance, trace=path, **BRANCHING_ALONE | settings)
    return bnp.read_trace(path)


def branched(trace):
    return [node for node in trace.nodes if node.outcome == "branched"]
