import subprocess
import sys

import pytest

import bnp
from bnp.cli import flags, solve
from bnp.cli.main import COMMANDS, main
from bnp.cli.parser import Parser
from bnp.configuration import KEYWORDS
from bnp.runtime.events import Event
from bnp.runtime.progress import Log
from bnp.text.console import plain
from bnp.text.figures import bound_text, gap_text
from tests.domain.village import plan, result, village


def test_help_lists_the_commands_and_loads_no_library():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "bnp", "--help"], capture_output=True, text=True)
    assert done.returncode == 0 and all(name in done.stdout for name in COMMANDS)
    assert not any(f" {name}\n" in done.stderr for name in ("numpy", "rich", "pyscipopt", "networkx"))


@pytest.mark.parametrize(
    ("argv", "words"),
    [
        ([], "give a command"),
        (["slove"], "did you mean 'solve'"),
        (["--vers"], "unknown flag"),
        (["solve"], "INSTANCE"),
        (["check", "a", "b", "c"], "unexpected argument 'c'"),
        (["solve", "no\x1b[2J\nfile"], r"cannot read no\x1b[2J\nfile"),
    ],
)
def test_bad_use_gives_one_message(capsys, argv, words):
    assert main(argv) == 2
    out, err = capsys.readouterr()
    assert not out and err.count("\n") == 1 and words in err


def test_check_lists_the_broken_rules_and_warns_on_one_line(tmp_path, capsys):
    paths = [str(tmp_path / name) for name in ("i.json", "r.json")]
    with pytest.warns(bnp.InputWarning):
        bnp.write(bnp.Instance([*village().communities, bnp.Community("j", 0)], village().roads), paths[0])
    bnp.write(result(plan=plan(workers={"a": 1, "c": 1, "far": 1})), paths[1])
    assert main(["check", *paths]) == 1
    out, err = capsys.readouterr()
    assert "worker capacity: 'a' covers 400 people" in out and "objective: " in out
    assert err == "bnp: warning: left out of the plan for having population 0: 'j'\n"


def test_every_option_has_a_flag():
    parser = Parser()
    solve.configure(parser)
    line = "i --method paper --time-limit 9 --gap .1 --node-limit 4 --memory-limit 99 --root-only --seed 0 --threads 1"
    more = " --no-heuristics --no-finish --scorer s --plugin a --plugin b --disable c --set p.n=3 --set p.s=a=b -D 0"
    args = parser.parse((line + more + " --inline --processes 2 --cutoff 9 --shuffle 1").split())
    settings = flags.solver_settings(args)
    assert {
        *settings,
        "tree",
        "trace",
        "certificate",
        "settings",
        "checkpoint",
        "checkpoint_every",
        "scheduler",
    } == set(KEYWORDS)
    assert settings["plugin_options"] == {"p.n": 3, "p.s": "a=b"} and settings["plugins"] == ["a", "b"]
    assert (settings["heuristics"], settings["finish"], settings["root_only"]) == (False, False, True)
    assert flags.parameter_changes(args) == {"max_distance": 0}
    assert flags.solver_settings(parser.parse(["i"])) == {}


def test_figures_claim_no_more_than_was_proved():
    assert [bound_text(x) for x in (1693.0859, 0.3, 1e16)] == ["1693.085", "0.300", "10000000000000000.000"]
    assert [gap_text(x) for x in (1e-17, 1e-7, 0.07, None)] == ["0.001%", "0.001%", "7.000%", "none"]


def test_the_log_is_throttled_but_shows_each_plan(capsys):
    log = Log()
    for k in range(1, 500):
        log(Event("bound", "tree", k / 100, k / 100, 20.0 if k < 333 else 19.0, k, 0, 0, None, None))
    lines = capsys.readouterr().err.splitlines()
    assert 4 <= len(lines) <= 7 and any("cost 19.000" in line and "nodes 333" in line for line in lines)


def test_plain_spells_out_control_characters_only():
    assert plain("é\x1b[0m\r\u202e村") == r"é\x1b[0m\r\u202e村"
