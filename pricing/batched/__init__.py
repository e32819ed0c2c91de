"""Labeling in NumPy, for small searches: it starts at once, and takes many bases in one batch."""
