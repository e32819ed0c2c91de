"""Several values for a setting or a plug-in's option, as in `--set fair.most_cost=860:900:10`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from bnp.cli.experiments.arguments import MOST_RUNS, numbers
from bnp.cli.experiments.configuring import of_flags, with_values_of_files
from bnp.errors import InputError
from bnp.experiments.design.configuration import Configuration
from bnp.params import Params


def varied(name: str, flags: Sequence[str], time_limit: float) -> list[Configuration]:
    """The configuration of these flags at each combination of the values that they list. Its name then has those."""
    axes = _axes(flags)
    rest = with_values_of_files([flag for flag in flags if _assignment(flag)[0] not in axes])
    if (size := math.prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"the options have {size:,} combinations, more than the limit of {MOST_RUNS:,}")
    found = []
    for combination in product(*axes.values()):
        values = tuple(zip(axes, combination))
        words = [f"{key}={value:.15g}" for key, value in values]
        plain = of_flags(name, (*rest, *(f"--set={word}" for word in words)), time_limit)
        found.append(replace(plain, name=" ".join([name, *words]), varied=values))
    return found


def _assignment(flag: str) -> tuple[str, str]:
    key, _, value = flag.removeprefix("--set=").partition("=") if flag.startswith("--set=") else ("", "", "")
    return key.strip(), value


def _axes(flags: Sequence[str]) -> dict[str, list[float]]:
    """Only a setting or an option whose default is a number can have several. Any other takes the text as it is."""
    listed = {key: value for key, value in dict(map(_assignment, flags)).items() if {*",:"} & {*value}}
    if not listed:
        return {}
    from bnp.configuration import option_defaults
    from bnp.hosting.loading import load
    from bnp.solver import BUILT_IN

    given = load([flag.partition("=")[2] for flag in flags if flag.startswith("--plugin=")], BUILT_IN)
    defaults = Params().by_name() | option_defaults([*BUILT_IN, *given])
    numeric = [key for key in listed if isinstance(defaults.get(key), int | float)]
    return {key: numbers(f"--set {key}", [listed[key]]) for key in numeric}
