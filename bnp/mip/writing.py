"""A program as a file for any solver."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import highspy
import numpy as np

from bnp.mip.program import Program

FORMATS = (".lp", ".mps")


def as_file(program: Program, constant: float, columns: Sequence[str], rows: Sequence[str], suffix: str) -> bytes:
    """Its rows as they are, not put in whole numbers. The names must be legal and distinct."""
    row, column, value = program.entries()
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_, lp.offset_, lp.model_name_ = len(columns), len(rows), constant, "bnp"
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = program.cost, program.lower, program.upper
    lp.row_lower_, lp.row_upper_, lp.col_names_, lp.row_names_ = program.low, program.high, list(columns), list(rows)
    if program.whole.any():
        lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in program.whole]
    matrix = lp.a_matrix_
    matrix.format_, matrix.index_, matrix.value_ = highspy.MatrixFormat.kRowwise, column.astype(np.int32), value
    matrix.start_ = np.searchsorted(row, np.arange(len(rows) + 1))
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"model{suffix}")
        if highspy.HighsStatus.kError in (solver.passModel(lp), solver.writeModel(str(file))):
            raise RuntimeError("HiGHS could not write the model")
        return file.read_bytes()
