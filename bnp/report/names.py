"""What a community is called on a page or in a picture."""

from bnp.domain.places import Community
from bnp.text.escaping import printable


def label(community: Community) -> str:
    """A short name for a map."""
    name = printable(community.name or community.id)
    return name if len(name) <= 30 else name[:29] + "…"


def full_name(community: Community) -> str:
    """The name with the id, since two villages may share a name."""
    named = community.name and community.name != community.id
    return printable(f"{community.name} ({community.id})" if named else community.id)
