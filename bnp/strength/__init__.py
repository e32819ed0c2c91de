"""How strong a plug-in's cuts are, judged against all the plans of small instances."""

from bnp.strength.assessment import strength
from bnp.strength.report import Assessment, Strength, Weakness

__all__ = ["Assessment", "Strength", "Weakness", "strength"]
