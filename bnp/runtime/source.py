"""Which state of bnp's source a process runs."""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
"""The folder that holds the packages `bnp` and `pricing`."""
_NOT_SOLVER = {"experiments", "report", "synthetic", "importing"}


def source_digest() -> str:
    """Tells apart two states of the solver's source that share a version number."""
    digest = hashlib.sha256()
    for package in ("bnp", "pricing"):
        for path in sorted((ROOT / package).rglob("*.py")):
            if _NOT_SOLVER.isdisjoint(path.relative_to(ROOT).parts):
                with suppress(OSError):
                    digest.update(path.read_bytes())
    return digest.hexdigest()[:10]


@cache
def loaded_digest() -> str:
    """That digest as this process first saw it."""
    return source_digest()
