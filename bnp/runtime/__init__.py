"""What every method shares while it runs: options, limits, the best plan and the best bound."""
