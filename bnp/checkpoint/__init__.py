"""Checkpoints: the state of a solve as a file, what ties it to its problem, and who writes it."""
