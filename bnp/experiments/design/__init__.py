"""What to run: cases, configurations, and the jobs that pair them."""
