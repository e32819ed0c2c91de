import pytest

from bnp.cli import command_line
from bnp.cli.experiments import configuring

PATHS = [r"C:\Users\ana\cuts\new.py", r"\\server\share\cut.py", r".\cut.py", r"D:\Ωmega\$old\(1)\{instance}"]


@pytest.mark.parametrize("is_windows", [False, True])
@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("quote", ["", '"', "'"])
def test_a_windows_path_keeps_its_backslashes(quote, path, is_windows, monkeypatch):
    monkeypatch.setattr(command_line, "_IS_WINDOWS", is_windows)
    assert configuring.split("x", f"--plugin {quote}{path}{quote} --gap 0") == ["--plugin", path, "--gap", "0"]


def test_on_windows_a_path_may_end_in_a_backslash(monkeypatch):
    monkeypatch.setattr(command_line, "_IS_WINDOWS", True)
    assert command_line.split(r'C:\a\ "C:\Program Files\" b') == ["C:\\a\\", "C:\\Program Files\\", "b"]
    assert command_line.join(["bnp", r"C:\my cuts\a.py", r"C:\b.py"]) == r'bnp "C:\my cuts\a.py" C:\b.py'


def test_elsewhere_a_backslash_escapes_a_space_or_a_quote(monkeypatch):
    monkeypatch.setattr(command_line, "_IS_WINDOWS", False)
    assert command_line.split(r"""my\ cut.py "say \"no\"" it\'s""") == ["my cut.py", 'say "no"', "it's"]
    words = ["it's", r"C:\my cuts\a.py"]
    assert command_line.split(command_line.join(words)) == words
