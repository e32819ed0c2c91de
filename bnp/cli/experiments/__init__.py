"""What `bnp sweep` and `bnp bench` share: their flags, their steps and their progress."""
