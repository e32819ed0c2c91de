"""The figures behind `bnp stats`."""
