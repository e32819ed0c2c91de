"""The problem in numbers: the formulation, its rows and its solutions. Nothing here speaks to SCIP."""
