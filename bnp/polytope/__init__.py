"""The convex hull of all plans of a small instance, known through the verifier's MIP.

oracle.py       the MIP, and the plans that it has given
hull.py         the hull in some coordinates: its faces, and the greatest value of a weighted sum
dimension.py    the dimension of a hull or a face, in integer arithmetic
tilting.py      the rotation of a valid inequality, which lifts a term or tightens a coefficient
writing.py      an inequality with exact coefficients, as Python or as LaTeX
"""
