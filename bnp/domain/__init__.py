"""What users hold: instance, parameters, plan, result and the checker."""
