"""A matrix of distances as users give it, and the shortest distances that it stands for."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from bnp.domain.distances import Matrix, closure
from bnp.domain.limits import MOST_KM
from bnp.errors import InputError, items, number, shown, warn

_ROWS = 256
"""Rows that are compared at a time, to spare memory."""


def checked_matrix(given: Any, ids: Sequence[str]) -> Matrix:
    """A copy as floats, infinite where there is no direct road."""
    if hasattr(given, "__array__"):
        given = np.ma.filled(given.astype(float), np.inf) if np.ma.isMaskedArray(given) else np.asarray(given)
    rows, n = items("distances", given), len(ids)
    if len(rows) != n:
        raise InputError(f"distances has {len(rows)} rows, but there are {n} communities")
    matrix = np.empty((n, n))
    for i, row in enumerate(rows):
        matrix[i] = _row(i, row, ids)
    if (loops := np.flatnonzero(np.isfinite(matrix.diagonal()) & (matrix.diagonal() > 0))).size:
        i = int(loops[0])
        warn(f"distances gives {matrix[i, i]:g} km from {shown(ids[i])} to itself; 0 counts")
    _compare_directions(matrix, ids)
    return matrix


def _row(i: int, given: Any, ids: Sequence[str]) -> Any:
    numeric = isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iuf"
    row = given if numeric else items(f"distances[{i}]", given)
    if len(row) != len(ids):
        raise InputError(f"distances[{i}] has {len(row)} entries, but there are {len(ids)} communities")
    kinds = set() if numeric else set(map(type, row))
    if kinds <= {float, int, type(None)}:
        with suppress(OverflowError):
            km = np.array([math.inf if v is None else v for v in row] if type(None) in kinds else row, float)
            if ((km >= 0) & ((km <= MOST_KM) | (km == np.inf))).all():
                return km
    return [_entry(f"distances[{i}][{j}] ({shown(ids[i])} to {shown(ids[j])})", v) for j, v in enumerate(row)]


def _entry(field: str, value: Any) -> float:
    if value is None or (isinstance(value, float | np.floating) and value == math.inf):
        return math.inf
    if isinstance(value, float | np.floating) and math.isnan(value):
        raise InputError(f"{field} is NaN; for no direct road, write null in a file or inf in an array")
    return number(field, value, high=MOST_KM)


def _triangular(matrix: Matrix) -> bool:
    """Whether one triangle is filled and the other is left empty, as in a road atlas."""
    given = np.isfinite(matrix)
    return len(matrix) > 2 and bool(np.triu(given, 1).any() != np.tril(given, -1).any())


def _compare_directions(matrix: Matrix, ids: Sequence[str]) -> None:
    differ = np.empty(matrix.shape, bool)
    for k in range(0, len(matrix), _ROWS):
        np.greater(matrix[k : k + _ROWS], matrix[:, k : k + _ROWS].T + 1e-9, out=differ[k : k + _ROWS])
    if not differ.any():
        return
    if _triangular(matrix):
        warn("distances fills only one triangle; each distance counts in both directions")
        return
    i, j = divmod(int(differ.argmax()), len(matrix))
    longer = "no road" if matrix[i, j] == np.inf else f"{matrix[i, j]:.12g} km"
    warn(
        f"distances is asymmetric: the two directions differ for {np.count_nonzero(differ)} pair(s), and the longer "
        f"counts; {shown(ids[i])} to {shown(ids[j])} is {longer}, the way back {matrix[j, i]:.12g} km"
    )


def two_way(matrix: Matrix) -> Matrix:
    """The direct distances that count. No road is longer than any road, so a road must be given both ways."""
    direct: Matrix = (np.minimum if _triangular(matrix) else np.maximum)(matrix, matrix.T)
    np.fill_diagonal(direct, 0)
    return direct


def shortest_in_matrix(matrix: Matrix, ids: Sequence[str]) -> Matrix:
    """Make a checked matrix symmetric and close it, with a warning if that shortens more than rounding would."""
    direct = two_way(matrix)
    shortest = closure(direct)
    sample = direct[:_ROWS][np.isfinite(direct[:_ROWS])]
    # Each leg of a path may have been rounded down, and a longer path has more legs.
    slack, share = (0.25, 0.02) if np.allclose(sample, sample.round(1), 0, 1e-6) else (0.05, 0.005)
    count, worst = 0, (0.0, 0, 0)
    for k in range(0, len(direct), _ROWS):
        given, found = direct[k : k + _ROWS], shortest[k : k + _ROWS]
        rows, columns = np.nonzero(np.isfinite(given) & (given > (1 + share) * found + slack))
        if rows.size:
            saved = given[rows, columns] - found[rows, columns]
            count += rows.size
            worst = max(worst, (saved.max(), k + rows[saved.argmax()], columns[saved.argmax()]))
    if count:
        i, j = sorted(worst[1:])
        warn(
            f"{count // 2} distance(s) were shortened to the shortest path through other communities; "
            f"{shown(ids[i])} to {shown(ids[j])} fell most, from {direct[i, j]:g} to {shortest[i, j]:g} km"
        )
    return shortest
