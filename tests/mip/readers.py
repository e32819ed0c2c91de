"""The optimum of a .lp or .mps file, as each of three solvers reads it; None if it finds the file infeasible."""

import shutil
import subprocess

import highspy
import pytest
from pyscipopt import Model

from bnp.mip import scheduler


def by_scip(path):
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    assert model.getStatus() in ("optimal", "infeasible")
    return model.getObjVal() if model.getStatus() == "optimal" else None


def by_highs(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    scheduler.run(solver)
    status = solver.getModelStatus().name
    assert status in ("kOptimal", "kInfeasible")
    return solver.getObjectiveValue() if status == "kOptimal" else None


def by_glpk(path):
    if shutil.which("glpsol") is None:
        pytest.skip("needs glpsol")
    answer, reader = path.with_suffix(".glpk"), "--lp" if path.suffix == ".lp" else "--freemps"
    said = subprocess.run(["glpsol", reader, path, "--write", answer], capture_output=True, text=True, errors="replace")
    assert said.returncode == 0 and "warning" not in said.stdout, said.stdout
    if "HAS NO" in said.stdout:
        return None
    assert "OPTIMAL" in said.stdout
    [solution] = [line for line in answer.read_text().splitlines() if line.startswith("s ")]
    return float(solution.split()[-1])


each_reader = pytest.mark.parametrize("read", [by_scip, by_highs, by_glpk])
each_format = pytest.mark.parametrize("suffix", [".lp", ".mps"])
