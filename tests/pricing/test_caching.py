"""Whatever is wrong with the cache of compiled code, it costs a compile and no more."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from random import Random
from runpy import run_path

import numba
import pytest

import bnp

SOURCE = """
from pricing.arrays import entry, kernel

@kernel
def twice(x):
    return 2 * x

@entry
def answer(x):
    return twice(x) + 1
"""


def flipped(content):
    middle = len(content) // 3
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: Random(0).randbytes(len(content)),
    "zeros": lambda content: bytes(len(content)),
    "one bit": flipped,
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives the function as a new process would have it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "code.py").write_text(SOURCE)
    return lambda: run_path(str(tmp_path / "code.py"), run_name=__name__)["answer"]


def was_loaded(function):
    assert function(20) == 41
    return bool(function.stats.cache_hits)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_written_anew(suffix, damage, load, tmp_path):
    assert not was_loaded(load())
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert not was_loaded(load())
    assert was_loaded(load())


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_replaced(suffix, load, tmp_path):
    assert not was_loaded(load())
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert not was_loaded(load())


def test_a_save_that_fails_halfway_leaves_no_wrong_code(load, tmp_path, monkeypatch):
    replace = os.replace

    def disk_full(source, target):
        if target.endswith(".nbc"):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    assert load()(20) == 41
    next(tmp_path.rglob("*.nbi")).unlink()
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", disk_full)
        assert load()(0.25) == 1.5
    assert load()(0.25) == 1.5


def test_the_switch_that_turns_numba_off_holds_only_for_others(load, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    assert not was_loaded(load()) and was_loaded(load())
    assert numba.njit(flipped) is flipped


@pytest.mark.long
@pytest.mark.skipif(os.name != "posix", reason="needs ulimit")
def test_a_long_day_is_solved_with_numba_switched_off_and_no_room_for_a_cache(tmp_path):
    script = "import bnp; print(bnp.solve(bnp.read('district2c'), visit_hours=0.5, max_distance=25).objective)"
    script += "; import sys; assert 'pricing.compiled.search' in sys.modules"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = ["sh", "-c", 'ulimit -f 8; exec "$0" -B -c "$1"', sys.executable, script]
    done = subprocess.run(command, env=environment, cwd=Path(bnp.__file__).parents[1], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert float(done.stdout) == bnp.solve(bnp.read("district2c"), visit_hours=0.5, max_distance=25).objective
