"""The built-in heuristics, one a file, and what they share."""

MODULES = ("greedy", "reroute", "restricted", "relaxation", "regions")
