"""The `bnp` command. It loads only the command that was asked for, so that it starts at once."""

import argparse
import errno
import gc
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, NoReturn

from bnp import __version__
from bnp.cli.failures import show_failure
from bnp.cli.parser import Parser
from bnp.errors import InputError, InputWarning, PluginError, unknown
from bnp.text.console import plain, say, split

COMMANDS = {
    "solve": ("solve", "find the cheapest plan of an instance, and prove it"),
    "check": ("check", "check a result against every rule, and a proof of its bound"),
    "import": ("importing", "build an instance from tables or GIS layers"),
    "report": ("report", "show a result as a web page with a map"),
    "explore": ("explore", "show the trace of a search as a web page"),
    "discover": ("discover", "find valid inequalities for small pieces of a district"),
    "export": ("export", "write the MIP or the root's LP as .lp or .mps"),
    "stats": ("stats", "describe instances"),
    "generate": ("generate", "make a synthetic district"),
    "sweep": ("sweep", "solve over ranges of parameters"),
    "bench": ("bench", "compare methods and plug-ins on a set of cases"),
    "bench-pricing": ("bench_pricing", "time exact pricing alone, on recorded duals"),
    "plugins": ("plugins", "list plug-ins and settings; verify, assess or try your own"),
}
"""Each command's module in this package, and its line of help."""


def main(argv: Sequence[str] | None = None, *, ends_process: bool = False) -> int:
    """Run one command, and return its exit status.

    Beside its flags, a command finds in `args` the `time.monotonic()` at which it `started`, the `time.process_time()`
    of that moment as `cpu_started`, and `ends_process`.
    """
    facts = {"started": time.monotonic(), "cpu_started": time.process_time(), "ends_process": ends_process}
    try:
        with _plain_warnings():
            status = _dispatch(list(sys.argv[1:] if argv is None else argv), facts)
        sys.stdout.flush()
        return status
    except InputError as error:
        own = str(error).removesuffix(str(error.__cause__ or ""))  # only an error that it quotes may span lines
        say(*split(f"bnp: error: {plain(own)}{str(error).removeprefix(own)}"))
        return 2
    except PluginError as error:
        show_failure(error)
        return 1
    except MemoryError:
        say("bnp: error: the machine ran out of memory")
        return 1
    except KeyboardInterrupt:
        say("bnp: interrupted")
        return 130
    except BrokenPipeError:
        return 141
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        say(f"bnp: error: cannot write the output: {os.strerror(error.errno).lower()}")
        return 2


def _dispatch(argv: list[str], facts: dict[str, Any]) -> int:
    try:
        if not argv or argv[0].startswith("-"):
            _overview().parse(argv[:1])
            raise InputError(f"give a command: {', '.join(COMMANDS)} (see bnp --help)")
        if argv[0] not in COMMANDS:
            raise unknown("command", argv[0], COMMANDS)
        name, purpose = COMMANDS[argv[0]]
        command = import_module(f"bnp.cli.{name}")
        parser = Parser(prog=f"bnp {argv[0]}", description=f"{purpose[0].upper()}{purpose[1:]}.")
        command.configure(parser)
        args = parser.parse(argv[1:])
    except SystemExit as done:  # --help and --version
        return int(done.code or 0)
    vars(args).update(facts)
    return int(command.run(args))


def _overview() -> Parser:
    commands = "\n".join(f"  {name:<15}{purpose}" for name, (_, purpose) in COMMANDS.items())
    parser = Parser(
        prog="bnp",
        usage="bnp COMMAND ...",
        description=f"Exact branch-and-price for the location-routing covering problem.\n\ncommands:\n{commands}",
        epilog="Try: bnp solve district1a\nEach command has its own --help.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"bnp {__version__}")
    return parser


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each InputWarning once, as one line."""
    seen = set()
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if not issubclass(category, InputWarning):
                usual(message, category, *place, **more)
            elif str(message) not in seen:
                seen.add(str(message))
                say(f"bnp: warning: {message}")

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


def entry() -> NoReturn:
    """The process: runs `main`, and ends even if an abandoned solver thread is still inside C code."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # a solve makes many small objects and few cycles
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # `kill` and a batch system act as Ctrl-C does
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by whoever started us
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        with suppress(AttributeError):
            getattr(sys, name).reconfigure(errors="backslashreplace")
    status = main(ends_process=True)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # the work is done, and its status stands
    stuck = any(thread.daemon and thread.name.startswith("bnp-") for thread in threading.enumerate())
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            stuck = True  # Python would try again as it exits, and complain
    if stuck:
        os._exit(status)
    gc.freeze()  # spares the interpreter a last sweep of everything
    sys.exit(status)
