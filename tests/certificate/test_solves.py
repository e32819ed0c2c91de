"""Solves with a certificate, with and without plug-ins, and the two commands."""

import gzip
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import bnp
from bnp.certificate import checker
from bnp.cli.main import main
from bnp.io.formats import instance_from_dict
from bnp.plugins import (
    branching_rule,
    children,
    each_route,
    edge,
    floor,
    inequalities,
    km,
    leaders,
    objective,
    separator,
    side_constraints,
    visits,
    workers,
)
from tests.certificate.proofs import solved
from tests.samples import knotty_instance, line, random_instance
from tests.search.judging import BRANCHING_ALONE, best_known, optimum
from tests.ties import objectives
from tests.ties.cases import case
from tests.variants.test_variants import CASES, settings

KNOTTY = knotty_instance(1, 7)


def made(files, name):
    return sum(plugin["made"] for plugin in files.result["statistics"]["plugins"] if plugin["name"] == name)


def assert_optimal(files, best, verdict="certified: "):
    assert files.result["status"] == ("infeasible" if best is None else "optimal")
    assert files.result["objective"] == pytest.approx(best, abs=1e-4)
    assert files.verdict().startswith(verdict)
    assert best is None or files.claiming(best + 2e-4).verdict().startswith("Unproved: step ")


@pytest.mark.parametrize("seed", range(40))
def test_a_random_instance(seed):
    instance = random_instance(seed)
    assert_optimal(solved(instance, **[{}, BRANCHING_ALONE][seed % 2]), optimum(instance))


@pytest.mark.parametrize("seed", [*range(100, 140), 30912])
@pytest.mark.long
def test_a_case_at_a_tie(seed):
    status, fault = case(seed).certify()
    assert fault is None and status in ("optimal", "infeasible", "refused")


@pytest.mark.parametrize("seed", [1, 2, *range(4, 12)])
def test_an_own_objective(seed, tmp_path):
    assert objectives.fault(seed, tmp_path / "proof") is None


@pytest.mark.long
def test_a_district_gives_the_same_proof_in_every_process(tmp_path):
    for name in "12":
        words = ["solve", "district2a", "-q", "-o", "r.json", "--certificate", name, "--threads", name]
        subprocess.run([sys.executable, "-m", "bnp", *words], cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": name})
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
    verdict = bnp.check_certificate(bnp.read("district2a"), bnp.read_result(tmp_path / "r.json"), tmp_path / "1")
    assert verdict.cost == pytest.approx(best_known("district2a", max_distance=30)["upper"], abs=1e-3)
    assert verdict.proved[:2] == ("certified: no plan is below 919.749 by 0.0001 or more", "instance: 'district2a'")


@pytest.mark.parametrize(
    "instance",
    [line([100], [], visit_hours=9), line([9000, 10], [40]), line([900, 900], [3], work_days=1, visit_hours=2.5)],
    ids=["no visit", "one town", "two towns"],
)
def test_that_there_is_no_plan(instance):
    files = solved(instance)
    assert files.verdict().startswith("certified: no plan exists\n")
    assert files.result["message"] == bnp.solve(instance).message
    files.result["parameters"].update(visit_hours=0.25, work_days=4)
    assert files.verdict().startswith("Unproved: step ")


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"node_limit": 2}, {"root_only": True}, {"gap": 0.3}], ids=str)
def test_a_run_at_a_limit_certifies_the_bound_that_it_has(limit):
    files = solved(KNOTTY, disable=BRANCHING_ALONE["disable"], **limit)
    assert files.result["status"].endswith("_limit") and files.verdict().startswith("certified: ")
    assert files.claiming(optimum(KNOTTY)).verdict().startswith("Unproved: step ")


def test_a_bound_without_a_plan_is_certified_but_no_success(folder, capsys):
    words = ["i.json", "r.json", "p.gz"]
    assert (
        main(["solve", "i.json", "--time-limit", "0", "--no-heuristics", "-o", "r.json", "--certificate", "p.gz"]) == 1
    )
    capsys.readouterr()
    for status, said in alone(*words), (main(["check", *words[:2], "--certificate", "p.gz"]), capsys.readouterr().out):
        assert status == 1 and "certified: no plan is below" in said and "the result holds no plan" in said


@pytest.mark.filterwarnings("error")
def test_a_users_cuts_are_proved():
    @separator(priority=200)
    def own_visits(node):
        return (0.1 * visits(i).at(i) <= 0.1 * most * leaders(i) for i, most in enumerate(node.problem.most_workers))

    idle = inequalities(lambda problem: workers() >= 0, name="idle")
    files = solved(KNOTTY, plugins=[own_visits, idle], **BRANCHING_ALONE)
    assert_optimal(files, optimum(KNOTTY))
    assert made(files, "own-visits") and made(files, "idle") and not files.steps("assume")


