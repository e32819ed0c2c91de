"""No damage to a proof, to its instance or to its search may get a bound above the optimum certified."""

import gzip
import json
import re
from functools import cache
from random import Random

import pytest

import bnp
from bnp.certificate import checker
from bnp.certificate.prover import Prover
from bnp.certificate.steps import Fact, summed
from bnp.io.formats import instance_from_dict
from bnp.plugins import km, leaders, objective, separator, side_constraints, variable, visits
from tests.certificate.proofs import Files, solved
from tests.samples import knotty_instance, line
from tests.search.judging import built_in, optimum

SEEDS = [7, 8, 9, 12]
AT_HOME = {"route": ["a", "a"], "visits": {"a": 1}}


@cache
def valid(seed):
    """With few separators, so that the proof has a tree as well as cuts."""
    files = solved(knotty_instance(seed, 7), disable=built_in("separator")[seed % 2 :: 2])
    assert files.verdict().startswith("certified: ") and files.steps("split")
    return files


def certifies(files, bound):
    return files.claiming(bound).verdict().startswith("certified")


def side(row):
    return row[1][0] / row[1][1] if isinstance(row[1], list) else row[1]


def drop_a_step(rng, files):
    del files.proof["steps"][rng.randrange(len(files.proof["steps"]))]


def drop_a_case(rng, files):
    step = rng.choice(files.steps("split"))
    step[2] = step[3] = rng.choice(step[2:])


def swap_the_cases(rng, files):
    step = rng.choice(files.steps("split"))
    step[2:] = step[:1:-1]


def split_on_the_claim(rng, files):
    rng.choice(files.steps("split"))[1] = rng.choice([0, 1, -1])


def end_early(rng, files):
    del files.proof["steps"][rng.randrange(1, len(files.proof["steps"])) :]


def move_a_side(rng, files):
    row = rng.choice(files.proof["rows"])
    row[1] = side(row) + rng.choice([1, 1, 2, -1, 0.5, 100])


def raise_every_side(rng, files):
    for row in files.proof["rows"]:
        row[1] = side(row) + (rng.random() < 0.5)


def widen_a_branching(rng, files):
    """One child gets a tighter row of its own, so that plans lie between the two."""
    k, rows = rng.choice(files.steps("split"))[1], files.proof["rows"]
    left, least = rows[abs(k) - 1]
    rows.append([left, least + 1])
    for pair in (pair for step in files.steps("sum") for pair in step[1] if pair[0] == abs(k)):
        pair[0] = len(rows)


def change_a_factor(rng, files):
    rng.choice(rng.choice([left for left, _ in files.proof["rows"] if left]))[1] = rng.choice([0, 0.5, -1, 3])


