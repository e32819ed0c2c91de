"""Watching a solve. It writes root.svg, and needs Matplotlib."""

import bnp
from bnp.plugins import heuristic, observer


@heuristic(priority=1000)
def draw_root(node, path="root.svg"):
    """Draws the root's LP solution once its cuts are in, and offers no plan."""
    if node.depth == 0:
        bnp.draw(node, path)


@observer
def print_plans(event):
    """Prints a line for each better plan."""
    if event.kind == "plan":
        print(f"{event.seconds:.2f} s: a plan of {event.objective:.2f} from {event.phase}")
