"""The built-in inequalities and separators, one a file, and what they share.

Their docstrings use the symbols of docs/formulation.md:

    y(S), w(S)  the workers and the leaders in a set S of communities
    x_ij        whether host i covers community j, whose load is l_j workers
    λ_r         the days on which route r is ridden
    b_r(S)      the visits that route r makes in S
    f_i(S)      the visits that the routes of base i make in S
    m(S)        a proven lower bound on y(S)
    ȳ_j         the upper bound on the workers of j
    δ           the working days of a leader
    k           the most visits of a day with any riding; a full day at home holds k + 1
"""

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
    leader_days,
    leader_link,
    leader_rounding,
    pocket_cover,
    rank_one,
    twelfths,
    week_rounding,
    wide_cover,
)

PLUGINS: tuple[Any, ...] = (
    area_cover.area_cover,
    leader_link.LeaderLink,
    area_link.AreaLink,
    capacity.Capacity,
    leader_rounding.LeaderRounding,
    coverage_link.CoverageLink,
    home_days.HomeDays,
    wide_cover.WideCover,
    rank_one.RankOne,
    area_hull.AreaHull,
    host_rounding.HostRounding,
    week_rounding.WeekRounding,
    twelfths.Twelfths,
    pocket_cover.PocketCover,
    area_gain.AreaGain,
    leader_days.LeaderDays,
)
