"""The connection to a Dask cluster."""

import logging
from collections.abc import Callable
from typing import Any

from bnp.errors import InputError

CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    """A Dask client; InputError if there is no scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; in a clone of bnp, run: pip install ".[cluster]"') from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # It would write over the progress display.
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def check_scheduler(client: Any, address: str, function: Callable[[], object]) -> None:
    """InputError unless the scheduler can import the function's module. It unpickles each call that it passes on."""
    try:
        client.run_on_scheduler(function)
    except Exception as error:
        raise unfit(f"the Dask scheduler at {address}", error) from None


def unfit(who: str, error: Exception) -> InputError:
    """The error for a process of the cluster that could not run a function of bnp."""
    if isinstance(error, OSError):
        return InputError(f"lost {who} ({type(error).__name__}); the same command resumes")
    return InputError(
        f"{who} cannot load bnp ({type(error).__name__}: {error}); the scheduler and every worker need this version "
        'of bnp: in a clone of it, run pip install ".[cluster]" with their Python, and start them again'
    )
