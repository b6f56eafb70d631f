"""The command line in Spanish."""

from quakeloss.ui.cli.command_line import main
from support import write_rows


def test_a_run_follows_its_study(town, capsys):
    town.keys["study.language"] = "es"
    town.districts.pop()
    assert main(["run", str(town.save()), "--out", str(town.out)]) == 0
    printed = capsys.readouterr()
    value = f"{sum(one['value'] for one in town.buildings):,.0f}".replace(",", ".")
    assert f"{value} USD   en 12 edificios" in printed.out and "Informe: " in printed.out
    assert printed.err.startswith("advertencia: buildings.geojson, ")


def test_an_index_follows_the_flag(tmp_path, capsys):
    areas = write_rows(tmp_path / "areas.csv", [{"id": "a", "aal": 1234.5, "gdp": 1e5}])
    command = ["fiscal", str(areas), "--out", str(tmp_path / "out.csv"), "--language", "es"]
    assert main(command) == 0
    assert "12,3 ‰" in capsys.readouterr().out and "12.345" in (tmp_path / "out.csv").read_text()
    areas.unlink()
    assert main(command) == 2
    assert "areas.csv: no existe." in capsys.readouterr().err
