"""Branch-and-price on SCIP's tree. Start to read at `method.py`, then `engine.py`."""
