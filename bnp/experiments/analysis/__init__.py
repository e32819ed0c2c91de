"""What the records say: means, tables, profiles and contradictions."""
