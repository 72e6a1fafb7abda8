"""The commands as a user runs them, the synthetic campaign, and the report's section."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from tests.hotwire.rig import (
    THESIS_TABLE,
    markov,
    single_wire_campaign,
    volts,
    write_record,
    write_table,
    x_points,
)
from wakeflow.errors import InputError
from wakeflow.files import read_csv
from wakeflow.hotwire import reduce_campaign, synthesize
from wakeflow.report.section import save_figure
from wakeflow.report.sections.hotwire import section
from wakeflow.study import load_study
from wakeflow.study.instruments import hotwire as instrument

STUDY = """format: 1
name: planned
rotors: {plain: {diameter: 0.2}}
turbines: [{rotor: plain, x: 0, hub_height: 0.3, thrust_coefficient: 0.4}]
stations: [{name: 1D, x: 0.2, along: z, from: 0.1, to: 0.5}]
tunnel: {width: 1.2, height: 1.2, upstream: 0.6, downstream: 2}
"""


def small_synthetic(folder, head):
    (folder / "campaign.yaml").write_text(
        f"{head}\nsynthetic: {{speed: 6.6, diameter: 0.2, hub_height: 0.3, rpm: 1640,\n"
        "  x_over_d: [2], points_per_line: 5, samples: 8000, rate_hz: 2000}\n"
    )
    return folder / "campaign.yaml"


def test_calibrate_prints_kings_law_and_saves_it(cli, tmp_path):
    saved = tmp_path / "probe.json"
    options = ["--method", "kings-law", "--json", "--save", saved, "--after", THESIS_TABLE]
    printed = json.loads(cli("hotwire", "calibrate", THESIS_TABLE, *options).stdout)
    expected = {"a": 1.883, "b": 0.951, "n": 0.43, "error": 0.0128}
    assert printed["wires"][0] == pytest.approx(expected, abs=5e-4)
    assert printed["drift"] == pytest.approx(0, abs=1e-9)
    assert "1.883" in cli("hotwire", "calibrate", saved).stdout


def test_overheat_prints_the_decade(cli):
    assert "decade_ohm: 150.6" in cli("hotwire", "overheat", 3.3, "--leads", 1.5).stdout


def test_compare_prints_and_draws_errors_by_yaw(cli, tmp_path):
    table = write_table(tmp_path / "yaw.csv", x_points())
    printed = json.loads(cli("hotwire", "compare", table, "--json", "--plots", tmp_path).stdout)
    assert len(printed["by_yaw"]) == len(read_csv(tmp_path / "methods.csv")) == 27


def test_reduce_keeps_sound_points_and_its_exit_code_tells(cli, tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    out = tmp_path / "profile.csv"
    assert cli("hotwire", "reduce", campaign, "--out", out).stdout == ""
    assert list(pd.read_csv(out))[:6] == ["source", "station", "x_m", "y_m", "z_m", "u"]
    (tmp_path / "data/point_000").write_text("")
    assert "point_000" in cli("hotwire", "reduce", campaign, "--out", out, code=1).stderr
    assert len(pd.read_csv(out)) == 4
    refused = cli("hotwire", "reduce", campaign, "--out", tmp_path / "data/point_-5", code=2)
    assert "is an input" in refused.stderr


def test_plan_writes_a_manifest_of_the_studys_stations(cli, tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY + "inflow: {speed: 5, turbulence_intensity: 0.01}\n")
    done = cli("hotwire", "plan", tmp_path, "--step", 0.1, "--intensity", 0.1)
    table = pd.read_csv(io.StringIO(done.stdout))
    assert table[["x_m", "y_m", "z_m"]].to_numpy() == pytest.approx(
        np.array([[0.2, 0, z] for z in (0.1, 0.2, 0.3, 0.4, 0.5)])
    )
    assert table["sampling_time_s"][0] == pytest.approx(2 * 0.01 * 19.6**2, abs=1e-3)
    assert table["file"].is_unique


def test_a_survey_feeds_a_study(cli, tmp_path):
    campaign, _ = single_wire_campaign(tmp_path, extra="acquisition: {rate_hz: 2000}")
    campaign.write_text(campaign.read_text().replace("data/point_{y}", "empty/f{fan}_z{z}"))
    rng = np.random.default_rng(0)
    for fan in (10, 20, 30):
        for z, factor in ((100, 0.98), (300, 1.0), (500, 1.02)):
            speed = (1 + 0.3 * fan) * (factor + 0.02 * markov(rng, 30_000, 8))
            write_record(tmp_path / f"empty/f{fan}_z{z}", volts(speed))
    options = ["--fan", 20, "--hub-height", 0.4, "--out", tmp_path, "--json"]
    printed = json.loads(cli("hotwire", "survey", campaign, *options).stdout)
    assert printed["fan_fit"]["slope"] == pytest.approx(0.3, rel=0.01)
    assert printed["settings"][1]["non_uniformity"] == pytest.approx(0.02, rel=0.1)
    (tmp_path / "study.yaml").write_text(STUDY + (tmp_path / "inflow.yaml").read_text())
    inflow = load_study(tmp_path).study.inflow
    assert inflow.speed == pytest.approx(7.07, rel=0.003)
    assert inflow.turbulence_intensity == pytest.approx(0.02, rel=0.05)
    rms, integral_length = 0.02 * 7, 7 * 8 / 2000
    dissipation = 0.09**0.75 * (1.5 * rms**2) ** 1.5 / inflow.length_scale
    assert dissipation == pytest.approx(rms**3 / integral_length, rel=0.2)


def test_the_shipped_campaign_gives_back_its_wake(repository, tmp_path):
    assert instrument.reduce(repository / "cases/uwm/campaign.yaml", tmp_path) == []
    found, truth = read_csv(tmp_path / "profiles.csv"), read_csv(tmp_path / "raw/truth.csv")
    both = found.merge(truth, on="file", suffixes=("", "_true"))
    assert set(both["station"]) == {f"{x}D-{axis}" for x in (1, 3, 5) for axis in "yz"}
    assert (both["u"] / both["u_true"]).mean() == pytest.approx(1, abs=0.001)
    assert both["v"].mean() == pytest.approx(0, abs=0.01)  # 0.15 with the mounting angle left in
    assert both["rpm"].to_numpy() == pytest.approx(1640, rel=0.001)
    for name in ("uu", "vv", "uv"):
        miss = (both[name] - both[f"{name}_true"]).abs() / both[f"{name}_uncertainty"]
        assert (miss < 1).mean() > 0.88
        assert miss.median() > 0.2  # the bars are not merely wide
    for name in ("profiles", "spectra", "phase", "raw/calibration"):
        assert read_csv(tmp_path / f"{name}.csv")["synthetic"].all()
    drawn = section(tmp_path)
    assert drawn.synthetic
    assert "rank no closure" in drawn.paragraphs[0]
    assert [item.name for item in drawn.figures] == ["calibration", "spectra", "phase-average"]


@pytest.mark.parametrize(
    "head",
    [
        "probe: x\norientation: -w\ncalibration: {table: cal.csv}",
        "probe: single\ncalibration: {table: cal.csv, method: polynomial,\n"
        "  columns: [e1, skip, nozzle_dp, thermistor, barometer, skip, skip]}",
    ],
)
def test_synthesized_records_stay_labelled_when_reduced_alone(cli, tmp_path, head):
    (tmp_path / "cal.csv").write_bytes(THESIS_TABLE.read_bytes())
    done = cli("hotwire", "synthesize", small_synthetic(tmp_path, head), "--out", tmp_path / "raw")
    found, truth = (
        reduce_campaign(done.stdout.strip()).profiles,
        read_csv(tmp_path / "raw/truth.csv"),
    )
    assert found["synthetic"].all()
    assert list(found["u"]) == pytest.approx(list(truth["u"]), rel=0.01)
    if "uw" in truth:
        assert truth["uw"][8] < -0.02  # above the hub, momentum moves down
        assert list(found["uw"]) == pytest.approx(list(truth["uw"]), abs=0.012)


def test_synthesize_leaves_other_files_alone(tmp_path):
    campaign = small_synthetic(tmp_path, f"probe: x\ncalibration: {{table: '{THESIS_TABLE}'}}")
    with pytest.raises(InputError, match="holds other files"):
        synthesize(campaign, tmp_path)


def test_the_section_shows_the_doubts_of_a_bare_campaign(tmp_path):
    campaign, _ = single_wire_campaign(tmp_path)
    write_record(tmp_path / "data/point_200", volts(20 + np.sin(np.arange(1000))))
    assert len(instrument.reduce(campaign, tmp_path / "out")) == 1
    drawn = section(tmp_path / "out")
    assert not drawn.synthetic
    assert "point_200" in drawn.warnings[0]
    assert list(drawn.tables[1].data["File"]) == ["data/point_200"]
    assert [save_figure(item, tmp_path).name for item in drawn.figures] == ["calibration.png"]