def change_a_dual(rng, files):
    pair = rng.choice(rng.choice(files.steps("sum"))[1])
    pair[1] = rng.choice([0, 2 * pair[1], -pair[1], pair[1] // 2, 2**70, 1e59])


def scale_the_duals(rng, files):
    for pair in (pair for step in files.steps("sum") for pair in step[1] if pair[0]):
        pair[1] = pair[1] * rng.choice([1001, 1010]) // 1000


def turn_a_row_round(rng, files):
    rng.choice(rng.choice(files.steps("sum"))[1])[0] *= -1


def change_a_term(rng, files):
    terms = files.proof["terms"]
    k = rng.randrange(len(terms))
    wider = ["tally", rng.choice([None, [0], []]), [[rng.randrange(7), rng.choice([1, -5, 10**6])]], 0, 2]
    terms[k] = rng.choice([rng.choice(terms), wider, ["km", None], ["own", "z", 0, 0, True], ["covers", 0, 1]])


DAMAGES = [
    *(drop_a_step, drop_a_case, swap_the_cases, split_on_the_claim, end_early, move_a_side, raise_every_side),
    *(widen_a_branching, change_a_factor, change_a_dual, scale_the_duals, turn_a_row_round, change_a_term),
]


@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.__name__)
@pytest.mark.long
def test_a_damaged_proof_shows_no_more_than_the_optimum(damage):
    noticed = 0
    for seed in range(16):
        files = valid(SEEDS[seed % len(SEEDS)]).copy()
        damage(Random(seed), files)
        best = files.result["objective"]
        assert not certifies(files, best + 2e-4) and not certifies(files, None)
        noticed += bool(re.match(r"Unproved: (step|row|term) \d+: ", files.verdict()))
    assert noticed >= 4


@pytest.mark.parametrize("seed", SEEDS)
def test_each_leaf_and_each_cut_is_needed(seed):
    files = valid(seed)
    assert files.result["objective"] == pytest.approx(optimum(instance_from_dict(files.instance)), abs=1e-6)
    sums = [k for k, step in enumerate(files.proof["steps"]) if step[0] == "sum"]
    for k in Random(seed).sample(sums, min(len(sums), 10)):
        damaged = files.copy()
        damaged.proof["steps"][k] = ["sum", []]
        assert damaged.verdict() == f"Unproved: step {k}: the sum of its rows is no contradiction"


@pytest.mark.filterwarnings("ignore::bnp.InputWarning")
@pytest.mark.parametrize("seed", range(24))
def test_a_proof_for_another_instance_shows_no_more_than_its_optimum(seed):
    rng, files = Random(seed), valid(SEEDS[seed % len(SEEDS)]).copy()
    (i, j), km, parameters = rng.sample(range(7), 2), files.instance["distances"], files.result["parameters"]
    if seed % 3 == 0:
        max(files.instance["communities"], key=lambda c: c["population"])["population"] = rng.choice([0, 10, 250])
    elif seed % 3 == 1:
        km[i][j] = km[j][i] = km[i][j] * rng.choice([0, 0.1, 0.5])
    else:
        name = rng.choice(sorted(parameters))
        cheaper = name.endswith(("salary", "km", "visit_hours"))
        parameters[name] *= 0.75 if cheaper else 2
    best = optimum(instance_from_dict(files.instance | {"parameters": parameters}))
    assert not certifies(files, best + 2e-4)
    assert best > files.result["objective"] - 1e-4 or not certifies(files, files.result["objective"])


def test_a_search_that_believes_a_false_cut_is_caught(monkeypatch):
    """The solver says optimal, with a valid plan and a proof whose every sum but one is right."""

    @separator
    def one_too_many(node):
        yield leaders() >= 2

    monkeypatch.setattr("bnp.solver.BUILT_IN", (*bnp.solver.BUILT_IN, one_too_many))
    monkeypatch.setattr(Prover, "prove", lambda _, row, *__, **___: Fact(row, summed([row.opposite()], [])))
    files = solved(line([100, 100], [5]), heuristics=False)
    assert (files.result["status"], files.result["objective"]) == ("optimal", 155)
    assert re.fullmatch(r"Unproved: step \d+: the sum of its rows is no contradiction", files.verdict())


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ([["sum", [[1, 1]]]], "step 0: the sum of its rows is no contradiction"),
        ([["sum", [[2, -1]]]], "step 0: -1 is no number from 0"),
        ([["sum", [[2, [-1, 1]]]]], "step 0: a fraction is no number from 0"),
        ([["sum", [[2, [1, -1]]]]], "step 0: -1 is no number from 1"),
        ([["sum", [[1, 1], [-1, 1]]], ["split", 1, 0, 0]], "step 2: it is missing"),
        ([["sum", [[-2, 0]]], ["split", 2, 0, 0]], "step 2: it is missing"),
        ([["split", 1, 0, 0]], "step 0: 0 is no number from 0 to -1"),
        ([["sum", [[3, 1]]]], "step 0: 3 is no number from -2 to 2"),
        ([], "step 0: it is missing"),
    ],
)
def test_forged_steps(steps, fault):
    """Four workers, who take four days. Both rows hold: there are four routes, and there is a worker."""
    files = solved(line([1000], [], visit_hours=8)).claiming(None)
    rows = [[[[0, 1]], 4], [[[1, 1]], 1]]
    files.proof.update(terms=[["tally", None, [], 1, 1], ["workers", 0]], rows=rows, steps=steps)
    assert files.verdict().startswith(f"Unproved: {fault}")


