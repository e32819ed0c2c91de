import bnp
from bnp.cli.main import main


def test_the_file_and_standard_output_hold_the_same_district(tmp_path, capsys):
    command, path = ["generate", "--preset", "dense", "-n", "30", "--seed", "4"], tmp_path / "d.json"
    assert main(command) == main([*command, "--output", str(path)]) == 0
    assert capsys.readouterr().out == path.read_text()
    instance = bnp.read(path)
    assert len(instance.ids) == 30 and "Synthetic" in instance.source


def test_too_many_communities_write_nothing(tmp_path, capsys):
    assert main(["generate", "-n", "1000000", "-o", str(tmp_path / "d.json")]) == 2
    assert "communities must be at most" in capsys.readouterr().err and not list(tmp_path.iterdir())
