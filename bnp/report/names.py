"""What a community is called on a page or in a picture."""

from collections import Counter
from collections.abc import Sequence

from bnp.domain.places import Community
from bnp.text.escaping import printable


def label(community: Community) -> str:
    """A short name for a map."""
    name = printable(community.name or community.id)
    return name if len(name) <= 30 else name[:29] + "…"


def numbered(communities: Sequence[Community], number: int) -> str:
    """The number by which expressions name a community, together with its id."""
    return f"{number}·{printable(communities[number].id)}"


def staffed_label(community: Community, workers: float) -> str:
    """With the count of new workers, where they join existing ones."""
    new = round(workers) - community.min_workers
    return label(community) + (f" +{new}" if community.min_workers and new > 0 else "")


def distinct_names(communities: Sequence[Community]) -> list[str]:
    """Whole names, with the id where two are alike."""
    times = Counter(c.name or c.id for c in communities)
    return [printable(c.name or c.id) if times[c.name or c.id] == 1 else full_name(c) for c in communities]


def full_name(community: Community) -> str:
    """The name with the id, since two villages may share a name."""
    named = community.name and community.name != community.id
    return printable(f"{community.name} ({community.id})" if named else community.id)
