"""Labeling in Numba, for long days: one base at a time. Importing a file of this package loads Numba."""
