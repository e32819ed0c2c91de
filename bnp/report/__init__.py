"""Plans to look at: a web page, pictures, GeoJSON and a schedule."""

from bnp.report.picture import draw

__all__ = ["draw"]
