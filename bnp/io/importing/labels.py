"""Which community a label in a distance table means."""

import re
from collections import defaultdict
from collections.abc import Iterable

from bnp.io.importing.communities import Communities


def _loose(label: str) -> str:
    """A label without what spreadsheets change: letter case, leading zeros and a trailing .0."""
    whole = re.fullmatch(r"0*(\d+)(?:\.0+)?", label)
    return whole[1] if whole else label.casefold()


class Key:
    """One column of the communities, as a way to look them up."""

    def __init__(self, title: str, values: list[str], aliases: Iterable[tuple[int, str]] = ()) -> None:
        self.title, self.values = title, values
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for k, value in (*enumerate(values), *((k, alias) for k, alias in aliases if alias not in values)):
            if value:
                self._exact[value].append(k)
                self._loose[_loose(value)].append(k)

    def find(self, label: str) -> list[int]:
        return self._exact.get(label) or self._loose.get(_loose(label), [])

    def reach(self, labels: Iterable[str]) -> int:
        """How many different communities these labels single out."""
        return len({found[0] for label in set(labels) if (found := self.find(label))})


def keys_of(communities: Communities) -> list[Key]:
    """A clinic that stands alone goes by its id or its name, whichever the communities go by."""
    clinics = list(enumerate(communities.names))[len(communities.table.rows) :]
    return [Key(title, values, clinics) for title, values in communities.keys.items()]


def best_key(keys: list[Key], labels: Iterable[str]) -> Key:
    """The first key, unless another fits far better: a table with a few wrong ids must not be read as row numbers."""
    distinct = set(labels)
    best = max(keys, key=lambda key: key.reach(distinct))
    return best if best.reach(distinct) > 2 * keys[0].reach(distinct) else keys[0]
