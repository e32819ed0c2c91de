"""Doing the jobs, here or on a cluster, and keeping their records."""
