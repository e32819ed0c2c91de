"""Words and figures that the page, the pictures and the notebook share."""

from bnp.experiments.escaping import printable
from bnp.figures import gap_text, rounded_down
from bnp.problem.instance import Community
from bnp.problem.result import Result

STATUSES = {
    "optimal": "Proved optimal",
    "infeasible": "Proved infeasible",
    "gap_limit": "Stopped at the gap limit",
    "time_limit": "Stopped at the time limit",
    "feasible": "Not proved optimal",
}


def label(community: Community) -> str:
    """A short name for a map."""
    name = printable(community.name or community.id)
    return name if len(name) <= 30 else name[:29] + "…"


def full_name(community: Community) -> str:
    """The name with the id, since two villages may share a name."""
    named = community.name and community.name != community.id
    return printable(f"{community.name} ({community.id})" if named else community.id)


def counted(number: float, noun: str, plural: str = "") -> str:
    return f"{amount(number)} {noun if number == 1 else plural or noun + 's'}"


def amount(value: float) -> str:
    """Up to two decimals, with no trailing zeros."""
    return f"{value:z,.2f}".rstrip("0").rstrip(".")


def money(value: float | None) -> str:
    return "–" if value is None else f"{value:z,.3f}"


def lower_bound(bound: float, result: Result | None = None) -> str:
    """Rounded down. The bound that proves a result optimal reads as its cost."""
    if result is not None and result.status == "optimal" and bound >= result.lower_bound:
        return money(result.objective)
    return money(rounded_down(bound))


def gap(result: Result) -> str:
    if result.gap is None:
        return "–"
    return "0%" if result.status == "optimal" else gap_text(result.gap, 2)


def status_text(result: Result) -> str:
    text = STATUSES.get(result.status) or printable(result.status.replace("_", " ").capitalize())
    if result.side_constraints:
        text += f" under side constraints: {printable(', '.join(result.side_constraints))}"
    return text
