"""Plans to look at: a web page, pictures, GeoJSON and a schedule."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bnp.report.picture import draw

__all__ = ["draw"]


def __getattr__(name: str) -> Any:
    if name == "draw":
        from bnp.report.picture import draw

        return draw
    raise AttributeError(f"module 'bnp.report' has no attribute {name!r}")
