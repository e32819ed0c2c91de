"""Three variants of the problem, each a plug-in that uses only the public door. Load one as `bnp.variants.fair`."""

from bnp.variants import fair, junior, uncertain

__all__ = ["fair", "junior", "uncertain"]
