from pathlib import Path

from bnp.cli.main import main
from bnp.experiments.analysis.remarks import differences


def compared(made_up, *times):
    runs = []
    for seed, (old, new) in enumerate(times):
        runs += [made_up("a", seed=seed, seconds=old, nodes=10), made_up("b", seed=seed, seconds=new, nodes=10)]
    return list(differences(runs, 0, 10))


def test_a_difference_is_held_against_the_spread_over_seeds(made_up):
    (clear,) = compared(made_up, (10, 5), (20, 9), (8, 4.4))
    assert "time 0.50 (0.39 to 0.64), beyond" in clear and "nodes 1.00 (1.00 to 1.00), within" in clear
    assert "time 0.71 (0.01 to 57.80), within" in compared(made_up, (10, 5), (10, 10))[0]
    assert "With one seed" in compared(made_up, (10, 5))[0]


def test_a_plug_in_that_did_nothing_is_named(pair, capsys):
    lines = ["from bnp.plugins import *", "@branching_rule(priority=1)", "def late(node): yield leaders()"]
    Path("idle.py").write_text("\n".join([*lines, "@inequalities", "def none(problem): pass"]))
    assert main(["bench", pair, "--with", "idle.py", "-D", "40", "-j", "2", "--export", "t.md"]) == 0
    for text in capsys.readouterr().out, Path("t.md").read_text():
        assert "In with-idle, the branching rule 'late' was never called." in text
        assert "the inequalities 'none' made nothing in 1 call." in text
