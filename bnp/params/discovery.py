"""The settings and the defaults of `bnp discover` and `bnp plugins strength`. A solve reads none of them."""

from dataclasses import dataclass
from typing import NamedTuple

from bnp.params.setting import setting

MOST_COMMUNITIES = 19
"""The plans of a larger instance are too many for one MIP."""
DISCOVER_SECONDS = 100.0
FINDINGS = 20
COMMUNITIES = 8
STRENGTH_SECONDS = 90.0
INSTANCES = 40


class Extent(NamedTuple):
    """How much of one instance `strength` assesses."""

    cuts: int
    most_routes: int
    """Dimensions are found where there are at most so many routes."""


OF_A_SAMPLE = Extent(cuts=3, most_routes=200)
OF_A_GIVEN_INSTANCE = Extent(cuts=50, most_routes=600)


@dataclass(frozen=True)
class Discovering:
    """How `bnp discover` chooses pieces, and seeks an inequality for each."""

    small_piece: int = setting(4, "Pieces of so many communities are tried first, and examined at once.", 1, 19)
    least_gap: float = setting(0.01, "A smaller gap counts as none, and so does a gain of under half of it.", 1e-4)
    piece_nodes: int = setting(200, "A piece is passed over if its optimum takes more nodes to prove.", 1)
    totals_findings: int = setting(3, "The most findings for gaps in the total of leaders, and of workers.")
    least_share: float = setting(0.02, "The share of a gap that an inequality must close.", 0, 1)
    rounds: int = setting(8, "The most tries to raise a bound. Each must cut off one more LP solution.", 1)
    violation: float = setting(0.02, "The least violation of an inequality with coprime integer coefficients.", 1e-3)
    largest_coefficient: int = setting(12, "The largest coefficient of a term.", 1, 100)
    paired_terms: int = setting(60, "So many of the cheapest terms are tried together with each other term.", 0, 500)
    plainness: float = setting(4.0, "Cuts of one or two terms rank by efficacy over their price to this power.", 0, 50)
    base_price: float = setting(0.25, "What a restriction to some bases adds to a term's price, which is 1.", 0, 100)
    rounding_price: float = setting(0.15, "What a floor or a ceiling adds to a term's price.", 0, 100)
    member_price: float = setting(0.01, "What each community that a term names adds to its price.", 0, 100)
    every_subset: int = setting(5, "In a piece of up to so many communities, a set is any subset.", 0, 10)
    largest_divisor: int = setting(6, "A pattern's q goes up to this, and also takes k and k + 1.", 2)
    reweightings: int = setting(2, "So often the separation LP is solved again, to drop terms of small weight.")
    plans_per_round: int = setting(10, "The most known plans that join the separation LP as rows at once.", 1)
    integer_nodes: int = setting(2000, "The most nodes of the MIP for the least integer coefficients.", 1)
    lifted_terms: int = setting(3, "The most terms that lifting adds.")
    lifting_tries: int = setting(20, "The most terms that get a MIP for their lifting.")


@dataclass(frozen=True)
class Assessing:
    """How far `bnp plugins strength` looks for a cut's weaknesses."""

    nodes: int = setting(12, "The cuts come from a search of so many nodes.", 1)
    terms: int = setting(12, "So many of a cut's terms are tried for a tighter coefficient.", 1)
    routes: int = setting(3, "So many routes are tried for a tighter coefficient.")
    rounds: int = setting(30, "The most rounds of built-in cuts to decide whether they imply a cut.", 1)
