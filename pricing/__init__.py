"""Routes, route terms and labeling. This package needs NumPy and Numba alone: it knows nothing of SCIP or `bnp`.

It serves `bnp` and is not part of the public API.
"""

__all__: list[str] = []
