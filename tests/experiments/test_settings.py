import argparse
from pathlib import Path

import pytest

from bnp.cli import bench
from bnp.cli.experiments.comparison import configurations, method_configurations
from bnp.cli.main import main


@pytest.fixture(autouse=True)
def files():
    Path("a.toml").write_text("[cuts]\nmost_rounds = 5\nage_limit = 7\n")
    Path("b.toml").write_text("# the same\ncuts.age_limit = 7\ncuts.most_rounds = 5\n")
    Path("c.toml").write_text("cuts.most_rounds = 6\n")


def compared(*words):
    parser = argparse.ArgumentParser()
    bench.configure(parser)
    return configurations(parser.parse_args(words))


def test_a_run_depends_on_the_values_of_a_file_and_not_on_its_name():
    [first], [second] = compared("--settings", "a.toml"), compared("--settings", "b.toml")
    assert first.identity == second.identity and first.flags == ("--set=cuts.age_limit=7", "--set=cuts.most_rounds=5")
    Path("a.toml").write_text("[cuts]\nmost_rounds = 4\nage_limit = 7\n")
    assert compared("--settings", "a.toml")[0].identity != first.identity


def test_set_wins_over_a_file_and_a_configuration_over_the_shared_flags(pair, journal):
    shared = ["--set", "cuts.age_limit=8", "--set", "cuts.most_rounds=9", "--settings", "a.toml"]
    assert main(["bench", pair, *shared, "--config", "mine=--settings c.toml"]) == 0
    settings = journal()[0]["result"]["provenance"]["settings"]
    assert (settings["cuts.age_limit"], settings["cuts.most_rounds"]) == (8, 6)


def test_a_setting_is_swept_over_a_file():
    swept = method_configurations(["bnp"], ["--set=cuts.most_rounds=1,2", "--settings=c.toml"], 60)
    assert [c.name for c in swept] == ["bnp cuts.most_rounds=1", "bnp cuts.most_rounds=2"]
    assert swept[1].flags == ("--set=cuts.most_rounds=6", "--set=cuts.most_rounds=2")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["bench", "--set", "cuts.most_round=1"], "did you mean 'cuts.most_rounds'"),
        (["bench", "--plugin", "rule.py", "--set", "anneal.share=much"], "anneal.share must be a number"),
        (["bench", "--config", "mine=--settings missing.toml"], "the configuration mine: cannot read missing.toml"),
        (["sweep", "--set", "cuts.tailing_off=0.5,2"], "cuts.tailing_off must be at most 1"),
    ],
)
def test_a_bad_value_costs_no_run(words, message, pair, rule, capsys):
    assert main([words[0], pair, *words[1:]]) == 2
    assert message in capsys.readouterr().err and not list(Path().glob("*.jsonl"))
