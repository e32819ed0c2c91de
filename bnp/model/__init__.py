"""The problem in numbers: its data, expressions, rows and solutions. Nothing here runs a solver or reads a clock."""
