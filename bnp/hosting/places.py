"""Where a piece of code comes from: bnp, Python, an installed package, or the user's own files."""

import os
import sys
import sysconfig
from functools import cache

_OURS = ("bnp", "pricing")
_INSTALLED = ("site-packages", "dist-packages")


def is_library(module: str) -> bool:
    """Whether this module belongs to bnp, to Python or to an installed package, and so is there in any process."""
    if is_ours(module):
        return True
    file = getattr(sys.modules.get(module), "__file__", None)
    if module == "__main__" or module not in sys.modules:
        return False
    return not isinstance(file, str) or not file.endswith(".py") or _is_installed(file)


def is_ours(module: str) -> bool:
    return module.partition(".")[0] in _OURS


@cache
def _is_installed(file: str) -> bool:
    path = os.path.realpath(file)
    standard = os.path.realpath(sysconfig.get_path("stdlib"))
    return path.startswith(standard + os.sep) or any(folder in path.split(os.sep) for folder in _INSTALLED)
