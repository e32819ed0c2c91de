"""Shortest road distances."""

import numpy as np
from numpy.typing import NDArray


def closure(direct: NDArray[np.float64]) -> NDArray[np.float64]:
    """Close a symmetric matrix under shortest paths."""
    shortest = direct.copy()
    np.fill_diagonal(shortest, 0)
    for k in range(len(shortest)):
        np.minimum(shortest, shortest[:, k, None] + shortest[k], out=shortest)
    return shortest
