"""`bnp check`: work out every rule and the cost of a result afresh, and test the proof of its bound."""

import argparse
from typing import TYPE_CHECKING

from bnp.errors import InputError
from bnp.text.console import plain

if TYPE_CHECKING:
    from bnp.domain.result import Result
    from bnp.domain.verdict import Verdict


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="an instance file, or the name of a bundled one")
    parser.add_argument("result", metavar="RESULT", help="a result file; it is checked under its own parameters")
    parser.add_argument("--certificate", metavar="PROOF", help="also check this proof of the result's lower bound")
    parser.add_argument("--strict", action="store_true", help="with --certificate, refuse a proof that assumes a cut")


def run(args: argparse.Namespace) -> int:
    from bnp.domain.checker import check
    from bnp.io.formats import read, read_result

    if args.strict and args.certificate is None:
        raise InputError("--strict is about a proof, so it needs --certificate")
    instance, result = read(args.instance), read_result(args.result)
    if args.certificate is None:
        verdict = check(instance, result)
    else:
        from bnp.certificate.checking import check_certificate

        verdict = check_certificate(instance, result, args.certificate, strict=args.strict)
    if not verdict.valid:
        print(f"invalid: {len(verdict.violations)} violation(s)")
        for violation in verdict.violations:
            print(f"  {plain(violation)}")
    elif result.plan is not None:
        _describe(result, verdict)
    for line in verdict.proved:
        print(plain(line))
    return 0 if verdict.valid else 1


def _describe(result: "Result", verdict: "Verdict") -> None:
    from bnp.domain.result import COST
    from bnp.domain.variants import VARIANTS, described, unchecked

    print(f"valid: the plan keeps every rule and costs {verdict.cost:.4f}")
    for name in (name for name in result.variants if name in VARIANTS):
        print(plain(f"checked: the rules of {described(result, name)}"))
    for name, value in verdict.figures.items():
        print(f"  {name}: {value:.10g}")
    how = "checked only as far as the proof states" if verdict.proved else "not checked"
    if others := unchecked(result):
        print(f"{how}: the side constraints {plain(', '.join(others))}")
    if result.objective_name != COST and "fair" not in result.variants and result.parameters.budget is None:
        print(plain(f"{how}: the objective {result.objective_name}"))