@pytest.mark.parametrize("name", [pytest.param("enough_leaders", marks=pytest.mark.long), "enough_days"])
@pytest.mark.filterwarnings("error")
def test_the_cuts_of_the_examples_are_proved(name):
    files = solved(bnp.read("district2a"), max_distance=40, plugins=[str(EXAMPLES / f"{name}.py")], node_limit=2)
    assert files.verdict().startswith("certified: ") and made(files, name.replace("_", "-"))


def test_a_wrong_cut_is_left_out_with_a_count():
    instance = bnp.read(Path(__file__).parent / "faults/wrong-cut/instance.json")
    plugins, parameters = [str(EXAMPLES / "special/wrong_cut.py")], {"coverage_radius": 0, "visit_hours": 3}
    with pytest.warns(bnp.InputWarning, match=r"leaves out 1 cut\(s\) of 'wrong-cut', which could not be proved"):
        files = solved(instance, plugins=plugins, work_days=2, **parameters)
    assert_optimal(files, 392.45)
    assert "left out, as not proved: 1 cut(s) of 'wrong-cut'" in files.verdict()


@pytest.mark.parametrize("keeps", ["this node", "every plan"])
@pytest.mark.filterwarnings("ignore::bnp.InputWarning")
@pytest.mark.long
def test_a_local_cut_is_proved_under_its_branchings_alone(keeps):
    def link(node):
        """With the number of leaders at its limit, this is `leader-link`. With fewer or more, it is false."""
        for limit in node.branchings:
            if repr(limit.expression) == "leaders()":
                beyond = (leaders() - limit.bound) * (-1 if limit.sense == "<=" else 1)
                most = node.problem.most_workers
                yield from (visits(j).at(i) <= most[j] * leaders(i) + 9 * beyond for i in range(7) for j in range(7))

    files = solved(KNOTTY, plugins=[separator(link, keeps=keeps)], **BRANCHING_ALONE)
    assert_optimal(files, optimum(KNOTTY))
    assert ("link" in files.proof["left_out"]) == (keeps == "every plan")
    assert made(files, "link") or keeps == "every plan"


@pytest.mark.long
@pytest.mark.parametrize("case", [case for case in CASES if case["name"][-1] in "159"], ids=lambda case: case["name"])
@pytest.mark.filterwarnings("error")
def test_a_variant_is_certified_under_its_rules(case):
    files = solved(instance_from_dict(case["instance"]), **settings(**case["options"]))
    assert_optimal(files, case["objective"], "certified, under assumptions: ")
    assert f"side constraint(s) of {next(iter(case['options']))!r}" in files.verdict()


def three_ways(node):
    if len(partly := [i for i in range(7) if 0.01 < node.w[i] < 0.99]) > 1:
        one, other = partly[:2]
        yield children(leaders(one) >= 1, [leaders(one) <= 0, leaders(other) >= 1], leaders([one, other]) <= 0)


def edges(node):
    return (edge(i, j) for i in range(7) for j in range(i))


def overlapping(node):
    value = node.value(km())
    yield children(
        [km() <= value - 0.5], [km() >= value + 0.5], [km() >= value - 0.6, km() <= value + 0.6, leaders(0) >= 1]
    )


@pytest.mark.parametrize("rule", [three_ways, pytest.param(edges, marks=pytest.mark.long)])
@pytest.mark.filterwarnings("error")
def test_a_users_branchings_are_checked_and_not_assumed(rule):
    files = solved(KNOTTY, plugins=[branching_rule(rule, name="mine", priority=200)], **BRANCHING_ALONE)
    assert_optimal(files, optimum(KNOTTY))
    assert made(files, "mine") and files.proof["orders"] == (rule is edges)


def skipping(node):
    return (children(leaders(i) >= 1, [leaders(i) <= 0, leaders(0) <= 0]) for i in range(1, 7))


@pytest.mark.parametrize("keeps", ["every plan", "some optimum"])
@pytest.mark.parametrize("rule", [skipping, overlapping, lambda node: km() / 7])
@pytest.mark.long
def test_a_branching_that_may_lose_plans_is_left_out(rule, keeps):
    with pytest.warns(bnp.InputWarning, match="not seen to hold every plan.*proposals of 'mine'"):
        files = solved(
            KNOTTY, plugins=[branching_rule(rule, name="mine", priority=200, keeps=keeps)], **BRANCHING_ALONE
        )
    assert_optimal(files, optimum(KNOTTY))


