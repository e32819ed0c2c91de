"""The options of a search for inequalities, and of an assessment of their strength."""

from dataclasses import dataclass, field, fields
from typing import Any

from bnp.errors import whole

TIME_LIMIT = 100.0
MOST_COMMUNITIES = 19
"""The plans of a larger instance are too many for one MIP."""


def _option(default: int, purpose: str, low: int, high: int = 10**6) -> Any:
    return field(default=default, metadata={"help": purpose, "range": (low, high)})


@dataclass(frozen=True)
class DiscoveryOptions:
    """How far the search goes. Each field is a keyword of `bnp.discover`, and a flag of the command."""

    findings: int = _option(20, "stop after so many findings", 1)
    communities: int = _option(8, "the most communities of a piece, before it is shrunk", 1, MOST_COMMUNITIES)
    largest_coefficient: int = _option(12, "the largest coefficient of a term", 1, 100)
    lifted_terms: int = _option(3, "the most terms that lifting adds", 0)
    totals_findings: int = _option(3, "the most findings for gaps in the total of leaders, and of workers", 0)

    def __post_init__(self) -> None:
        for member in fields(self):
            vars(self)[member.name] = whole(member.name, getattr(self, member.name), *member.metadata["range"])


class Sampling:
    """The defaults of `bnp plugins strength`."""

    instances = 40
    cuts = 3
    """So many are assessed on each instance."""
    most_routes = 200
    """Dimensions are found where there are at most so many routes."""
    own_cuts = 50
    own_routes = 600
    """The last two, on a user's own instances."""
    time_limit = 90.0
