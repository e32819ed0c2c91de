"""The extension points, and the decorators that make a function or a class a plug-in."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

METHODS = {
    "inequalities": "inequalities",
    "side_constraints": "side_constraints",
    "separator": "separate",
    "branching_rule": "branch",
    "scorer": "score",
    "start_heuristic": "first_plans",
    "heuristic": "find_plans",
    "observer": "observe",
}
"""For each kind of plug-in, the one method that an object of that kind has."""
EVERY_PLAN, SOME_OPTIMUM = "every plan", "some optimum"
DEFAULT_PRIORITY = 50


@dataclass(frozen=True, eq=False)
class Plugin:
    """`target` is a function, an object with the kind's method, or a class, which is made anew for each solve."""

    kind: str
    name: str
    target: Any
    priority: float = DEFAULT_PRIORITY
    keeps: str = EVERY_PLAN

    def __post_init__(self) -> None:
        if self.keeps not in (EVERY_PLAN, SOME_OPTIMUM):
            raise ValueError(f"keeps must be {EVERY_PLAN!r} or {SOME_OPTIMUM!r}, not {self.keeps!r}")
        if not isinstance(self.name, str) or not isinstance(self.priority, int | float):
            raise TypeError(f"a plug-in's name is text and its priority a number, not {self.name!r}, {self.priority!r}")

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.target(*arguments, **options)

    @property
    def summary(self) -> str:
        return (self.target.__doc__ or "").strip().partition("\n")[0]

    @property
    def options(self) -> dict[str, Any]:
        """The parameters that have defaults: those of the function, or of the class's constructor."""
        is_object = not inspect.isclass(self.target) and hasattr(self.target, METHODS[self.kind])
        parameters = inspect.signature(
            getattr(self.target, METHODS[self.kind]) if is_object else self.target
        ).parameters
        return {name: p.default for name, p in parameters.items() if p.default is not p.empty}


def default_name(target: Any) -> str:
    name = getattr(target, "__name__", type(target).__name__).strip("<>_")
    dashed = "".join(f"-{c}" if c.isupper() and before.islower() else c for before, c in zip(" " + name, name))
    return dashed.replace("_", "-").lower()


def plugin_of(
    kind: str, target: Any, name: str | None = None, priority: float | None = None, keeps: str | None = None
) -> Plugin:
    """What is not given is taken from the target's attributes of the same names."""
    name = name or getattr(target, "name", None) or default_name(target)
    priority = getattr(target, "priority", DEFAULT_PRIORITY) if priority is None else priority
    return Plugin(kind, name, target, priority, keeps or getattr(target, "keeps", EVERY_PLAN))


def _decorator(kind: str, doc: str) -> Callable[..., Any]:
    def decorate(
        target: Any = None, *, name: str | None = None, priority: float | None = None, keeps: str | None = None
    ) -> Any:
        if target is None:
            return lambda target: decorate(target, name=name, priority=priority, keeps=keeps)
        if isinstance(target, Plugin):
            raise TypeError(f"@{kind} is a second decorator; a class with several of the methods needs none")
        if not hasattr(target, METHODS[kind]) and (inspect.isclass(target) or not callable(target)):
            raise TypeError(f"@{kind} takes a function, or a class with the method {METHODS[kind]}, not {target!r}")
        return plugin_of(kind, target, name, priority, keeps)

    decorate.__name__, decorate.__doc__ = kind, doc
    return decorate


inequalities = _decorator("inequalities", "`f(problem)` yields valid inequalities, which hold from the start.")
side_constraints = _decorator("side_constraints", "`f(problem)` yields inequalities that change the problem.")
separator = _decorator("separator", "`f(node)` yields valid inequalities; those that the LP solution breaks are added.")
branching_rule = _decorator(
    "branching_rule", "`f(node)` yields expressions that are whole in every plan, or children()."
)
scorer = _decorator("scorer", "`f(node, candidates)` returns a score for each candidate; the highest is branched on.")
start_heuristic = _decorator("start_heuristic", "`f(search)` yields plans, before the first LP.")
heuristic = _decorator("heuristic", "`f(node)` yields plans, at each node once its cuts are in.")
observer = _decorator("observer", "`f(event)` hears of each new phase, plan, bound, round of cuts, node and branching.")
