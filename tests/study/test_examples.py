"""Whole runs: the format-1 example, and names that must stay text."""

import csv
import html

import numpy as np
import pytest
import pyvista as pv

from tests.study.example import WIRE_SPEEDS, copy_frozen, write_plain
from wakeflow.files import read_csv
from wakeflow.study import load_study
from wakeflow.study.checks import check_plan


def test_the_format_1_example_loads_as_written(tmp_path):
    plan = load_study(copy_frozen(tmp_path))
    assert list(check_plan(plan)) == ["k-omega-sst", "lrr"]
    study = plan.study
    assert study.rpm_of(study.turbines[0]) == pytest.approx(6 * 10 / 0.447 * 30 / np.pi)
    assert study.resolved_stations()[0].z == 0.817
    assert (study.air.density, study.mesh.cells_per_diameter) == (1.2, 24)


def test_the_format_1_example_runs(tmp_path, cli):
    coarse = ("--set", "mesh.cells_per_diameter=6", "--set", "solver.tolerance=0.01")
    cli("run", copy_frozen(tmp_path), "--cores", 1, *coarse)
    summary = read_csv(tmp_path / "results/summary.csv")
    assert list(summary["status"]) == ["converged"] * 4
    np.testing.assert_allclose(summary.loc[summary["turbine"] == 2, "ct"], 0.4, rtol=0.01)
    measured = read_csv(tmp_path / "results/profiles.csv").query("source == 'measured'")
    by_y = measured.set_index((measured["y_m"] * 1000).round())["u"]
    np.testing.assert_allclose(by_y[list(WIRE_SPEEDS)], list(WIRE_SPEEDS.values()), rtol=0.01)
    scores = read_csv(tmp_path / "results/scores.csv").query("quantity == 'u'")
    assert dict(zip(scores["run"], scores["points"], strict=True)) == {"k-omega-sst": 8, "lrr": 8}


def test_names_stay_text_from_the_folder_to_the_tables_and_the_page(tmp_path, cli):
    odd = """é 'a' "b" $(touch hit) $\\x$ {name} #include <script>alert(1)</script>"""
    title, station, rotor, theirs, label = (f"={kind} {odd}" for kind in "TSREL")
    folder = tmp_path / "é 'a' $HOME {name} #1 <b>"
    folder.mkdir()
    grid = pv.ImageData(dimensions=(2, 2, 2), spacing=(3, 3, 3), origin=(0, -1.5, 0))
    grid["U"] = np.tile([7.0, 0, 0], (8, 1))
    grid.save(folder / "{their} flow.vti")
    (folder / "$profile.csv").write_text("y_m,u\n-0.5,8\n0,6\n0.5,8\n")
    path = write_plain(
        folder,
        name=title,
        description=odd,
        credits=[odd],
        rotors={rotor: {"diameter": 1}},
        turbines=[{"rotor": rotor, "hub_height": 1.5, "thrust_coefficient": 0.5}],
        stations=[
            {"name": name, "x": 2, "from": -1, "to": 1, "points": 5} for name in (station, "007")
        ],
        measurements=[
            {"station": name, "file": "$profile.csv", "credit": odd} for name in (station, "007")
        ],
        external=[{"name": theirs, "source": "{their} flow.vti", "closure": label}],
        published=[{"label": label, "quantity": "ct", "value": 0.5}],
        sweep={"turbines.0.rotor": [rotor]},
    )
    out = tmp_path / "out"
    cli("run", path, "--cores", 1, "--out", out, cwd=tmp_path)

    scores = read_csv(out / "scores.csv", text=("station",))
    assert set(scores["station"]) == {station, "007"}
    assert set(scores["run"]) == {"k-epsilon", theirs}
    summary = read_csv(out / "summary.csv")
    assert list(summary["closure"]) == ["k-epsilon", label]
    assert summary["turbines.0.rotor"][0] == rotor
    for table in (*out.glob("*.csv"), *out.glob("figures/*.csv"), *out.glob("samples/*/*.csv")):
        with table.open(encoding="utf-8", newline="") as stream:
            assert not [cell for row in csv.reader(stream) for cell in row if cell[:1] == "="]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page and "#1 <b>" not in page
    assert all(name in html.unescape(page) for name in (title, station, label))
    assert not list(tmp_path.rglob("hit"))
    for dictionary in out.glob("runs/*/system/*"):
        assert "touch hit" not in dictionary.read_text()
