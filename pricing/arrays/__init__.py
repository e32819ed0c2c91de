"""Tools for code on arrays, which the built-in plug-ins share."""

from pricing.arrays.compiling import between_passes, entry, kernel
from pricing.arrays.grouping import (
    Floats,
    Ints,
    Mask,
    add_up,
    best_of_group,
    components,
    distinct,
    least_of_group,
    pack,
)

__all__ = [
    "Floats", "Ints", "Mask", "add_up", "best_of_group", "between_passes", "components", "distinct", "entry",
    "kernel", "least_of_group", "pack",
]  # fmt: skip
