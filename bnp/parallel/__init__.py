"""Worker processes that solve subtrees for a coordinator: on this machine, or on a Dask cluster."""
