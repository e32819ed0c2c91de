import os, json
_K = dict(item.split("=") for item in os.environ.get("K", "").split(",") if item)
def K(name, default):
    return json.loads(_K[name]) if name in _K else default
import time
T0=time.monotonic()
def log(*a):
    if "log" in _K: print(f"{time.monotonic()-T0:7.2f}", *a, flush=True)
