"""Solves with a certificate, as the three JSON documents that the checker reads."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import bnp
from bnp.certificate import checker
from bnp.io.formats import instance_to_dict, result_to_dict


class Files(NamedTuple):
    instance: dict
    result: dict
    proof: dict

    def copy(self):
        return Files(*json.loads(json.dumps(self)))

    def verdict(self):
        """The lines of a success, or the fault."""
        try:
            return "\n".join(checker.certify(*self))
        except (checker.Unproved, checker.Unreadable) as fault:
            return f"{type(fault).__name__}: {fault}"

    def claiming(self, bound):
        """With no plan, so that nothing but the proof stands in the way. None claims that there is no plan."""
        status = "infeasible" if bound is None else "time_limit"
        return self._replace(result=self.result | {"status": status, "plan": None, "lower_bound": bound})

    def steps(self, kind):
        return [step for step in self.proof["steps"] if step[0] == kind]


def solved(instance, **settings):
    with TemporaryDirectory() as folder:
        result = bnp.solve(instance, certificate=(path := Path(folder, "proof")), **{"time_limit": 120} | settings)
        return Files(instance_to_dict(instance), result_to_dict(result), checker.load(path, packed=True))
