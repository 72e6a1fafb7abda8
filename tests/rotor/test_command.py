import json

import pandas as pd
import pytest

from wakeflow.rotor import solve_bem

STUDY = """
format: 1
name: open air
air: {density: 1.1, kinematic_viscosity: 1.5e-5}
inflow: {speed: 10}
rotors:
  model: {diameter: 1, hub_diameter: 0.1, blades: 3, blade: blade.csv, polars: {wing: wing.csv}}
turbines:
  - {rotor: model, x: 0, hub_height: 1, tip_speed_ratio: 6, pitch: 2}
"""


def test_bem_prints_the_first_turbine_with_overrides(cli, make_rotor, tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY)
    options = ["--tsr", "1,5", "--set", "inflow.speed=8", "--table", tmp_path / "loads.csv"]
    slow, usual = json.loads(cli("bem", tmp_path, "--json", *options).stdout)
    expected = solve_bem(make_rotor(), 8, usual["rpm"], 2, density=1.1)
    assert usual["rpm"] == pytest.approx(763.94, abs=0.01)
    assert (usual["cp"], usual["thrust_n"]) == pytest.approx((expected.cp, expected.thrust))
    assert "extrapolated" in slow["notes"][0]
    assert set(pd.read_csv(tmp_path / "loads.csv").tsr) == {1, 5}


def test_bem_refuses_a_negative_ratio(cli, tmp_path):
    assert "--tsr" in cli("bem", tmp_path, "--tsr", "3,-1", code=2).stderr
