"""What every output shares: figures, tables, and escaping that keeps users' text as text."""
