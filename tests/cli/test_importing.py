import subprocess
import sys

import pytest

import bnp
from bnp.cli.main import main


@pytest.fixture
def people(tmp_path):
    path = tmp_path / "people.csv"
    path.write_text("Village,POP2020,Latitude,Longitude\nKpo,45,6.40,-10.6\n[red]Bah,230,6.42,-10.6\n")
    return str(path)


def test_the_instance_keeps_names_positions_and_flags(people, tmp_path, capsys):
    table, output = tmp_path / "d.csv", tmp_path / "i.json"
    table.write_text("InputID,TargetID,Distance\nKpo,[red]Bah,3100\n")
    command = ["import", people, "--distances", str(table), "--output", str(output)]
    assert main(command) == 2
    assert "--unit m" in capsys.readouterr().err
    assert not output.exists()
    assert main([*command, "--unit", "m", "-D", "40", "--name", "demo", "--source", "a census"]) == 0
    assert "population from 'POP2020'" in capsys.readouterr().err
    instance = bnp.read(output)
    assert (instance.name, instance.source, instance.parameters.max_distance) == ("demo", "a census", 40)
    assert instance.communities[1] == bnp.Community("[red]Bah", 230, "[red]Bah", -10.6, 6.42)
    assert instance.distances[0, 1] == 3.1


def test_no_input_is_overwritten(people, tmp_path, capsys):
    assert main(["import", people, "--straight-line", "1.4", "-o", people]) == 2
    assert main(["import", people, "--roads", str(tmp_path / "r.shp"), "-o", str(tmp_path / "r.dbf")]) == 2
    assert capsys.readouterr().err.count("would overwrite") == 2


def test_a_flag_of_another_source_is_not_ignored(people, tmp_path, capsys):
    assert main(["import", people, "--straight-line", "1.4", "--unit", "m", "-o", str(tmp_path / "i.json")]) == 2
    assert "--unit is for a distance table" in capsys.readouterr().err


def test_without_the_extra(people, tmp_path):
    script = (
        "import sys; sys.modules.update(shapely=None, pyproj=None, pyogrio=None); import bnp.cli.main as m; m.entry()"
    )
    command = [sys.executable, "-c", script, "import", people, "-o", str(tmp_path / "i.json")]
    assert subprocess.run([*command, "--straight-line", "1.4"], capture_output=True).returncode == 0
    refused = subprocess.run([*command, "--roads", "r.shp"], capture_output=True, text=True)
    assert refused.returncode == 2
    assert 'pip install ".[gis]"' in refused.stderr


def test_each_season_takes_the_flags_after_it(people, tmp_path, capsys):
    clinics, output = tmp_path / "c.csv", str(tmp_path / "i.json")
    clinics.write_text("name,lon,lat\nPost,-10.6,6.41\n")
    command = ["import", people, "--straight-line", "1", "--clinics", str(clinics), "--leaders-at", "clinics"]
    command += ["--season-share", "25%", "--season", "rainy", "--season", "dry", "--season-speed", "40"]
    assert main([*command, "-o", output]) == 0
    assert "2 communities, 275 people, 1 clinic, 2 seasons" in capsys.readouterr().err
    instance = bnp.read(output)
    assert instance.seasons == (bnp.Season("rainy", 0.25), bnp.Season("dry", 0.75, 40))
    assert instance.parameters.leaders_at == "clinics"
    assert main([*command, "--season-speed", "9", "-o", output]) == 2
    assert "comes twice for one season" in capsys.readouterr().err
    assert main([*command, "-o", str(clinics)]) == 2
    assert main([*command, "--season-distances", output, "-o", output]) == 2
    assert capsys.readouterr().err.count("would overwrite") == 2
