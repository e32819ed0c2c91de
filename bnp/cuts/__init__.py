"""The built-in inequalities and separators, one a file."""

MODULES = (
    "area_cover",
    "leader_link",
    "area_link",
    "capacity",
    "leader_rounding",
    "coverage_link",
    "home_days",
    "rank_one",
    "pocket_cover",
)
