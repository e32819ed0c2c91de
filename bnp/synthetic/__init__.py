"""Seeded synthetic districts on a road network."""

from bnp.synthetic.generator import generate

__all__ = ["generate"]
