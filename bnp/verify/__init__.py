"""Tests of what plug-ins claim, against all the plans of small instances."""

from bnp.verify.report import Failure, Report, Tally
from bnp.verify.verifier import verify

__all__ = ["Failure", "Report", "Tally", "verify"]
