"""Watching a solve. It writes root.svg, and needs Matplotlib."""

import bnp
from bnp.plugins import observer


@observer
def draw_root(event, path="root.svg"):
    """Draws the root's LP solution once its cuts are in."""
    if event.kind == "node" and event.node is not None and event.node.depth == 0:
        bnp.draw(event.node, path)


@observer
def print_plans(event):
    """Prints a line for each better plan."""
    if event.kind == "plan":
        print(f"{event.seconds:.2f} s: a plan of {event.objective:.2f} from {event.phase}")
