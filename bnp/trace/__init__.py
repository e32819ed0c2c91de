"""The trace of a solve, `lrcp-trace/1`: a line of JSON for each event."""
