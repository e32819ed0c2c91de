import os

import pytest

from bnp import InputError
from bnp.io import files


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(files.MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 512 MB"):
        files.read_bytes(tmp_path / "huge")


def test_what_is_no_file_is_refused(tmp_path):
    for path, words in (tmp_path, "a folder"), (3, "not a file name"), ("a\0b", "not a file name"):
        with pytest.raises(InputError, match=words):
            files.read_bytes(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "r").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        files.write_atomically(tmp_path / "r", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_write_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    files.write_atomically(link, "é")
    assert link.is_symlink() and target.read_bytes() == "é".encode() and target.stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    files.check_output(pipe)
    files.write_atomically(pipe, b"data")
    assert os.read(reader, 9) == b"data" and pipe.is_fifo()
    os.close(reader)


def test_an_output_is_never_an_input_under_any_name(tmp_path):
    (source := tmp_path / "in").touch()
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for name in "in", "soft", "hard", f"../{tmp_path.name}/in":
        with pytest.raises(InputError, match="would overwrite the input"):
            files.check_output(tmp_path / name, [None, source])


def test_outputs_are_checked_without_a_trace(tmp_path):
    files.check_output(tmp_path / "new")
    for path, words in (tmp_path, "a folder"), (tmp_path / "no/r", "does not exist"), (tmp_path / ("n" * 300), "long"):
        with pytest.raises(InputError, match=words):
            files.check_output(path)
    assert not list(tmp_path.iterdir())
