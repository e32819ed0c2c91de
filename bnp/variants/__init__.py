"""Three variants of the problem, each a plug-in that uses only the public door. Load one as `bnp.variants.fair`."""
