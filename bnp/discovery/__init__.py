"""The search for valid inequalities on small pieces of a district. `bnp.discover` gives these types."""

from bnp.discovery.finding import Discovery, Finding, Group

__all__ = ["Discovery", "Finding", "Group"]
