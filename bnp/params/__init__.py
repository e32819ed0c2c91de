"""The settings that tune the search, in frozen groups. None of them can make a result wrong."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from bnp.params.discovery import Assessing, Discovering
from bnp.params.labeling import Labeling
from bnp.params.proof import Proof
from bnp.params.search import Branching, Budget, Covering, Cuts, Enumeration, Parallel, Presolve, Pricing, Seasons, Tree
from bnp.params.setting import Setting


@dataclass(frozen=True)
class Params:
    """All settings. Users name one as `group.field`."""

    presolve: Presolve = field(default_factory=Presolve)
    covering: Covering = field(default_factory=Covering)
    pricing: Pricing = field(default_factory=Pricing)
    labeling: Labeling = field(default_factory=Labeling)
    cuts: Cuts = field(default_factory=Cuts)
    enumeration: Enumeration = field(default_factory=Enumeration)
    branching: Branching = field(default_factory=Branching)
    tree: Tree = field(default_factory=Tree)
    parallel: Parallel = field(default_factory=Parallel)
    seasons: Seasons = field(default_factory=Seasons)
    budget: Budget = field(default_factory=Budget)
    proof: Proof = field(default_factory=Proof)
    discover: Discovering = field(default_factory=Discovering)
    strength: Assessing = field(default_factory=Assessing)

    def changed(self, values: Mapping[str, Any]) -> "Params":
        """With those of the values whose names are settings. A value out of range is an InputError."""
        params = self
        for name in (name for name in values if name in SETTINGS):
            group, member = name.split(".")
            value = SETTINGS[name].checked(name, values[name])
            params = replace(params, **{group: replace(getattr(params, group), **{member: value})})
        return params

    def by_name(self) -> dict[str, Any]:
        """The value of each setting."""
        return {f"{name}.{key}": value for name, group in vars(self).items() for key, value in vars(group).items()}


GROUPS: dict[str, str] = {name: (group.__doc__ or "").partition("\n")[0] for name, group in vars(Params()).items()}
"""What each group is about, by its name."""
SETTINGS: dict[str, Setting] = {
    f"{name}.{member.name}": member.metadata["setting"]
    for name, group in vars(Params()).items()
    for member in fields(group)
}
"""Each setting by its name."""
