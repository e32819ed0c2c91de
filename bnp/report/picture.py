"""`draw`: a plan or a node's fractional solution as a Matplotlib figure."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.domain.result import Result
from bnp.errors import InputError, shown
from bnp.io.files import check_output, file_name, write_atomically
from bnp.report.scene import node_scene, plan_scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure


FilePath = str | os.PathLike[str]


def draw(
    subject: Any,
    solution: Plan | Result | FilePath | None = None,
    path: FilePath | None = None,
    *,
    title: str | None = None,
    names: bool = True,
    season: str | None = None,
) -> "Figure":
    """Draw a map: ``draw(instance, result_or_plan, path)``, ``draw(node, path)`` or ``draw(instance)``.

    `path` is optional and ends in .svg, .pdf or .png. `title` replaces the heading, and ``""`` drops it.
    `names` labels the communities where there is room. `season` names the one whose roads and routes are drawn: by
    default the first, or a node's own. It is safe to call from a plug-in, on any thread.
    """
    if isinstance(solution, str | os.PathLike) and path is None:
        solution, path = None, solution
    if not isinstance(solution, Plan | Result | None):
        raise InputError(f"draw needs a Plan or a Result, such as bnp.read_result gives, not {shown(solution)}")
    if solution is not None and not isinstance(subject, Instance):
        raise InputError(f"draw needs an Instance before a plan, not {shown(subject)}")
    kind = None if path is None else _kind(path)
    scene = plan_scene(subject, solution, season) if isinstance(subject, Instance) else node_scene(subject, season)
    if find_spec("matplotlib") is None:
        raise InputError('draw needs Matplotlib: run pip install ".[plot]" in a clone of bnp')

    from bnp.report.painting import paint

    figure = paint(scene, scene.title if title is None else title, names)
    if path is not None and kind is not None:
        write_atomically(path, figure.rendered(kind))
    return figure


def _kind(path: FilePath) -> str:
    name = file_name(path)
    suffix = Path(name).suffix.lower()
    if suffix not in (".svg", ".pdf", ".png"):
        raise InputError(f"cannot tell the picture format of {name}: end its name in .svg, .pdf or .png")
    check_output(name)
    return suffix[1:]