def test_a_cap_is_not_taken_from_the_search(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("bnp.model.problem.staff", lambda load: (load > 0).astype(int))
        patch.setattr(checker.District, "staff", lambda *_: 1)
        files = solved(line([240, 230, 30], [1, 1]), heuristics=False, disable=built_in("separator"))
        assert files.result["status"] == "optimal"
    assert files.result["objective"] > optimum(line([240, 230, 30], [1, 1])) + 1e-3
    assert files.verdict().startswith("Unproved: step ")


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda r: r["plan"]["covered_by"].pop("c"), "'c' is not covered"),
        (lambda r: r["plan"]["covered_by"].update(c="a"), "'c' is too far away"),
        (lambda r: r["plan"]["covered_by"].update(a="b"), "'a' is larger than its host"),
        (lambda r: r["plan"]["workers"].update(a=1), "a host has too few workers"),
        (lambda r: r["plan"]["workers"].update(a=3), "a worker gets no visit"),
        (lambda r: r["plan"]["workers"].update(a=2.5), "2.5 is not whole"),
        (lambda r: r["plan"]["leaders"].append({"base": "b", "days": []}), "a base has no worker"),
        (lambda r: r["plan"]["leaders"].append({"base": "a", "days": []}), "or two leaders"),
        (lambda r: r["plan"]["leaders"][0]["days"][0].update(route=["a", "c"]), "is no tour"),
        (lambda r: r["plan"]["leaders"][0]["days"][0].update(route=["a", "a"]), "does not visit its stops"),
        (lambda r: r["plan"]["leaders"][0]["days"][0]["visits"].update(c=2), "is too long"),
        (lambda r: r["parameters"].update(max_distance=21.9), "is too long"),
        (lambda r: r["plan"]["leaders"][0]["days"].extend(4 * [{}]), "has too many days"),
        (lambda r: r.update(objective=113), "its objective is 113.6, not what is stated"),
        (lambda r: r.update(status="infeasible"), "the status infeasible does not go with it"),
        (lambda r: r.update(plan=None), "the status optimal does not go with it"),
    ],
)
def test_the_plan_is_checked_too(change, fault):
    files = solved(line([300, 100, 50], [1, 10]))
    day = {"route": ["a", "c", "a"], "visits": {"a": 2, "c": 1}}
    plan = {
        "workers": {"a": 2, "c": 1},
        "covered_by": dict(zip("abc", "aac")),
        "leaders": [{"base": "a", "days": [day]}],
    }
    files.result.update(
        plan=plan, objective=113.6, lower_bound=0.0, status="feasible" if "status" not in fault else "optimal"
    )
    assert "the plan" not in files.verdict()
    change(files.result)
    assert files.verdict().startswith("Unproved: the plan: ") and fault in files.verdict()


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda f: f.result["variables"].update(ridden=1), "it breaks a side constraint of 'rules'"),
        (lambda f: f.result["variables"].update(ridden=99.5), "the variable 'ridden' is outside its limits"),
        (lambda f: f.result["variables"].update(ridden=21), "its objective is 26, not what is stated"),
        (lambda f: f.proof["values"].update(_halves=0), "it breaks a side constraint of 'rules'"),
        (lambda f: f.proof["values"].update(_halves=0.5), "0.5 is not whole"),
        (lambda f: f.proof["values"].clear(), "the variable '_halves' has no value"),
        (lambda f: f.result["plan"]["leaders"].append({"base": "b", "days": []}), "it breaks a side constraint"),
        (lambda f: f.result["plan"]["leaders"][0]["days"].append(AT_HOME), "no more visits than workers"),
        (lambda f: f.result.update(objective=24.9), "its objective is 25, not what is stated"),
    ],
)
def test_the_plan_is_held_to_a_changed_problem(change, fault):
    ridden, halves = variable("ridden", 0, 99), variable("_halves", 0, 1, whole=True)
    rules = side_constraints(lambda problem: [km() <= ridden, visits() <= 2 * halves, leaders(1) <= 0], name="rules")
    files = solved(line([100, 100], [10]), plugins=[rules, objective(lambda problem: ridden + 5, name="goal")])
    assert files.verdict().startswith("certified, under assumptions: no plan is below 25 ")
    change(files)
    assert files.verdict().startswith("Unproved: the plan: ") and fault in files.verdict()


