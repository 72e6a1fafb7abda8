"""Calibrations against Jackson's thesis (2016), a Dantec file, and probes with known laws."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.hotwire.rig import THESIS_TABLE, volts, write_table, x_points, x_volts
from wakeflow import hotwire
from wakeflow.errors import InputError
from wakeflow.hotwire import Calibration, CalibrationPoints, read_calibration_table

SPEEDS = np.geomspace(1, 20, 12)


def single(speed=SPEEDS, voltage=None):
    voltage = volts(speed) if voltage is None else voltage
    return CalibrationPoints(speed, voltage[:, None], 0 * speed)


@pytest.mark.parametrize(
    ("cold", "expected"), [(3.30, (6.03, 7.53, 150.6)), (3.10, (5.67, 7.17, 143.3))]
)
def test_overheat_matches_the_thesis(cold, expected):
    found = hotwire.overheat(cold, 250, leads_ohm=1.5)
    assert (found.wire_ohm, found.total_ohm, found.decade_ohm) == pytest.approx(expected, rel=1e-3)
    assert found.ratio == pytest.approx(0.83, abs=0.005)


def test_a_wire_colder_than_the_flow_is_refused():
    with pytest.raises(InputError, match="hotter"):
        hotwire.overheat(3.3, 15)
    with pytest.raises(InputError, match="°C"):
        hotwire.correct_temperature(2.0, 250, 293.15, 20)


def test_calibrator_speeds_match_the_thesis():
    speed = read_calibration_table(THESIS_TABLE).speed
    assert speed[[0, 5, 14]] == pytest.approx([1.2856, 7.0370, 22.070], rel=5e-5)
    table_c2 = {0.98: 1.276, 6.14: 3.189, 22.0: 6.036, 77.18: 11.31, 146.3: 15.54, 236.21: 19.7}
    found = hotwire.calibrator_speed(list(table_c2), 11600, 101e3)
    assert found == pytest.approx(list(table_c2.values()), rel=0.004)


def test_table_5_1_follows_from_table_a_1():
    points = read_calibration_table(THESIS_TABLE)
    kings, quartic = (Calibration(points, m).summary()["wires"] for m in hotwire.METHODS[:2])
    for wire, law in zip(kings, [(1.883, 0.951, 0.43), (1.968, 1.058, 0.42)], strict=True):
        assert (wire["a"], wire["b"], wire["n"]) == pytest.approx(law, abs=6e-4)
    errors = [wire["error"] for wire in kings + quartic]
    assert errors == pytest.approx([0.0128, 0.0124, 0.0126, 0.0120], abs=5e-5)


def test_the_instrument_budget_matches_the_thesis():
    slopes = (28.56, 27.32)
    assert 2 * hotwire.instrument_uncertainty(6.6, slopes, span_v=5) == pytest.approx(0.0283, 1e-3)
    alone = hotwire.instrument_uncertainty(6.6, slopes[:1], span_v=5, calibrator=0, conversion=0)
    assert alone == pytest.approx(0.00019, abs=5e-6)


def test_the_seven_columns_need_no_header(tmp_path):
    rows = THESIS_TABLE.read_text().splitlines()[2:]
    (tmp_path / "bare").write_text("\n".join(rows).replace(",", "\t"))
    bare, headed = read_calibration_table(tmp_path / "bare"), read_calibration_table(THESIS_TABLE)
    np.testing.assert_array_equal(bare.speed, headed.speed)
    np.testing.assert_array_equal(bare.voltage, headed.voltage)


def test_headings_give_order_and_units(tmp_path):
    (tmp_path / "t.csv").write_text("Voltage [mV];Velocity (m/s)\n1500;1\n1700;3,5\n1900;8\n")
    points = read_calibration_table(tmp_path / "t.csv")
    assert points.voltage[:, 0] == pytest.approx([1.5, 1.7, 1.9])
    assert points.speed == pytest.approx([1, 3.5, 8])


def test_swapped_bare_columns_are_refused_until_named(tmp_path):
    np.savetxt(tmp_path / "t", np.column_stack([volts(SPEEDS), SPEEDS]))
    with pytest.raises(InputError, match="columns are not speed, e1"):
        read_calibration_table(tmp_path / "t")
    assert read_calibration_table(tmp_path / "t", ["e1", "speed"]).speed == pytest.approx(SPEEDS)


def test_a_barometer_in_the_wrong_unit_is_named_with_its_line(tmp_path):
    (tmp_path / "t.csv").write_text(THESIS_TABLE.read_text().replace("101.4", "1014"))
    with pytest.raises(InputError, match=r"t\.csv, line 3: barometer"):
        read_calibration_table(tmp_path / "t.csv")


def test_the_quartic_agrees_with_dantecs_own_fit(public_data):
    path = public_data / "dantec_calibration/calibr-190225-0900.txt"
    points = read_calibration_table(path)
    theirs = read_calibration_table(path, ["skip", "skip", "skip", "skip", "e1", "speed"])
    ours = Calibration(points, "polynomial").convert(points.voltage).speed
    assert ours == pytest.approx(theirs.speed, rel=0.02)
    assert Calibration(points, "kings-law").error < 0.01


@given(st.floats(1, 3), st.floats(0.5, 1.5), st.integers(30, 60))
def test_kings_law_is_recovered_despite_a_still_air_point(a, b, hundredths):
    speed = np.append(0, SPEEDS)
    voltage = np.sqrt(a + b * speed ** (hundredths / 100) + 0.2 * (speed == 0))
    wire = Calibration(single(speed, voltage), "kings-law").summary()["wires"][0]
    assert wire == pytest.approx({"a": a, "b": b, "n": hundredths / 100, "error": 0}, abs=1e-8)


@pytest.mark.parametrize(
    ("method", "speed_tolerance", "yaw_tolerance"),
    [
        ("effective-angle", 1e-9, 1e-7),
        ("polynomial", 0.005, 0.1),
        ("cubic-surface", 0.02, 2.0),
        ("biharmonic", 0.005, 0.3),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_an_x_probe_gives_back_its_flow(method, speed_tolerance, yaw_tolerance, sign):
    rng = np.random.default_rng(1)
    u, v = rng.uniform(5, 12, 500), rng.uniform(-2, 2, 500)
    points = x_points()
    flow = Calibration(replace(points, yaw_deg=sign * points.yaw_deg), method).convert(
        x_volts(u, v)
    )
    assert flow.speed == pytest.approx(np.hypot(u, v), rel=speed_tolerance)
    assert flow.yaw_deg == pytest.approx(sign * np.degrees(np.arctan2(v, u)), abs=yaw_tolerance)
    assert flow.inside.all()


@pytest.mark.parametrize("method", ["effective-angle", "cubic-surface", "biharmonic"])
def test_flows_beyond_the_calibration_are_marked(method):
    calibration = Calibration(x_points(range(-30, 31, 10)), method)
    speed, yaw = np.array([25, 1.2, 60, 8, 8]), np.radians([0, 0, 10, 44, -44])
    voltage = np.vstack([x_volts(speed * np.cos(yaw), speed * np.sin(yaw)), [[0, 0], [5, 1]]])
    flow = calibration.convert(voltage)
    assert not flow.inside.any()
    assert np.isfinite(flow.components()).all()


@pytest.mark.parametrize("noise", [0, 2e-3])
def test_the_splines_table_agrees_with_sandwells_sum(noise):
    rng = np.random.default_rng(2)
    points = x_points()
    points = replace(points, voltage=rng.normal(points.voltage, noise))
    speed, yaw = np.exp(rng.uniform(0.7, 3.3, 20_000)), rng.uniform(-0.7, 0.7, 20_000)
    voltage = x_volts(speed * np.cos(yaw), speed * np.sin(yaw))

    def green(at):
        r = np.linalg.norm(at[:, None] - points.voltage, axis=2)
        return r**2 * (np.log(np.where(r > 0, r, 1)) - 1)

    targets = np.column_stack([points.speed, points.yaw_deg])
    exact = green(voltage) @ np.linalg.solve(green(points.voltage), targets)
    flow = Calibration(points, "biharmonic").convert(voltage)
    assert np.abs(flow.speed / exact[:, 0] - 1).max() < 0.001
    assert np.abs(flow.yaw_deg - exact[:, 1]).max() < 0.05


def test_the_splines_residual_is_that_of_a_fit_without_the_point():
    calibration = Calibration(x_points(speeds=8), "biharmonic")
    points, relative, _ = calibration.residuals
    others = Calibration(points.select(np.arange(72) != 30), "biharmonic")
    expected = others.convert(points.voltage[30:31]).speed[0] / points.speed[30] - 1
    assert relative[30] == pytest.approx(expected, rel=1e-4)


def test_repeats_and_still_air_do_not_break_the_spline():
    points = x_points(speeds=8)
    speed = np.concatenate([points.speed, points.speed, np.zeros(9)])
    voltage = np.vstack([points.voltage + 1e-3, points.voltage - 1e-3, np.ones((9, 2))])
    yaw = np.concatenate([points.yaw_deg, points.yaw_deg, np.arange(9.0)])
    flow = Calibration(CalibrationPoints(speed, voltage, yaw), "biharmonic").convert(points.voltage)
    assert flow.speed == pytest.approx(points.speed)


@pytest.mark.parametrize(
    ("points", "method", "message"),
    [
        (single(), "biharmonic", "needs two wires"),
        (single(), "spline", "unknown method"),
        (single(SPEEDS[:2]), "kings-law", "needs 3 different speeds"),
        (single(voltage=volts(SPEEDS[::-1])), "polynomial", "does not rise"),
        (single(voltage=SPEEDS / 4), "kings-law", "no exponent"),
        (x_points([0]), "cubic-surface", "needs a yaw calibration"),
        (x_points([-10, 10]), "effective-angle", "at zero yaw"),
    ],
)
def test_a_fit_that_cannot_be_sound_is_refused(points, method, message):
    with pytest.raises(InputError, match=message):
        Calibration(points, method)


def test_a_mistyped_speed_is_pointed_out():
    speed = np.where(np.arange(12) == 5, 1.4, 1) * SPEEDS
    assert "at 5.46 m/s" in Calibration(single(speed, volts(SPEEDS)), "kings-law").doubts()[0]


@pytest.mark.parametrize("method", hotwire.METHODS)
def test_a_saved_calibration_converts_identically(tmp_path, method):
    calibration, path = Calibration(x_points(speeds=8), method), tmp_path / "probe.json"
    calibration.save(path)
    voltage = x_volts(np.array([4.0, 9.0]), np.array([1.0, -2.0]))
    loaded = Calibration.load(path).convert(voltage).components()
    np.testing.assert_array_equal(loaded, calibration.convert(voltage).components())
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 2}))
    with pytest.raises(InputError, match="format"):
        Calibration.load(path)


def test_methods_are_scored_on_points_they_never_saw():
    points = x_points()
    errors = hotwire.compare_methods(points)
    overall = hotwire.summarise_errors(errors).set_index("method")
    assert (overall["points"] == 18 * 9).all()
    assert overall.loc["effective-angle", "error"] < 1e-9  # the probe obeys exactly this law
    assert 1e-6 < overall.loc["biharmonic", "error"] < overall.loc["cubic-surface", "error"]
    assert len(hotwire.summarise_errors(errors, by_yaw=True)) == 3 * 9
    between = hotwire.compare_methods(points, ["biharmonic"], leave_out="yaw")
    assert set(between["yaw_deg"]) == {-30, -20, -10, 10, 20, 30}


def test_drift_is_the_change_and_not_the_fits_own_error():
    points = read_calibration_table(THESIS_TABLE)
    calibration = Calibration(points, "kings-law")
    assert hotwire.drift(calibration, points) == pytest.approx(0, abs=1e-12)
    later = replace(points, speed=points.speed * 1.03)
    assert hotwire.drift(calibration, later) == pytest.approx(1 / 1.03 - 1, rel=0.01)


def test_misalignment_is_found_from_straight_flow(tmp_path):
    mounted = read_calibration_table(write_table(tmp_path / "t.csv", x_points([-3], speeds=6)))
    mounted = replace(mounted, yaw_deg=np.zeros(6))
    found = hotwire.misalignment(Calibration(x_points(), "biharmonic"), mounted)
    assert found == pytest.approx(-3, abs=0.1)
