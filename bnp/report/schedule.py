"""The plan as a CSV schedule: a row for each stop of each day."""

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


def schedule(roster: Roster) -> str:
    """`km` is the ride from the stop before, and hours count from the start of the day."""
    communities, parameters = roster.instance.inhabited, roster.instance.parameters
    rows = []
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
                rows.append([week.number, base.id, base.name, day, number, place.id, place.name, visits, *figures])
    return spreadsheet_file(Table("Schedule", COLUMNS, rows).csv())