STOPS = each_route(lambda route: len(route.stops), between=(1, 7))
EXAMPLES = Path(__file__).parents[2] / "docs/examples"


@cache
def cached(make=each_route):
    return make(lambda route: len(route.stops))


class Mine:
    def branch(self, node):
        return self.late() if node.depth > 99 else None

    def late(self):
        return bnp.plugins.each_route(lambda route: route.base == 6)


@pytest.mark.parametrize(
    ("plugin", "cause"),
    [
        (side_constraints(lambda problem: STOPS <= 30, name="mine"), "a route function"),
        (objective(lambda problem: STOPS, name="mine"), "a route function"),
        (branching_rule(lambda node: cached(), name="mine"), "a route function"),
        (Mine, "a route function"),
        (side_constraints(lambda problem: floor(km() / 9) <= 30, name="mine"), "a rounding of other terms"),
    ],
)
def test_what_a_proof_cannot_hold_is_refused_before_any_search(plugin, cause, tmp_path):
    heard = []
    with pytest.raises(bnp.InputError, match=f"cannot hold {cause}.*, which the plug-in 'mine' uses"):
        bnp.solve(KNOTTY, plugins=[plugin, bnp.plugins.observer(heard.append)], certificate=tmp_path / "proof")
    assert {event.kind for event in heard} <= {"phase"} and not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", [separator, inequalities])
def test_a_cut_whose_term_a_proof_cannot_hold_is_left_out(kind):
    with pytest.warns(bnp.InputWarning, match=r"leaves out 1 cut\(s\) of 'mine'"):
        files = solved(KNOTTY, plugins=[kind(lambda _: STOPS >= 99, name="mine")])
    assert_optimal(files, optimum(KNOTTY))


def test_a_rules_term_that_shows_only_in_the_search_is_refused_at_the_root_and_left_out_below():
    def from_depth(depth):
        def rule(node):
            return [children(floor(km() / 9) <= -1, floor(km() / 9) >= 99)] * (node.depth >= depth)

        return [branching_rule(rule, name="mine", priority=200)]

    with pytest.raises(bnp.InputError, match=r"cannot hold a rounding.*'mine'"):
        solved(KNOTTY, plugins=from_depth(0), **BRANCHING_ALONE)
    with pytest.warns(bnp.InputWarning, match=r"cannot hold a rounding.*'mine'"):
        files = solved(KNOTTY, plugins=from_depth(1), **BRANCHING_ALONE)
    assert_optimal(files, optimum(KNOTTY))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bnp.write(KNOTTY, "i.json")
    assert main(["solve", "i.json", "-q", "-D", "25", "--output", "r.json", "--certificate", "p.gz"]) == 0


def alone(*words):
    """A copy of the checker, where bnp cannot be imported."""
    shutil.copy(checker.__file__, "copy_of_it.py")
    start = "import runpy, sys; sys.modules['bnp'] = None; runpy.run_path('copy_of_it.py', run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", start, *words], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_both_commands_give_the_same_verdicts(folder, capsys):
    proof = gzip.decompress(Path("p.gz").read_bytes())
    Path("later.gz").write_bytes(gzip.compress(proof.replace(b"lrcp-proof/1", b"lrcp-proof/2")))
    Path("wrong.gz").write_bytes(gzip.compress(proof.replace(b'"steps":[', b'"steps":[["sum",[]],')))
    for name, status, words in [
        ("p.gz", 0, "certified: no plan is below"),
        ("wrong.gz", 1, "not certified: step 0: the sum of its rows is no contradiction"),
        ("later.gz", 2, "its format is 'lrcp-proof/2', and this checker reads lrcp-proof/1"),
        ("r.json", 2, "cannot read r.json: it is no proof"),
        ("none.gz", 2, "cannot read none.gz: No such file"),
    ]:
        capsys.readouterr()
        assert main(["check", "i.json", "r.json", "--certificate", name]) == status
        assert words in "".join(capsys.readouterr())
        assert (said := alone("i.json", "r.json", name))[0] == status and words in said[1]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--certificate i.json", "would overwrite the input"),
        ("--certificate x -o x", "--output and --certificate both name x"),
        ("--certificate no/x", "does not exist"),
        ("--certificate x --method paper", "only the method bnp writes a certificate"),
    ],
)
def test_bad_flags(folder, flags, cause, capsys):
    assert main(["solve", "i.json", *flags.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full disk")
def test_the_result_outlives_a_proof_that_cannot_be_written(folder, capsys):
    assert main(["solve", "i.json", "-q", "-o", "s.json", "--certificate", "/dev/full"]) == 2
    assert "no space left" in capsys.readouterr().err and bnp.read_result("s.json").status == "optimal"
