"""The events of a trace, made from those of a solve's runs and from the visits to its trees."""

import itertools
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, cast

from bnp.domain.result import Result
from bnp.hosting.manager import PluginManager
from bnp.io.documents import finite
from bnp.io.files import check_output
from bnp.io.instance_format import instance_to_dict
from bnp.io.result_format import plan_to_dict, result_to_dict
from bnp.model.model import Model
from bnp.runtime.events import Event
from bnp.runtime.run import Run
from bnp.trace.writer import FORMAT, Writer
from bnp.tree import route_lists
from bnp.tree.leaves import SavedTree, VisitListener
from bnp.tree.open_node import OpenNode, PackedNode
from bnp.tree.packing import text_for_show
from bnp.tree.report import Visit

_LISTS_OF_ROWS = ("branchings", "fixed_rows", "cuts")


class Tracer:
    """It writes the trace of one solve. The file is left alone until the solve is seen to begin."""

    def __init__(self, run: Run, path: str) -> None:
        check_output(path)
        self._run = run
        self._path = path
        self._writer: Writer | None = None
        self._is_closed = False
        self._lock = threading.Lock()
        self._tree_numbers = itertools.count()

    def begin(self, search_id: str | None = None, manager: PluginManager | None = None) -> None:
        """Open the file. `search_id` is that of the checkpoint, by which a resumed search knows its own trace."""
        run = self._run
        search_id = search_id or os.urandom(8).hex()
        provenance = run.result().provenance
        with self._lock:
            if self._is_closed:
                return
            self._writer = writer = Writer(self._path, search_id)
            head: dict[str, Any] = {"format": FORMAT, "event": "run", "search_id": search_id}
            head |= {"seconds": run.earlier.seconds, "work": run.earlier.work}
            users = [] if manager is None else [[active.name, active.plugin.kind] for active in manager.of_user()]
            setup = {"plugins": users, "variants": run.goal.variants, "provenance": provenance and asdict(provenance)}
            writer.write(head | setup | ({} if writer.continues else {"instance": instance_to_dict(run.instance)}))
        self.follow(run, "")

    def follow(self, run: Run, search: str) -> None:
        """Write the plans and the bounds of a run, under the name of its search."""

        def hear(event: Event) -> None:
            if event.kind == "plan" and event.plan is not None:
                self._write("plan", search, objective=event.objective, plan=plan_to_dict(event.plan))
            elif event.kind == "bound":
                self._write("bound", search, bound=event.lower_bound)

        hear(run.event("plan"))
        hear(run.event("bound"))
        run.listeners.append(hear)

    def tree(self, search: str, model: Model, setup: dict[str, Any], tree: SavedTree) -> VisitListener:
        """Write that a tree is begun or resumed, and return the listener for its visits.

        `setup` has what it takes to build the model again, with the static cuts as texts.
        """
        writer = self._writer
        if writer is None:
            return lambda visits: None
        number = next(self._tree_numbers)
        problem = model.problem
        facts = {"objective_name": model.objective.name, "areas": problem.area_of.tolist()}
        event = {"event": "tree", "search": search, **self._now(), "tree": number, "next_number": tree.next_number}
        event |= facts | setup
        writer.write_with_rows(lambda rows: [event | {"static_cuts": [rows[text] for text in setup["static_cuts"]]}])
        for routes in {id(node.enumerated): node.enumerated for node in tree.open_nodes}.values():
            if routes is not None:
                writer.write({"event": "routes", **route_lists.written(routes)})
        return lambda visits: self._note(writer, number, visits)

    def close(self, result: Result | None) -> None:
        """Write the last event, if there is a result. A solve that never began keeps the trace of its earlier runs."""
        may_be_resumed = self._run.options.checkpoint is not None and os.path.exists(self._path)
        if self._writer is None and result is not None and not may_be_resumed:
            self.begin()
        with self._lock:
            self._is_closed = True
        if self._writer is not None:
            self._writer.close(None if result is None else {"event": "end", "result": result_to_dict(result)})

    def __enter__(self) -> "Tracer":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        has_failed_at_work = error is not None and self._writer is not None
        self.close(self._run.result(unfinished="error") if has_failed_at_work else None)

    def _write(self, event: str, search: str, **fields: Any) -> None:
        if self._writer is not None:
            self._writer.write({"event": event, "search": search, **self._now(), **fields})

    def _now(self) -> dict[str, float]:
        """The time and the work of the whole solve, over all of its runs."""
        run = self._run
        seconds = run.earlier.seconds + run.seconds
        return {"seconds": round(seconds, 3), "work": round(run.earlier.work + run.meter.work, 4)}

    def _note(self, writer: Writer, tree: int, visits: Sequence[Visit]) -> None:
        now = self._now()
        writer.write_with_rows(lambda rows: (event for visit in visits for event in _events(visit, tree, now, rows)))


def _events(visit: Visit, tree: int, now: dict[str, float], numbers: Mapping[str, int]) -> Iterator[dict[str, Any]]:
    """The events of one visit. `numbers` has the number of any row, by its text."""
    node = cast(OpenNode | PackedNode, visit.node)
    origin = node.origin
    rows = [] if origin is None else [text_for_show(row) for row in origin.rows if not isinstance(row, bytes)]
    place = {"tree": tree, "number": node.number}
    event: dict[str, Any] = {"event": "node", **place, "parent": node.parent, "depth": node.depth}
    if origin is not None:
        event |= {"rule": origin.rule, "key": origin.key, "branch": [numbers[text] for text in rows]}
    event |= {"bound": finite(visit.bound), "outcome": visit.ending.value, **now}
    if visit.log is not None:
        for entry in visit.log.get("lists", ()):
            yield {"event": "routes", **entry}
        yield {"event": "visit", **place, **_with_numbers(visit.log, numbers)}
        event |= {"spent": visit.log["work"], "has_lp": "lp" in visit.log}
    if visit.mip_work is not None:
        event |= {"spent_on_mip": round(visit.mip_work, 4)}
    yield event


def _with_numbers(log: dict[str, Any], numbers: Mapping[str, int]) -> dict[str, Any]:
    """The log with the number of each row in place of its text, and without its lists of routes."""

    def numbered(texts: list[str]) -> list[int]:
        return list(map(numbers.__getitem__, texts))

    log = {name: value for name, value in log.items() if name != "lists"}
    if (lp := log.get("lp")) is not None:
        tight = [[numbers[text], dual] for text, dual in lp["tight"]]
        log["lp"] = lp | {name: numbered(lp[name]) for name in _LISTS_OF_ROWS} | {"tight": tight}
    if "candidates" in log:
        log["candidates"] = [each | {"children": list(map(numbered, each["children"]))} for each in log["candidates"]]
    return log
