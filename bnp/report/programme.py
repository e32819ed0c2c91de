"""The page's tables and controls for a programme as it stands: staff, clinics, the uncovered and the seasons."""

from collections.abc import Callable, Collection, Sequence

from bnp.report.names import full_name
from bnp.report.roster import Roster
from bnp.text.figures import amount, counted
from bnp.text.markup import Html, joined, table, tag


def by_season(year: Sequence[Roster], make: Callable[[Roster], str]) -> Html:
    """One version for each season. The page's script shows that of the picked one."""
    if year[0].season is None:
        return joined([make(year[0])])
    return joined(tag("span", make(roster), data_season=k) for k, roster in enumerate(year))


def season_switch(year: Sequence[Roster]) -> Html:
    if year[0].season is None:
        return Html()
    choices = (
        tag(
            "label",
            Html(f'<input type="radio" name="season" value="{k}">'),
            tag("b", roster.season or ""),
            tag("small", _terms(roster)),
        )
        for k, roster in enumerate(year)
    )
    return tag("div", "Season", *choices, id="switch", role="radiogroup", aria_label="Season")


def season_heading(roster: Roster) -> Html:
    """For a printed map."""
    if roster.season is None:
        return Html()
    return tag("h2", f"Season {roster.season}: {_terms(roster)}", class_="on-paper")


def _terms(roster: Roster) -> str:
    return f"{amount(100 * roster.share)}% of the year, {amount(roster.parameters.speed)} km/h"


def season_table(year: Sequence[Roster], currency: str) -> Html:
    """A week of each season, and their mean, which is what the plan's cost counts."""
    figures = [
        (sum(len(week.trips) for week in r.weeks), r.km, r.km / r.parameters.speed, r.km * r.parameters.cost_per_km)
        for r in year
    ]
    mean = [sum(r.share * value for r, value in zip(year, values)) for values in zip(*figures)]
    starts = [[r.season or "", f"{amount(100 * r.share)}%", amount(r.parameters.speed)] for r in year]
    rows = (
        [*start, amount(days), f"{km:,.1f}", f"{hours:,.1f}", f"{cost:,.2f}"]
        for start, (days, km, hours, cost) in zip([*starts, ["Mean by share", "", ""]], [*figures, mean])
    )
    return table(["Season", "Share", "km/h", "Days", "km", "Hours", f"Cost ({currency})" if currency else "Cost"], rows)


def staff_table(roster: Roster) -> Html:
    kinds = (
        ("Workers", sum(c.min_workers for c in roster.instance.inhabited), sum(roster.workers.values())),
        ("Leaders", sum(week.existing for week in roster.weeks), len(roster.weeks)),
    )
    rows = ([name, *map(amount, (old, total - old, total))] for name, old, total in kinds)
    return table(["Staff", "Existing", "New", "In all"], rows)


def clinic_table(roster: Roster) -> Html:
    """Each community that needs no cover stands with its nearest clinic."""
    instance, leaders = roster.instance, {week.base: str(week.number) for week in roster.weeks}
    near: dict[int, list[int]] = {j: [] for j, place in enumerate(instance.inhabited) if place.clinic}
    for j in roster.near_clinic:
        near[roster.nearest_clinic(j)].append(j)
    rows = (
        [
            _on_map(roster, clinic),
            ", ".join(full_name(instance.inhabited[j]) for j in members) or "Nobody",
            amount(instance.population[members].sum()),
            leaders.get(clinic, ""),
        ]
        for clinic, members in near.items()
    )
    return table(["Clinic", "Near it", "People", "Leader"], rows, text=(0, 1))


def uncovered_table(roster: Roster) -> Html:
    """The largest first."""
    population = roster.instance.population
    largest = sorted(roster.uncovered, key=lambda j: -population[j])
    return table(["Community", "People"], ([_on_map(roster, j), amount(population[j])] for j in largest))


def people_in(roster: Roster, members: Collection[int]) -> str:
    people = counted(roster.instance.population[list(members)].sum(), "person", "people")
    return f"{people} in {counted(len(members), 'community', 'communities')}"


def _on_map(roster: Roster, j: int) -> Html:
    return tag("button", full_name(roster.instance.inhabited[j]), data_community=j, title="Show on the map")
