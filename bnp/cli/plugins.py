"""`bnp plugins`: list the plug-ins and the settings, test and assess what plug-ins claim, or try them on nodes."""

import argparse
import os
import re
import sys
from contextlib import nullcontext, redirect_stdout
from typing import TYPE_CHECKING, Any

from bnp.cli import command_line, strength, trying
from bnp.cli.flags import add_settings_flags, solver_settings
from bnp.cli.parser import Parser
from bnp.errors import InputError, unknown
from bnp.text.console import err, out, plain, say

if TYPE_CHECKING:
    from bnp.verify import Failure

_LISTINGS = {
    "list": "all plug-ins and settings, in short (the default)",
    "show": "plug-ins or groups of settings in full",
    "defaults": "the defaults as a commented TOML file, for --settings",
}


class _ActionParser(Parser):
    """Answers a misspelt flag from its own flags, which the command's parser does not know."""

    def parse_known_args(self, *given: Any, **named: Any) -> Any:
        args, extra = super().parse_known_args(*given, **named)
        for word in extra:
            if word.startswith("--"):
                raise unknown("flag", word.partition("=")[0], self._option_string_actions)
        if "sources" in args:  # files may stand after flags too
            args.sources, extra = [*args.sources, *extra], []
        return args, extra


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [list | show | defaults | verify | strength | try] ..."
    also = {"action": "append", "metavar": "FILE.py|MODULE", "help": "also list the plug-ins in this; repeatable"}
    parser.add_argument("--plugin", dest="listed", **also)  # type: ignore[arg-type]
    actions = parser.add_subparsers(
        dest="action", metavar="[list | verify]", prog=parser.prog, parser_class=_ActionParser
    )
    for action, purpose in _LISTINGS.items():
        listing = actions.add_parser(action, help=purpose)
        listing.add_argument("--plugin", dest="also_listed", **also)  # type: ignore[arg-type]
        if action != "list":
            listing.add_argument("names", nargs="*", metavar="NAME", help="a plug-in, group or setting (default: all)")

    trying.configure(actions.add_parser("try", help=trying.PURPOSE, description=f"{trying.PURPOSE.capitalize()}."))

    strength.configure(
        actions.add_parser("strength", help=strength.PURPOSE, description=f"{strength.PURPOSE.capitalize()}.")
    )

    purpose = "test cuts, branchings and plans on small instances and on districts"
    verify = actions.add_parser("verify", help=purpose, description=f"{purpose.capitalize()}.")
    verify.epilog = "Exit status: 0 if no fault is found, 1 if one is, 2 for bad input."
    add = verify.add_argument
    add("sources", nargs="*", metavar="FILE.py|MODULE|NAME", help="plug-ins to test; NAME is a built-in one")
    add("--built-in", action="store_true", help="test every built-in plug-in")
    add_settings_flags(add)
    add("--seed", type=int, default=0, metavar="N", help="seed of the instances and the solves (default 0)")
    add("--save", metavar="FILE", help="a new file for the failing instance (default PLUGIN-counterexample.json)")
    add("--districts", type=int, metavar="N", help="how many of 20 to 60 communities to make (default: instances / 10)")
    add = verify.add_mutually_exclusive_group().add_argument
    add("--instances", type=int, metavar="N", help="how many small ones (default 80, or more if little gets tested)")
    add("--on", action="append", metavar="INSTANCE", help="test on this instance instead; repeatable")


def run(args: argparse.Namespace) -> int:
    sources = [*(args.listed or ()), *(getattr(args, "also_listed", None) or ()), *getattr(args, "sources", ())]
    action = {"verify": _verify, "try": trying.run, "strength": strength.run}.get(args.action, _list)
    return action(args, sources)


def _list(args: argparse.Namespace, sources: list[str]) -> int:
    from bnp.cli import catalogue
    from bnp.hosting import loading
    from bnp.solver import BUILT_IN

    with redirect_stdout(sys.stderr):  # what a plug-in prints as it loads is no part of a file of defaults
        given = loading.load(sources, BUILT_IN)
    if args.action == "show":
        lines = catalogue.details(args.names, given)
    elif args.action == "defaults":
        lines = catalogue.defaults(args.names, given)
    else:
        lines = list(catalogue.overview(given))
    print(*lines, sep="\n")
    return 0


def _verify(args: argparse.Namespace, sources: list[str]) -> int:
    from bnp.cli.failures import show_failure
    from bnp.io.files import check_output
    from bnp.io.formats import read
    from bnp.solver import BUILT_IN
    from bnp.verify import Report, verify

    if args.save is not None:
        check_output(args.save)
        if os.path.lexists(args.save):
            raise InputError(f"{args.save} exists, and --save never overwrites a file; choose another name")
    given = solver_settings(args)
    console = err()
    with console.status("verifying") if console.is_terminal else nullcontext() as status:

        def show(report: Report) -> None:
            small, tests = report.instances - report.districts, sum(tally.tested for tally in report.tallies)
            line = f"verifying: small instances {small}, districts {report.districts}, tests {tests}"
            if status is not None:
                status.update(line)
            elif report.districts or small % 10 == 0:
                say(line)

        report = verify(
            *sources,
            *(BUILT_IN if args.built_in else ()),
            instances=[read(path) for path in args.on] if args.on else args.instances,
            seed=args.seed,
            plugin_options=given.get("plugin_options"),
            settings=given.get("settings"),
            progress=show,
            districts=args.districts,
        )
    for line in str(report).split("\n"):
        out().print(plain(line), style="bold red" if re.search("FAILED|NOT", line) else None, soft_wrap=True)
    if report.failure is None:
        return 0
    if report.failure.error is not None and report.failure.error.__cause__ is not None:
        show_failure(report.failure.error)
    path = _save(report.failure, args.save)
    flags = ["--built-in"] * args.built_in + [f"--set={flag}" for flag in args.assignments or ()]
    flags += [f"--settings={name}" for name in args.settings_files or ()]
    flags += [f"--seed={args.seed}"] * bool(args.seed)
    print(plain(f"saved the instance as {path}; to try it again:"))
    print(plain("  " + command_line.join(["bnp", "plugins", "verify", *sources, *flags, "--on", path])))
    return 1


def _save(failure: "Failure", wanted: str | None) -> str:
    from bnp.io.files import free_path, safe_stem
    from bnp.io.formats import write

    path = wanted
    if path is None or os.path.lexists(path):
        path = free_path(f"{safe_stem(failure.plugin)}-counterexample", ".json")
    write(failure.instance, path)
    return path
