"""The built-in inequalities and separators, one a file."""

from bnp.cuts import (
    area_cover,
    area_link,
    capacity,
    coverage_link,
    home_days,
    leader_link,
    leader_rounding,
    pocket_cover,
    rank_one,
)

PLUGINS = (
    area_cover.area_cover,
    leader_link.leader_link,
    area_link.area_link,
    capacity.capacity,
    leader_rounding.leader_rounding,
    coverage_link.coverage_link,
    home_days.home_days,
    rank_one.rank_one,
    pocket_cover.pocket_cover,
)
