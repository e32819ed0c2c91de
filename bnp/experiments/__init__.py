"""Sweeps and benchmarks: many solves, each in a process of its own, and the tables that come of them."""
