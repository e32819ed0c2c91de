"""The built-in inequalities and separators, one a file, and what they share."""

from typing import Any

from bnp.cuts import (
    area_cover,
    area_gain,
    area_hull,
    area_link,
    capacity,
    coverage_link,
    home_days,
    host_rounding,
    leader_link,
    leader_rounding,
    pocket_cover,
    rank_one,
    twelfths,
    week_rounding,
)

PLUGINS: tuple[Any, ...] = (
    area_cover.area_cover,
    leader_link.leader_link,
    area_link.area_link,
    capacity.capacity,
    leader_rounding.leader_rounding,
    coverage_link.coverage_link,
    home_days.home_days,
    rank_one.rank_one,
    area_hull.area_hull,
    host_rounding.host_rounding,
    week_rounding.week_rounding,
    twelfths.twelfths,
    pocket_cover.pocket_cover,
    area_gain.AreaGain,
)
