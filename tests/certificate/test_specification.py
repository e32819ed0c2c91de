"""The cases and tables of docs/proof-format.md are those of the checker."""

import gzip
import hashlib
import json
import struct
from pathlib import Path

import pytest

import bnp
from bnp import cuts
from bnp.certificate import checker
from tests.certificate.proofs import Files

PAGE = (Path(__file__).parents[2] / "docs/proof-format.md").read_text(encoding="utf-8")
BASE, LINES = (block.split("```")[0] for block in PAGE.split("```json")[1:])
CASES = [json.loads(line) for line in LINES.strip().splitlines()]


def merged(base, change):
    if not (isinstance(base, dict) and isinstance(change, dict)):
        return change
    return base | {key: merged(base.get(key), value) for key, value in change.items()}


def files_of(case):
    documents = merged(json.loads(BASE), case)
    return Files(*(documents[part] for part in Files._fields))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["why"])
def test_a_case_gets_its_exit_status(case, tmp_path):
    instance, result, proof = (json.dumps(document).encode() for document in files_of(case))
    paths = [tmp_path / part for part in Files._fields]
    for path, data in zip(paths, (instance, result, gzip.compress(proof))):
        path.write_bytes(data)
    assert checker.main(list(map(str, paths))) == case["exit"]
    assert checker.main([*map(str, paths), "--strict"]) == (1 if "if strict" in case["why"] else case["exit"])


def test_the_digest_is_the_one_described():
    people, km = struct.pack(">d", 100), struct.pack(">d", 5)
    digest = hashlib.sha256(b"a\xff" + people + b"b\xff" + people + b"a\xfeb\xfe" + km).hexdigest()
    assert f"digest: {digest}" in files_of({}).verdict() and f"`{digest}`" in PAGE


def test_the_checkers_own_tables_are_bnps():
    assert bnp.Parameters().to_dict() == checker.DEFAULTS
    names = {getattr(plugin, "name", "area-gain") for plugin in cuts.PLUGINS}
    assert names >= checker.BUILT_IN_CUTS and all(f"`{name}`" in PAGE for name in checker.BUILT_IN_CUTS)
