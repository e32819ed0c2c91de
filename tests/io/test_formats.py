import json
import math
from pathlib import Path

import numpy as np
import pytest

import bnp
from bnp.domain.statistics import Statistics
from bnp.io.formats import instance_from_dict, result_from_dict, result_to_dict
from tests.domain.village import result

SAMPLES = Path(__file__).parent / "samples"
"""Files as released. Every later release must open them, so add to them but never edit them."""
ROADS = (SAMPLES / "instance-1-roads.json").read_text()


def test_frozen_instances_open():
    roads, matrix = bnp.read(SAMPLES / "instance-1-roads.json"), bnp.read(SAMPLES / "instance-1-distances.json")
    assert (roads.name, roads.parameters.max_distance, roads.distances[0, 1]) == ("demo", 40, 5.1)
    assert matrix.communities[0].name == "Sainte-Thérèse" and matrix.distances[0].tolist() == [0, 5.1, 6.1]


@pytest.mark.parametrize("name", ["result-1-minimal.json", "result-1-full.json"])
def test_frozen_results_open(name):
    verdict = bnp.check(bnp.read(SAMPLES / "instance-1-roads.json"), bnp.read_result(SAMPLES / name))
    assert verdict.valid and verdict.cost == pytest.approx(95.51)


def test_every_released_field_is_still_written():
    released = json.loads((SAMPLES / "result-1-full.json").read_text())
    written = result_to_dict(result_from_dict(released))
    assert released.pop("statistics").items() <= written["statistics"].items()
    assert released.items() <= written.items()


@pytest.mark.filterwarnings("error")
def test_added_fields_are_passed_over():
    instance, outcome = json.loads(ROADS), result_to_dict(result())
    day = outcome["plan"]["leaders"][0]["days"][0]
    for part in instance, instance["communities"][0], instance["roads"][0], outcome, outcome["statistics"], day:
        part["colour"] = [1, 2]
    assert instance_from_dict(instance) == instance_from_dict(json.loads(ROADS))
    assert result_from_dict(outcome) == result()


def test_output_is_strict_json(tmp_path):
    bnp.write(result(statistics=Statistics(np.float32(1), np.int64(3), root_bound=math.inf)), tmp_path / "r.json")
    written = json.loads((tmp_path / "r.json").read_text(), parse_constant=pytest.fail)["statistics"]
    assert (written["nodes"], written["root_bound"]) == (3, None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    sample = SAMPLES / "instance-1-distances.json"
    (tmp_path / "i.json").write_text(sample.read_text("utf-8"), encoding, newline="\r\n")
    assert bnp.read(tmp_path / "i.json") == bnp.read(sample)


BAD = {
    "the file is empty": " \n",
    "cut off at line 3": ROADS[:150],
    "line 2, column": ROADS.replace("40}", "40,}"),
    "nested too deeply": "[" * 200_000,
    "too many digits": ROADS.replace("165", "1" * 5000),
    "must hold a JSON object": "[1]",
    "'format' is missing": "{}",
    "'lrcp-instance/3' is newer": ROADS.replace("instance/1", "instance/3"),
    "this is a result file": ROADS.replace("instance/1", "result/1"),
    "the key 'km' appears twice": ROADS.replace('"km": 2.0', '"km": 2.0, "km": 3'),
    "unknown parameter 'max_distanse'; did you mean 'max_distance'": ROADS.replace("max_distance", "max_distanse"),
    "did you mean 'parameters'": ROADS.replace("parameters", "paramters"),
    "speed belongs inside 'parameters'": ROADS.replace('"name": "demo"', '"speed": 5'),
    r"communities\[0\]: population of 'a' must be a finite number, not NaN": ROADS.replace("165", "NaN"),
    r"communities\[1\] lacks the field 'population'": ROADS.replace('"population": 35', '"people": 35'),
    r"roads\[1\] lacks the field 'to'": ROADS.replace('"to": "b", ', ""),
    "line 3 is not UTF-8": ROADS.replace("Kpondeh", "Kpondé"),
}


@pytest.mark.parametrize("words", BAD)
def test_a_bad_file_is_named_with_the_cause(tmp_path, words):
    (tmp_path / "bad.json").write_text(BAD[words], "cp1252")
    with pytest.raises(bnp.InputError, match=rf"bad\.json: .*{words}"):
        bnp.read(tmp_path / "bad.json")


def test_a_bundled_name_yields_to_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert bnp.read("district1a").name == bnp.read("district1a.json").name == "district1a"
    Path("district1a").write_text(ROADS)
    assert bnp.read("district1a").name == "demo"
    with pytest.raises(bnp.InputError, match="no such file"):
        bnp.read("./district1b.json")
