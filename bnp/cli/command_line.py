"""A command line as one text and as words, so that Windows paths survive."""

import os
import re
import shlex
import subprocess
from collections.abc import Sequence

_IS_WINDOWS = os.name == "nt"
_STAND_IN = "\0"
"""For a backslash that is to stay. No command line can hold this character."""


def split(text: str) -> list[str]:
    """Its words, as a shell has them, or ValueError. A backslash escapes a space or a quote; on Windows, nothing."""
    literal = r"\\" if _IS_WINDOWS else r"""\\(?![\s"'])"""
    return [word.replace(_STAND_IN, "\\") for word in shlex.split(re.sub(literal, _STAND_IN, text))]


def join(words: Sequence[str]) -> str:
    """Quoted for this system's shell."""
    return subprocess.list2cmdline(words) if _IS_WINDOWS else shlex.join(words)
