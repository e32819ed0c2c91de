"""Branch-and-price on the tree of SCIP."""
