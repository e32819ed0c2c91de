"""A binary heap in two arrays, least key first."""

from pricing.arrays import Floats, Ints, kernel


@kernel
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> None:
    at = size
    while at > 0 and keys[(at - 1) >> 1] > key:
        above = (at - 1) >> 1
        keys[at], items[at], at = keys[above], items[above], above
    keys[at], items[at] = key, item


@kernel
def drop_least(keys: Floats, items: Ints, size: int) -> None:
    """`size` is the size afterwards."""
    key, at, child = keys[size], 0, 1
    while child < size:
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[at], items[at], at, child = keys[child], items[child], child, 2 * child + 1
    keys[at], items[at] = key, items[size]
