"""Figures printed in DTU Wind Energy E-0128, or worked out from its inputs."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wakeflow.errors import InputError
from wakeflow.inflow import (
    JetCurve,
    Mounting,
    combined_uncertainty,
    fit_jet_plane,
    jet_ratio,
    nozzle_radius,
    read_calibration,
    rectangular_uncertainty,
)
from wakeflow.inflow.air_data import (
    calibrated_airspeed,
    mach_number,
    shear_exponent,
    temperature_at,
    true_airspeed,
)
from wakeflow.inflow.counts import board_tilt_deg, decode_acceleration
from wakeflow.inflow.frames import flow_angles, surveyed_radius
from wakeflow.inflow.loggers import Channel
from wakeflow.inflow.reduction import wind_columns
from wakeflow.inflow.uncertainty import uncertainty_contributions
from wakeflow.signals.air import density
from wakeflow.signals.five_hole import probe_velocity

DATA = Path(__file__).parent / "data"
NORDTANK = Mounting(radius=14.81, stem_angle_deg=15)


def table(name):
    return pd.read_csv(DATA / f"{name}.csv", comment="#")


def test_blade_speed_and_board_tilt():
    assert NORDTANK.blade_speed(27.1) == approx(42.02937, abs=1e-5)
    centripetal = NORDTANK.blade_speed(27.1) ** 2 / 14.81
    assert centripetal == approx(119.2754, abs=1e-4)
    assert board_tilt_deg(5, centripetal) == approx(2.40, abs=0.005)


def test_the_surveyed_radius_is_the_projection_on_the_blade():
    to_tip = np.linalg.norm([48.323 - 45.490, 6.450 - 2.622, 45.699 - 42.529])
    radius = surveyed_radius(to_tip, 20.613, 14.923)
    assert radius == approx(14.915, abs=1e-3)
    assert np.degrees(np.arccos((20.613 - radius) / to_tip)) == approx(5.07, abs=0.01)
    with pytest.raises(InputError, match="triangle"):
        surveyed_radius(5.0, 20.613, 14.923)


@pytest.mark.parametrize(
    ("counts", "values", "gain", "offset"),
    [
        ((1638, 27852), (-25, 25), 0.0019, -28.0155),
        ((0, 27852), (0, 25), 0.0008976, 0),
        ((3277, 29490), (600, 1100), 0.01907, 537.5076),
    ],
)
def test_scaling_by_end_points_agrees_with_the_rounded_fits(counts, values, gain, offset):
    scale = Channel(column=1, counts=counts, values=values, unit="mbar").scale("static")
    assert scale(counts) / 100 == approx(values)
    assert scale(counts) / 100 == approx(gain * np.array(counts) + offset, abs=0.15)


def test_the_zero_count_and_the_glitch_in_millibars():
    def scale(counts, values):
        return Channel(column=1, counts=counts, values=values).scale("centre")

    count = scale((0, 27852), (0, 25)).invert(12.24)
    assert scale((1638, 27852), (0, 25))(count) == approx(11.44, abs=0.005)
    before, after = scale((3277, 29490), (600, 1100))([23807, 24063])
    assert (before, after - before) == approx((991.6, 4.88), abs=0.02)


def test_the_tunnel_logger():
    channel = Channel(column=1, gain=305.0630849e-4, offset=-199.926, unit="mbar")
    assert channel.scale("static")((1.06 + 5) * 6553.6) == approx(101162.556, abs=0.2)


def test_accelerometer_words():
    assert decode_acceleration([1, 65535, 2046]) == approx([0.03832, -0.03832, 78.403], rel=1e-4)
    assert decode_acceleration(63489) == approx(-8 * 9.81 + 0.03832, abs=1e-4)
    assert np.isnan(decode_acceleration([2047, 63488, 32768, -2048])).all()


def test_air_data():
    mach = mach_number(1224, 100360)
    assert mach == approx(0.131710, abs=1e-6)
    assert true_airspeed(mach, 15) == approx(44.8200, abs=4e-4)
    assert true_airspeed(mach, 15, 1) == approx(44.7425, abs=4e-4)
    incompressible = np.sqrt(2 * 1224 / density(100360, 15))
    assert true_airspeed(mach, 15) / incompressible == approx(0.997835, abs=1e-6)
    assert mach_number(3915.9, 101609) == approx(0.2331, abs=5e-5)
    assert calibrated_airspeed(1224) == approx(np.sqrt(2 * 1224 / 1.225) * 0.99786, rel=2e-5)
    assert np.isnan(mach_number([-1, 1e5], 1e5)).all()


def test_moist_air():
    # The report's vapour pressure is 3 % below Magnus's, which moves the density by 0.012 %.
    speed = true_airspeed(0.1, 20, static_pa=101325, relative_humidity=0.5)
    assert 1.4 * 101325 * (0.1 / speed) ** 2 == approx(1.19902, rel=1.5e-4)


def test_mast_profiles():
    assert temperature_at([10, 32, 54], 12.0, -0.44, (10, 54)) == approx([12.44, 12.22, 12.0])
    assert shear_exponent([18, 36], [8.0, 9.0]) == approx(np.log(9 / 8) / np.log(2))


@pytest.mark.parametrize(
    ("axis", "printed", "residual", "reach"),
    [
        ("alpha", [329.11, 199.01, 73.438, -0.6507], 0.22, (-0.329, 0.144)),
        ("beta", [-7.7551, 44.918, -54.001, 0.2608], 0.35, (-0.228, 0.417)),
    ],
)
def test_refitted_cubics(axis, printed, residual, reach):
    [curve] = getattr(read_calibration(DATA / "angle_calibration_points.csv"), axis).curves
    assert curve.cubic.coef[::-1] == approx(printed, rel=5e-4)
    coefficient, angle = curve.points.T
    assert np.abs(curve.cubic(coefficient) - angle).max() == approx(residual, abs=0.005)
    given = getattr(read_calibration(DATA / "angle_polynomials.csv"), axis).curves[2]
    assert (given.low, given.high) == approx(reach, abs=5e-4)


def test_the_median_pressures_of_2015():
    reading = read_calibration(DATA / "angle_polynomials.csv").read(1224, 56.8, -20.2189, 100360)
    assert (reading.alpha_deg, reading.beta_deg) == approx((2.8043, -0.0533), abs=1.5e-4)
    velocity = probe_velocity(true_airspeed(reading.mach, 15), reading.alpha_deg, reading.beta_deg)
    assert velocity == approx([44.766, -0.042, 2.193], abs=1e-3)


@pytest.mark.parametrize(
    ("mu", "speed", "alpha"), [(0, 43.20264, -1.61652), (10, 41.47893, -1.26547)]
)
def test_the_velocity_triangle(mu, speed, alpha):
    wind = 10 * np.array([np.cos(np.radians(mu)), np.sin(np.radians(mu)), 0])
    assert flow_angles(NORDTANK.rotor_to_probe(wind, 27.1)) == approx((speed, alpha, 0), abs=2e-5)
    found = wind_columns(NORDTANK, probe_velocity(speed, alpha, 0), 0.0, 27.1)
    assert (found["local_wind"], found["local_wind_angle_deg"]) == approx((10, mu), abs=1e-4)
    assert found["inflow_angle_deg"] == approx(alpha + 15)


def test_a_degree_of_stem_angle_moves_the_axial_wind():
    velocity = NORDTANK.rotor_to_probe([10, 0, 0], 27.1)
    assert Mounting(14.81, 16).probe_to_rotor(velocity, 27.1)[0] == approx(10.73, abs=0.005)


def test_jet_planes():
    survey = table("jet_survey").rename(columns={"p_total_mean_mbar": "p_total"})
    for _, printed in table("jet_plane_fits").iterrows():
        plane = survey[survey["z_over_d"] == printed["z_over_d"]]
        fit = asdict(fit_jet_plane(plane["x_cm"], plane["y_cm"], plane[printed["quantity"]]))
        assert fit.pop("r2_adjusted") == approx(printed["r2_adjusted"], abs=0.0051)
        assert fit == approx(printed[list(fit)].to_dict(), rel=1e-3)


def test_the_jet_along_its_axis_and_with_the_fan():
    centre, speeds = (
        table("jet_survey").query("x_cm == y_cm == 0"),
        table("jet_ratio_vs_fan_frequency"),
    )
    axis = JetCurve.fit(centre["z_over_d"], centre["zeta"], 2)
    fan = JetCurve.fit(speeds["fan_frequency_hz"], speeds["zeta_mean"], 3)
    assert axis.coefficients == approx([0.9927, -0.0002327, 0.0006238], rel=1.1e-3)
    assert fan.coefficients == approx([0.8787, 0.005816, -9.016e-5, 4.378e-7], rel=1e-3)
    assert jet_ratio(axis, fan, 1.5, 70, 70) == approx(0.993792, abs=1e-6)
    assert jet_ratio(axis, fan, 1.5, 20, 70) == approx(0.993792 * 0.962477 / 0.994453, abs=3e-4)
    with pytest.raises(InputError, match="from 20 to 85"):
        fan(90)


def test_the_nozzle():
    assert nozzle_radius([0, 86.5, 173], 173, 103.8, 43.25) == approx([103.8, 73.525, 43.25])
    assert nozzle_radius(17.3, 173, 103.8, 43.25) == approx(103.8 - 60.55 * 0.00856)


@pytest.mark.parametrize(
    ("scatter", "printed"), [(0.167, 0.258), (0.176, 0.264), (0.0645, 0.207), (0.0251, 0.199)]
)
def test_pressure_uncertainty(scatter, printed):
    terms = [0.0004 * 39.15, 0.005 * 39.15, 7 * 0.00232, scatter]
    assert combined_uncertainty(terms) == approx(printed, abs=6e-4)


def test_the_jets_correlations_are_impossible():
    terms = uncertainty_contributions(
        lambda x: x[0] / x[1] - 0.01466 * x[2] - 0.006584 * x[3],
        [39.156, 39.403, 0, 0],
        [0.264, 0.258, 0.1, 0.1],
    )
    printed = np.array([[1, 1, -1, -1], [1, 1, 0, 0], [-1, 0, 1, 0], [-1, 0, 0, 1]])
    assert terms @ printed @ terms == approx(3.11e-5, abs=5e-8)
    assert combined_uncertainty(terms) == approx(0.0095, abs=1e-4)
    with pytest.raises(InputError, match="positive semi-definite"):
        combined_uncertainty(terms, printed)


def test_angle_uncertainty():
    assert rectangular_uncertainty(0.35) == approx(0.10, abs=0.002)
    calibration = read_calibration(DATA / "angle_polynomials.csv")
    alpha, beta = calibration.alpha.curves[2].cubic, calibration.beta.curves[2].cubic
    assert alpha.deriv()(0.143487) * 0.143487 == approx(21.65, abs=0.005)
    assert beta.deriv()(0.416216) * 0.416216 == approx(-8.59, abs=0.005)
    terms = uncertainty_contributions(
        lambda x: alpha(x[0] / x[1]) + x[2],
        [5.48, 38.18, 0],
        [0.199, 0.207, rectangular_uncertainty(0.5)],
    )
    assert combined_uncertainty(terms) == approx(0.808, abs=1e-3)
    assert combined_uncertainty(terms, [[1, 1, 0], [1, 1, 0], [0, 0, 1]]) == approx(0.684, abs=1e-3)