def test_a_branching_cannot_be_assumed():
    files = valid(7).copy()
    files.proof["steps"] = [["assume", "mine", "branching", []]]
    assert files.verdict() == "Unproved: step 0: it is no step of the format"


def test_optimal_asks_for_the_plans_cost_whatever_the_stated_bound():
    files = solved(bnp.read("district2a"), node_limit=1, max_distance=40)
    assert files.result["status"] == "node_limit" and files.verdict().startswith("certified: ")
    files.result["status"] = "Optimal"
    assert files.verdict().startswith("Unproved: step ")


ODD = [None, True, -1, 0, 7, 0.5, 1e308, 10**400, float("nan"), float("inf"), "", "sum", [], [[]], {}, [1, 0], [-1, 2]]


def spots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from spots(value[key])


@pytest.mark.parametrize("part", Files._fields)
def test_any_value_anywhere_gets_a_verdict(part):
    rng, whole = Random(0), solved(line([300, 100, 50], [1, 10]), heuristics=False)
    whole.result["statistics"] = None
    best, verdicts = whole.result["objective"], set()
    for _ in range(400):
        files = whole.copy() if part != "proof" else whole.claiming(best + 2e-4).copy()
        holder, key = rng.choice(list(spots(getattr(files, part))))
        if rng.random() < 0.2:
            del holder[key]
        else:
            holder[key] = rng.choice(ODD)
        verdicts.add(files.verdict().partition(":")[0])
    assert verdicts == {"Unproved", "Unreadable", *["certified"] * (part != "proof")}


def test_damaged_bytes_are_unreadable_or_judged(tmp_path):
    rng, files, path = Random(0), valid(7).claiming(None), tmp_path / "proof"
    text, unreadable = json.dumps(files.proof).encode(), 0
    for k in range(120):
        data = bytearray(text if k % 2 else gzip.compress(text))
        at = rng.randrange(len(data))
        data[at : at + rng.choice([1, 1, 9, len(data)])] = rng.choice([b"", b"9", b"-", b"[", b"e9", rng.randbytes(2)])
        path.write_bytes(gzip.compress(data) if k % 2 else data)
        try:
            assert not files._replace(proof=checker.load(path, packed=True)).verdict().startswith("certified")
        except checker.Unreadable:
            unreadable += 1
    assert 60 < unreadable < 120


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"[" * 50_000, "recursion"),
        (b" " * 100_001, "limit of 100,000 bytes"),
        (b"9" * 5000, "digits"),
        (b"", "Expecting"),
    ],
    ids=["deep", "large", "long number", "empty"],
)
def test_the_reader_has_limits(text, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "MOST_BYTES", 100_000)
    (tmp_path / "proof").write_bytes(gzip.compress(text))
    with pytest.raises(checker.Unreadable, match=cause):
        checker.load(tmp_path / "proof", packed=True)


def test_a_chain_of_steps_may_be_of_any_length():
    files = valid(7).copy()
    last = len(files.proof["steps"]) - 1
    files.proof["steps"] += [["split", 1, k, k] for k in range(last, last + 5000)]
    assert files.verdict().startswith("certified: ")
