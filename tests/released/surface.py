"""Every public name, argument and flag, a line each. For a new release: python -m tests.released.surface"""

import argparse
import inspect
from importlib import import_module
from typing import get_origin

import bnp
from bnp.cli.main import COMMANDS
from bnp.plugins import scorer

MODULES = [
    "bnp",
    "bnp.discovery",
    "bnp.inspection",
    "bnp.io.formats",
    "bnp.io.importing",
    "bnp.mip",
    "bnp.plugins",
    "bnp.report",
    "bnp.strength",
    "bnp.synthetic",
    "bnp.verify",
]
HANDED_OUT = (
    *("Candidate", "LiveNode", "Node", "Problem", "Search", "Subtree", "Trace", "TraceNode"),
    *("Assessment", "Discovery", "Finding", "Group", "Strength", "Weakness"),
)
"""Only the solver makes these, so their constructors are its own."""


def arguments(name, function):
    given = list(inspect.signature(function).parameters.values())
    yield f"{name} needs ({', '.join(p.name for p in given if p.default is p.empty and 'VAR' not in p.kind.name)})"
    for place, p in enumerate(given):
        where = place if p.kind == p.POSITIONAL_OR_KEYWORD else p.kind.name.lower()
        yield f"{name} takes {p.name} at {where}" + f" = {p.default!r}" * (p.default is not p.empty)


def members(name, thing):
    for member in dir(thing):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(value := getattr(thing, member)) or inspect.ismethod(value):
                yield from arguments(f"{name}.{member}", value)


def names():
    for module in map(import_module, MODULES):
        for short in getattr(module, "__all__", ()):
            yield (name := f"{module.__name__}.{short}")
            value = getattr(module, short)
            if get_origin(value):  # a type for annotations
                continue
            if inspect.isclass(value):
                yield from (f"{name} is a {base.__name__}" for base in value.__mro__ if base.__module__ == "builtins")
            if short not in HANDED_OUT and not (inspect.isclass(value) and issubclass(value, Warning | ValueError)):
                yield from arguments(name, value)
                yield from members(name, value) if inspect.isclass(value) else ()


def views():
    seen = {}

    @scorer
    def look(node, candidates):
        seen.update(node=node, problem=node.problem, duals=node.duals, candidate=candidates[0])
        return range(len(candidates))

    instance = bnp.read("district2b")
    idle = {"leader-days.most": 0}  # else the root is the whole search
    result = bnp.solve(instance, plugins=[look], node_limit=4, heuristics=False, disable="totals", settings=idle)
    seen.update(result=result, statistics=result.statistics, verdict=bnp.check(instance, result))
    for name in ("node", "problem", "duals", "candidate", "result", "statistics", "verdict"):
        yield from members(name, seen[name])
    yield from (f"plug-in {record.name} is a {record.kind}" for record in result.statistics.plugins)


def flags(name, parser):
    for action in parser._actions:
        yield from (f"{name} {flag} takes {action.nargs}" for flag in action.option_strings or [action.metavar])
        for word, inner in action.choices.items() if isinstance(action.choices, dict) else ():
            yield from flags(f"{name} {word}", inner)


def surface():
    lines = {*names(), *views()}
    for command, (module, _) in COMMANDS.items():
        import_module(f"bnp.cli.{module}").configure(parser := argparse.ArgumentParser())
        lines.update(flags(f"bnp {command}", parser))
    return sorted(lines)


if __name__ == "__main__":
    print(*surface(), sep="\n")
