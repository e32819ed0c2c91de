"""An error's line breaks print as line breaks, and every other control character stays inert."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import bnp
from bnp.cli.main import main
from bnp.cli.summary import outcome
from bnp.experiments.design.record import Record
from tests.domain.village import result, village

RAISE = r"raise ValueError('one' + chr(10) + 'two\x1b[2J\rthree')"
PRINTED = "ValueError: one\n  two\\x1b[2J\\rthree\n"
PLUGIN = "from bnp.plugins import inequalities, leaders\n@inequalities\ndef mine(problem):\n    "


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bnp.write(village(), "village.json")


def test_a_wrong_cut_shows_the_plan_line_by_line(capsys):
    Path("mine.py").write_text(PLUGIN + "yield leaders() >= 50")
    main(["solve", "village.json", "--plugin=mine.py", "--output=r.json"])
    for printed in capsys.readouterr():
        assert ".\n  cost " in printed and "\\n" not in printed
    assert ".\n  cost " in json.loads(Path("r.json").read_text())["message"]
    main(["report", "village.json", "r.json", "--output=page.html"])
    assert ".\n  cost " in Path("page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("source", [PLUGIN + RAISE, RAISE], ids=["at work", "loading"])
@pytest.mark.parametrize(
    "command",
    ["solve village.json --json --plugin", "sweep village.json --plugin", "plugins verify"],
    ids=lambda command: command.split()[0],
)
def test_an_exception_of_several_lines(command, source, capsys):
    Path("mine.py").write_text(source)
    main([*command.split(), "mine.py"])
    out, err = capsys.readouterr()
    assert PRINTED in err and "\\n" not in err and not {"\x1b", "\r"} & set(out + err)


def test_a_line_break_in_a_name_is_none():
    named = replace(result(), status="infeasible", message="community 'a' (x\noptimal)")
    assert list(outcome(named))[1:] == [r"community 'a' (x\noptimal)"]
    assert "(x optimal)" in named._repr_html_()


@pytest.mark.parametrize(
    ("output", "reason"),
    [
        ('log\nTraceback (most recent call last):\n  File "x", line 1\n    f()\nError: one\ntwo\n', "Error: one\ntwo"),
        ("log\nout of disk\n", "out of disk"),
    ],
)
def test_the_reason_for_a_crash(output, reason):
    assert Record("", "", "", {}, "", [], 0, 1, "crashed", message=output).reason == reason
