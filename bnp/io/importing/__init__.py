"""Instances from the files that people have: spreadsheets, distance tables and road layers."""

from bnp.io.importing.build import import_instance

__all__ = ["import_instance"]
