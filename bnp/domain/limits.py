"""The largest input that is accepted. Each limit lies well above real use."""

MOST_COMMUNITIES = 20_000
MOST_ROADS = 2_000_000
MOST_POPULATION = 1e9
MOST_KM = 1e15
MOST_WORKERS = 1e6
MOST_SEASONS = 12
