import os, json
_K = dict(item.split("=") for item in os.environ.get("K", "").split(",") if item)
def K(name, default):
    return json.loads(_K[name]) if name in _K else default
import time, sys
def _outer():
    s = sys._getframe(2).f_locals
    r = getattr(s.get("self"), "run", None) or (s.get("node") and s["node"]._context.run)
    r = r or (s.get("search") and s["search"]._context.run)
    return r is None or "regions" not in r.options.disable or "logall" in _K
T0=time.monotonic()
def log(*a):
    if "log" in _K and not sys._getframe(1).f_locals.get("self", None).__class__.__name__ == "x" and _outer(): print(f"{time.monotonic()-T0:7.2f}", *a, flush=True)
