"""The problem: instance, parameters, plan, result and the checker."""
