"""Simulated annealing of a whole plan. Its kernels are compiled, and so run beside the tree without the GIL."""
