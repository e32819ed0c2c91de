"""Nodes outside a search: the root, and those of a trace. `bnp.root` and `bnp.read_trace` give these types."""

from bnp.inspection.live import LiveNode
from bnp.inspection.subtree import Subtree
from bnp.inspection.trace import Trace, TraceNode

__all__ = ["LiveNode", "Subtree", "Trace", "TraceNode"]
