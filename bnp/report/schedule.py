"""The plan as a CSV schedule: a row for each stop of each day."""

from collections.abc import Iterator, Sequence

from bnp.report.roster import Roster
from bnp.text.escaping import spreadsheet_file
from bnp.text.tables import Table

COLUMNS = (
    "leader",
    "base_id",
    "base_name",
    "day",
    "stop",
    "community_id",
    "community_name",
    "visits",
    "km",
    "arrive_hours",
    "leave_hours",
)
PROGRAMME_COLUMNS = ("season", "existing_leader", "existing_workers", "new_workers", "clinic")


def schedule(year: Sequence[Roster]) -> str:
    """`km` is the ride from the stop before, and hours count from the start of the day."""
    columns = COLUMNS + PROGRAMME_COLUMNS * bool(year[0].instance.features)
    rows = [row[: len(columns)] for roster in year for row in _rows(roster)]
    return spreadsheet_file(Table("Schedule", columns, rows).csv())


def _rows(roster: Roster) -> Iterator[list[object]]:
    communities, parameters = roster.instance.inhabited, roster.parameters
    for week in roster.weeks:
        base = communities[week.base]
        for day, trip in enumerate(week.trips, 1):
            leave = 0.0
            stops = trip.stops[:1] if trip.at_home else trip.stops
            for number, (stop, visits, km) in enumerate(zip(stops, trip.visits, (0.0, *trip.legs)), 1):
                arrive = leave + km / parameters.speed
                leave = arrive + visits * parameters.visit_hours
                place = communities[stop]
                figures = [round(value, 3) for value in (km, arrive, leave)]
                more = roster.season, int(week.existing), *roster.staffing(stop), int(place.clinic)
                yield [week.number, base.id, base.name, day, number, place.id, place.name, visits, *figures, *more]
