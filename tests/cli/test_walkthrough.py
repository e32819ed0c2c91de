"""The commands of docs/walkthrough.md print what the page shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from bnp.cli.main import main

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.long
def test_the_page_runs(tmp_path, monkeypatch, capsys):
    pytest.importorskip("pyogrio")
    monkeypatch.chdir(shutil.copytree(DOCS / "examples/programme", tmp_path / "programme"))
    page = (DOCS / "walkthrough.md").read_text(encoding="utf-8").replace("\\\n", "")
    steps = re.findall(r"^\$ bnp (.*)\n((?:[^$`].*\n)*)", page, re.MULTILINE)
    assert [command.split()[0] for command, _ in steps] == ["import", "solve", "solve", "check", "report", "solve"]
    for command, shown in steps:
        assert main(shlex.split(command)) == ("infeasible" in shown)
        printed = " ".join("\n".join(capsys.readouterr()).split())
        assert [line for line in shown.splitlines() if line != "..." and " ".join(line.split()) not in printed] == []
    assert "Crossroads Health Post" in Path("plan.html").read_text(encoding="utf-8")
