"""Best known values: the cost of a checked plan, and a proven bound. Under a budget, both count people uncovered."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bnp.domain.parameters import Parameters
from bnp.errors import InputError, number, shown
from bnp.experiments.design.cases import Case
from bnp.experiments.design.job import Runs
from bnp.io.files import bundled_folder, decode, read_bytes, same_file, write_atomically
from bnp.text.figures import rounded_down

ROUNDING = 1e-3
"""Known values are rounded to three decimals or more."""


@dataclass(frozen=True)
class Known:
    instance: str
    parameters: Parameters
    upper: float
    lower: float
    """Infinite, as `upper` is, for a case with no plan."""
    line: dict[str, Any]


def read_known(path: str | Path) -> list[Known]:
    values = []
    data = read_bytes(path)
    try:
        lines = decode(data).replace("\r\n", "\n").replace("\r", "\n").split("\n")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for at, line in enumerate(lines, 1):
        try:
            if line.strip():
                values.append(_parse(json.loads(line)))
        except (ValueError, RecursionError) as error:
            cause = error if isinstance(error, InputError) else "it is not one JSON object"
            raise InputError(f"{path}, line {at}: {cause}") from None
    return values


def known_values(cases: Sequence[Case], files: Sequence[str] = ()) -> dict[Case, list[Known]]:
    """What is known of each case. Bundled values go by an instance's content; those of `files`, by its name."""
    bundled, digests = read_known(_bundled_file()), _bundled_digests()
    given = [value for path in files for value in read_known(path) if not _is_bundled(path, value.instance)]
    return {
        case: [value for value in bundled if (digests.get(value.instance), value.parameters) == case.problem]
        + [value for value in given if value.instance in _names(case) and value.parameters == case.parameters]
        for case in cases
    }


def improvements(runs: Runs, known: dict[Case, list[Known]]) -> dict[Case, Known]:
    """The new best values, for each case on which a run of bnp itself did better than was known."""
    better: dict[Case, Known] = {}
    for job, record in runs:
        case = job.case
        if job.configuration.template or record.side_constraints or record.failed or record.objective is None:
            continue
        values = [better[case]] if case in better else known[case]
        best = min(values, key=lambda value: value.upper, default=None)
        upper, lower = (best.upper, max(value.lower for value in values)) if best else (math.inf, -math.inf)
        cheaper, bound = record.objective < upper - ROUNDING, record.lower_bound or 0.0
        proved = any(value.line.get("optimal") for value in values)
        if proved or not (cheaper or record.proved or bound > lower + ROUNDING):
            continue
        defaults = Parameters().to_dict()
        changes = {k: v for k, v in case.parameters.to_dict().items() if k == "max_distance" or v != defaults.get(k)}
        line = {"instance": case.name, "parameters": changes, "optimal": False, **(best.line if best else {})}
        if cheaper or record.proved:
            line.update(upper=round(record.objective, 4), lower=None, workers=record.workers, leaders=record.leaders)
        line["lower"] = line["upper"] if record.proved else max(lower, rounded_down(bound, 4))
        better[case] = _parse({**line, "optimal": record.proved})
    return better


def update_known(path: Path, better: Mapping[Case, Known]) -> int:
    """Put new values in place of the old ones of a file, which need not exist yet. Return how many."""
    digests = _bundled_digests()
    new = [v for case, v in better.items() if not _is_bundled(path, case.name) or digests[case.name] == case.digest]
    values = {(value.instance, value.parameters): value for value in read_known(path)} if path.exists() else {}
    values.update({(value.instance, value.parameters): value for value in new})
    write_atomically(path, "".join(json.dumps(value.line) + "\n" for value in values.values()))
    return len(new)


def _names(case: Case) -> tuple[str, str]:
    return case.name, case.instance.name


def _bundled_file() -> Path:
    return bundled_folder() / "best_known.jsonl"


def _is_bundled(path: str | Path, name: str) -> bool:
    """Whether this name, in this file, stands for a bundled instance and no other."""
    return same_file(path, _bundled_file()) and name in _bundled_digests()


@cache
def _bundled_digests() -> dict[str, str]:
    return {path.stem: Case.read(path).digest for path in bundled_folder().glob("*.json")}


def _parse(line: Any) -> Known:
    if not isinstance(line, dict):
        raise ValueError
    for name in ("instance", "upper", "lower"):
        if name not in line:
            raise InputError(f"it has no {name}")
    kinds = {"instance": (str, "a name"), "parameters": (dict, "an object"), "optimal": (bool, "true or false")}
    for name, (kind, wanted) in kinds.items():
        if name in line and not isinstance(line[name], kind):
            raise InputError(f"{name} must be {wanted}, not {shown(line[name])}")
    upper = math.inf if line["upper"] is None else number("upper", line["upper"])
    no_plan = upper == math.inf and line.get("optimal")
    if no_plan and line["lower"] not in (None, math.inf):
        raise InputError("an optimal value needs its upper; for a case with no plan, make lower null too")
    lower = 0.0 if no_plan or line["lower"] is None else number("lower", line["lower"])
    if lower > upper + ROUNDING:
        raise InputError(f"lower {lower} is above upper {upper}")
    parameters = Parameters().changed(**line.get("parameters", {}))
    return Known(line["instance"], parameters, upper, upper if line.get("optimal") else lower, line)
