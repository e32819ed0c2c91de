"""Telling the author of a plug-in what went wrong in it."""

import re
import traceback
from pathlib import Path

from bnp.errors import PluginError
from bnp.text.console import say, split


def show_failure(error: PluginError) -> None:
    """Print the plug-in's name, the message, and the traceback from its own first frame on."""
    say(*split(f"bnp: error: {error}"))
    cause = error.__cause__
    if cause is None:
        return
    package = Path(__file__).resolve().parent.parent
    frames = cause.__traceback__
    while frames is not None and Path(frames.tb_frame.f_code.co_filename).resolve().is_relative_to(package):
        frames = frames.tb_next
    trace = "".join(traceback.format_exception(type(cause), cause, frames or cause.__traceback__))
    say(*re.split(r"\r?\n", trace.rstrip()))
