"""Files round-trip, and a damaged file gives a message, never a traceback."""

import json
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bnp
from bnp.cli.main import main
from bnp.domain.statistics import Bounds, PluginRecord, Statistics

pytestmark = pytest.mark.filterwarnings("ignore::bnp.errors.InputWarning", "error::RuntimeWarning")
SAMPLES = Path(__file__).parents[1] / "io" / "samples"
NAMES = ["instance-1-roads.json", "instance-1-distances.json", "result-1-minimal.json", "result-1-full.json"]

words = st.text(max_size=6)
ids = words.filter(str.strip)
amounts, counts = st.floats(0, 1e9), st.integers(0, 99)
maybe = st.none() | amounts
parameters = st.builds(bnp.Parameters, max_distance=amounts, visit_hours=st.floats(0.2, 9), cost_per_km=amounts)


def tuples(members):
    return st.lists(members, max_size=3).map(tuple)


@st.composite
def instances(draw):
    names = draw(st.lists(ids, min_size=1, max_size=5, unique_by=lambda name: name.strip().casefold()))
    communities = []
    for name in names:
        axes = draw(st.sampled_from([(), ("lon", "lat"), ("x", "y")]))
        people = draw(st.floats(0, 1e9, exclude_min=not communities))
        position = {axis: draw(st.floats(-90, 90)) for axis in axes}
        communities.append(bnp.Community(name, people, draw(st.none() | words), **position))
    if draw(st.booleans()):
        ways = {"matrix": [[draw(maybe) for _ in names] for _ in names]}
    else:
        road = st.builds(bnp.Road, st.sampled_from(names), st.sampled_from([*names, "a junction"]), amounts)
        ways = {"roads": draw(st.lists(road, max_size=6))}
    return bnp.Instance(communities, **ways, parameters=draw(parameters), name=draw(words), source=draw(words))


tallies = st.dictionaries(ids, counts, max_size=3)
leaders = tuples(st.builds(bnp.Leader, ids, tuples(st.builds(bnp.Day, tuples(ids), tallies, maybe))))
plans = st.builds(bnp.Plan, tallies, st.dictionaries(ids, ids, max_size=3), leaders)
statistics = st.builds(
    Statistics,
    *(amounts, counts, counts, counts, maybe, maybe, st.dictionaries(words, amounts, max_size=2)),
    tuples(st.builds(PluginRecord, words, words, counts, amounts, counts, amounts)),
    tuples(st.builds(Bounds, amounts, amounts, maybe)),
)
results = st.builds(
    bnp.Result, words, maybe, amounts, parameters, st.none() | plans, statistics, *[words] * 3, counts, tuples(words)
)


@given(instances() | results)
def test_files_round_trip(subject):
    with tempfile.TemporaryDirectory() as folder:
        bnp.write(subject, path := Path(folder, "file.json"))
        json.loads(path.read_bytes(), parse_constant=pytest.fail)
        assert (bnp.read if isinstance(subject, bnp.Instance) else bnp.read_result)(path) == subject


def slots(value):
    """Every place in a document that holds a value."""
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


oddities = st.sampled_from(["a", "b", "", "\ud800", 10**400, -1, 0, 1e308, 5e-324, 1e15, 0.5, True, None])
junk = st.recursive(
    oddities | st.floats() | words,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["a", "id", "self"]), inner, max_size=2)
    ),
    max_leaves=4,
)


def survives(name, content):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_bytes(content)
        is_result = name.startswith("result")
        pair = (SAMPLES / NAMES[0], path) if is_result else (path, SAMPLES / NAMES[2])
        assert main(["check", *map(str, pair)]) in (0, 1, 2)
        read, subject = bnp.read_result if is_result else bnp.read, None
        with suppress(bnp.InputError):
            subject = read(path)
        if subject is not None:
            bnp.write(subject, path)
            assert read(path) == subject


@given(st.sampled_from(NAMES), st.data())
def test_a_file_with_wrong_values_gives_no_traceback(name, data):
    document = json.loads((SAMPLES / name).read_bytes())
    for _ in range(data.draw(st.integers(1, 2))):
        places = list(slots(document))
        holder, key = places[data.draw(st.integers(0, len(places) - 1))]
        if data.draw(st.integers(0, 4)):
            holder[key] = data.draw(junk)
        else:
            del holder[key]
    survives(name, json.dumps(document).encode())


@given(st.sampled_from(NAMES), st.floats(0, 1), st.sampled_from([0, 1, 5, 10**6]), st.binary(max_size=4))
def test_a_file_with_damaged_bytes_gives_no_traceback(name, where, lost, inserted):
    content = (SAMPLES / name).read_bytes()
    at = int(where * len(content))
    survives(name, content[:at] + inserted + content[at + lost :])
