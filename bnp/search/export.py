"""The master in a solver's file, with names that a reader can follow."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bnp.errors import InputError
from bnp.io.files import check_output, write_atomically
from bnp.mip.program import Program
from bnp.mip.writing import FORMATS, as_file
from bnp.model.master import Master
from bnp.model.rows import Row, Rows
from bnp.search.restricted import repeats
from pricing.arrays import Floats
from pricing.routes import Routes

_LONGEST = 200


def check_model_file(path: str | os.PathLike[str]) -> str:
    """Returns its format."""
    if (suffix := Path(path).suffix.lower()) not in FORMATS:
        raise InputError(f"cannot tell the format of {os.fspath(path)}: end its name in .lp or .mps")
    check_output(Path(path))
    return suffix


def write_master(
    path: str | os.PathLike[str],
    master: Master,
    rows: Sequence[Row],
    lower: Floats,
    upper: Floats,
    routes: Routes,
    whole: bool,
) -> None:
    suffix, program, objective, ids = check_model_file(path), Program(), master.objective, master.problem.ids
    variables = program.columns(objective.factors, lower, upper)
    workers = master.layers.spread(upper[: master.size])
    most = repeats(routes, workers, master.problem.parameters.work_days) if whole else np.inf
    days = program.columns(objective.of_routes(routes), 0, most)
    program.whole[variables] = master.whole
    program.whole &= whole
    Rows([replace(row, tolerance=0.0) for row in rows], master).add_to(program, variables, routes, days)

    columns = [f"{kind}_{name}" for kind in ("workers", "leader") for name in ids]
    columns += [f"covers_{ids[i]}_{ids[j]}" for i, j in zip(master.hosts, master.covered)]
    columns += [f"own_{own.name}" for own in master.own]
    for base, stops in zip(routes.base.tolist(), routes.path.tolist()):
        season = master.problem.seasons[base // master.size].season
        start = f"route_{season}_" if season else "route_"
        columns.append(
            f"{start}{ids[base % master.size]}_to_" + "_".join(ids[j % master.size] for j in stops if j >= 0)
        )
    names = [row.name or f"by_{row.owner or 'overload'}" for row in rows]
    write_atomically(Path(path), as_file(program, objective.constant, _legal(columns), _legal(names), suffix))


def _legal(names: Iterable[str]) -> list[str]:
    """In letters, digits and `_`. Names that would be the same are numbered, after a full stop."""
    bare = (unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in names)
    plain = [re.sub(r"\W", "_", name).rstrip("_")[:_LONGEST] for name in bare]
    counts, seen, legal = Counter(plain), Counter[str](), []
    for name in plain:
        seen[name] += 1
        legal.append(name if counts[name] == 1 else f"{name}.{seen[name]}")
    return legal
