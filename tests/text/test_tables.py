import csv
import io
import shutil
import subprocess
from pathlib import Path

import pytest
from rich.console import Console

from bnp import InputError
from bnp.io.tables import export
from bnp.text.tables import Table, figure, percent, spreadsheet_text

TABLE = Table("Costs", ["name", "Δ %"], [["a_b", figure(-1.23456, 2, marked=True)], ["c", None]], "* Not proved.")


def test_csv_holds_the_numbers_themselves():
    assert TABLE.csv() == "name,Δ %\na_b,-1.23456\nc,\n"


def test_markdown_and_latex_keep_the_mark_and_the_note():
    assert "| --- | ---: |\n| a_b | -1.23\\* |" in TABLE.markdown()
    assert "\\* Not proved." in TABLE.markdown()
    assert "name & $\\Delta$ \\% \\\\\n\\midrule\na\\_b & $-$1.23{*} \\\\" in TABLE.latex()


def test_a_change_that_rounds_to_zero_has_no_sign():
    assert str(percent(-1e-9, 2)) == "0.00"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1"])
def test_a_formula_stays_text(text):
    assert spreadsheet_text(text).startswith("'")
    assert list(csv.reader(io.StringIO(Table("", ["x"], [[text]]).csv())))[1][0].startswith("'")


def test_markup_stays_text():
    table = Table("t", ["x"], [["<b>|[a](b)"], ["\\input{x}$\n\x1b[2J[red]"]])
    assert "| &lt;b&gt;\\|\\[a\\](b) |" in table.markdown()
    assert "\\textbackslash{}input\\{x\\}\\$ " in table.latex()
    console = Console(file=io.StringIO(), force_terminal=False)
    table.show(console)
    assert "[red]" in console.file.getvalue() and "\x1b" not in console.file.getvalue()


def test_a_narrow_terminal_cuts_no_figure():
    figures = [123456.78 + k for k in range(8)]
    console = Console(file=io.StringIO(), width=40, force_terminal=True, color_system=None)
    Table("t", ["name", *"abcdefgh"], [["row", *figures]]).show(console)
    rows = [line.split() for line in console.file.getvalue().splitlines() if line.startswith("row")]
    assert [float(cell) for row in rows for cell in row[1:]] == pytest.approx(figures)
    assert max(map(len, console.file.getvalue().splitlines())) <= 40


def test_export_goes_by_suffix(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export([TABLE, TABLE], "t.TEX")
    export(TABLE, "t.csv")
    assert Path("t.TEX").read_text().count("\\begin{table}") == 2
    assert Path("t.csv").read_text(encoding="utf-8-sig") == TABLE.csv()
    with pytest.raises(InputError, match=r"\.csv, \.md or \.tex"):
        export(TABLE, "t.doc")


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_latex_compiles_and_fits_the_page(tmp_path):
    names = ['São_Tomé & "x" 100% [a]!`', "Kpɛlɛ ŋ ą 村 Ελλάδα ✅ e\u0301", "a long route " * 9]
    rows = [[names[k % 3], *(1234.5 * k for _ in range(12))] for k in range(70)]
    (tmp_path / "t.tex").write_text(Table("Δ #1", ["name", *["max_population %"] * 12], rows, "~^").latex(), "utf-8")
    document = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}"
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", document], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout and b"too large" not in done.stdout


def test_latex_goes_on_where_a_page_is_full():
    text = Table("T", ["name", *["figure"] * 12], [[f"row{k}", *[1234.5] * 12] for k in range(50)]).latex()
    assert (text.count("T (continued)"), text.count("row49"), text.count("1234.50")) == (3, 2, 600)
