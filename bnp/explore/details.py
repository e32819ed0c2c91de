"""What the page shows of a chosen node. The nodes come in compressed batches, which it opens when it needs them."""

import base64
import json
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from bnp.explore.rows import ShownRow, ShownRows
from bnp.inspection.traced_tree import TracedTree
from bnp.trace.recording import RecordedNode, RowTable

BATCH = 50
"""The nodes of one batch."""
_DIGITS = 6


class Batch:
    """The details of some nodes of one tree, with the rows that they name."""

    def __init__(self, tree: TracedTree, rows: ShownRows) -> None:
        self._tree = tree
        self._rows = rows
        self._places: dict[ShownRow, int] = {}

    def packed(self, nodes: Sequence[RecordedNode]) -> str:
        """Their JSON, deflated and in base 64."""
        details = {self._tree.number(node): self._details(node) for node in nodes}
        rows = [[row.owner, row.text] for row in self._places]
        text = json.dumps({"nodes": details, "rows": rows}, separators=(",", ":"), allow_nan=False)
        return base64.b64encode(zlib.compress(text.encode(), 3)).decode()

    def _details(self, node: RecordedNode) -> dict[str, Any]:
        """The sums over all times that the node was taken up, with its last LP and its last candidates."""
        shift = self._tree.shift
        details: dict[str, Any] = {"branch": self._placed(node.rows, node.branch), "rounds": []}
        details |= {"seconds": 0.0, "columns": 0, "skipped": Counter(), "mipWork": node.mip_work}
        for logged in node.logs:
            with self._tree.recording.lines.blaming(logged.line):
                log = self._tree.log(logged)
                details["seconds"] += log["seconds"]
                details["columns"] += log["columns"]
                details["skipped"].update(log["skipped"])
                details["rounds"] += [each | {"bound": each["bound"] + shift} for each in log["rounds"]]
                if "lp" in log:
                    details["lp"] = self._lp(log["lp"], logged.rows)
                    details["enumerated"] = log["narrowed"]["routes"]
                if "candidates" in log:
                    details["proposed"] = log["proposed"]
                    details["candidates"] = [self._candidate(each, logged.rows) for each in log["candidates"]]
        return details

    def _lp(self, lp: Mapping[str, Any], table: RowTable) -> dict[str, Any]:
        members = self._rows.members
        size = len(members)

        def sparse(values: Sequence[float]) -> dict[int, float]:
            return {members[j]: round(value, _DIGITS) for j, value in enumerate(values) if value}

        def route(stops: list[int], visits: list[int], km: float, value: float) -> list[Any]:
            return [[members[stop] for stop in stops], visits, round(km, _DIGITS), round(value, _DIGITS)]

        duals = lp["visit_duals"]
        return {
            "value": lp["value"] + self._tree.shift,
            "workers": sparse(lp["workers"]),
            "leaders": sparse(lp["leaders"]),
            "covers": [[members[i], members[j], round(share, _DIGITS)] for i, j, share in zip(*lp["covers"])],
            "routes": [[route(*each) for each in week] for week in lp["routes"]],
            "own": {name: value for name, value in lp["own"].items() if value},
            "visitDuals": [sparse(duals[first : first + size]) for first in range(0, len(duals), size)],
            "branchings": self._placed(table, lp["branchings"]),
            "rows": len(lp["cuts"]),
            "tight": [[*self._placed(table, [row]), dual] for row, dual in lp["tight"]],
        }

    def _candidate(self, candidate: Mapping[str, Any], table: RowTable) -> dict[str, Any]:
        def rounded(values: Sequence[float]) -> list[float]:
            return [round(value, _DIGITS) for value in values]

        return {
            **candidate,
            "children": [self._placed(table, child) for child in candidate["children"]],
            "distances": rounded(candidate["distances"]),
            "probes": [probe | {"gains": rounded(probe["gains"])} for probe in candidate["probes"]],
        }

    def _placed(self, table: RowTable, numbers: Sequence[int]) -> list[int]:
        """The places of these rows in the batch."""
        places = self._places
        return [places.setdefault(self._rows.row(table, number), len(places)) for number in numbers]
