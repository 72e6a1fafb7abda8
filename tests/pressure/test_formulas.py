"""Values printed in NREL/TP-500-25950, or worked from its equations."""

from pathlib import Path

import numpy as np
import pytest

from wakeflow.errors import InputError
from wakeflow.files import read_polar, read_section
from wakeflow.pressure import (
    accelerometer_calibration,
    corrections,
    fit_channels,
    gauge_calibration,
    load_campaign,
)
from wakeflow.pressure.layout import Tap, fill_matrix, read_layout
from wakeflow.pressure.loads import DriveTrain, disk_loads, rotor_loads
from wakeflow.pressure.weather import mean_gradient, richardson_number, sonic_wind, yaw_error
from wakeflow.signals.air import density

RADII = 5.023 * np.array([0.30, 0.47, 0.63, 0.80, 0.95])
SITE_DENSITY = 0.979309


def test_the_five_published_electronics_calibrations():
    fits = fit_channels(Path(__file__).with_name("voltage_counts.csv"))
    offsets = [5.0315, 5.0091, 5.0268, 5.0196, 5.0224]
    slopes = [-2.4575e-3, -2.4467e-3, -2.4558e-3, -2.4510e-3, -2.4570e-3]
    assert fits["offset"].tolist() == pytest.approx(offsets, abs=2e-4)
    assert fits["slope"].tolist() == pytest.approx(slopes, abs=3e-7)


def test_accelerometer():
    assert accelerometer_calibration(0.199).slope == pytest.approx(49.24623116)


@pytest.mark.parametrize(("kind", "phase"), [("flap", 90), ("edge", 0), ("shaft", 40)])
def test_a_gauge_is_zeroed_where_gravity_does_not_load_it(kind, phase):
    azimuth = np.arange(0.5, 360)
    turn = {
        "azimuth_deg": azimuth,
        "turning_counts": 2000 + 300 * np.sin(np.radians(azimuth - phase)),
    }
    weight = {"forces_n": [0, 444.822], "arm": 5.023 - 17 * 0.0254, "loaded_counts": [2100, 1100]}
    line = gauge_calibration(kind, **weight, **turn)
    assert line([2000, 1000]) == pytest.approx([0, 2042.27], abs=0.01)  # 100 lb at the tip
    with pytest.raises(InputError, match="needs a reading at azimuth"):
        gauge_calibration(kind, **weight, azimuth_deg=[45], turning_counts=[1])


def test_density_and_centrifugal_pressure():
    assert density([101325, 81000], 15) == pytest.approx([1.22504, SITE_DENSITY], rel=5e-5)
    expected = [63.209, 155.144, 278.753, 449.488, 633.848]
    spinning = corrections.centrifugal_pressure(SITE_DENSITY, RADII, 72)
    assert spinning == pytest.approx(expected, abs=1e-3)


def test_only_a_warm_tube_gives_a_hydrostatic_term():
    tubes = SITE_DENSITY * np.array([1, 288.15 / 298.15])
    found = corrections.hydrostatic_pressure(SITE_DENSITY, tubes, RADII[-1], 0)
    assert found == pytest.approx([0, 1.536], abs=1e-3)


def test_reference_offset():
    offset = corrections.reference_offset(0.3, [120 - 63.209, 215 - 155.144])
    assert offset == pytest.approx(17.497, abs=1e-3)
    free = np.linspace(20, 80, 7)
    assert corrections.fit_reference_factor([free / 0.7 + 3, free / 0.7], free) == pytest.approx(
        0.3
    )


def test_upwash():
    expected = [-10.04994, -0.8293, 5.95773, 13.76174, 31.11822]
    assert corrections.remove_upwash([-20, 0, 10, 20, 40]) == pytest.approx(expected, abs=1e-5)


def test_twist_and_design_angles_of_the_uae_blade(uae):
    layout = read_layout(load_campaign(uae / "pressure.yaml"))
    twist = np.array([station.twist_deg for station in layout.full])
    assert twist == pytest.approx([24.284, 12.809, 6.791, 2.792, 0.361], abs=1e-3)
    alpha = np.degrees(np.arctan(8 / (RADII * 2.4 * np.pi))) - twist - 3
    assert alpha == pytest.approx([7.87, 8.39, 8.74, 9.00, 9.18], abs=0.006)
    moved = corrections.transfer_angle(alpha[1], (twist[1] + 3, twist[0] + 3), 0.30 / 0.47)
    assert moved == pytest.approx(alpha[0])


def test_dead_taps_follow_their_own_surface():
    places = [("te", 1), ("upper", 0.9), ("upper", 0.5), ("upper", 0.3), ("upper", 0.1), ("le", 0)]
    places += [("lower", 0.1), ("lower", 0.6), ("lower", 0.8)]
    taps = [Tap("", x, 0, surface) for surface, x in places]
    cp = np.array([-1 + x if surface == "upper" else 0.5 - 0.3 * x for surface, x in places])
    filled = fill_matrix(taps, [0, 2, 5, 8]) @ np.delete(cp, [0, 2, 5, 8])
    assert filled[[2, 8]] == pytest.approx(cp[[2, 8]])
    assert filled[[0, 5]] == pytest.approx([(0 + 0.2) / 2, (-0.9 + 0.47) / 2])
    with pytest.raises(InputError, match="lower surface"):
        fill_matrix(taps, [6, 7, 8])


def test_rotor_loads_between_the_stations():
    load = np.full(5, 3 * 100 * 0.4572)
    assert rotor_loads(RADII, load, load / 10) == pytest.approx((447.82, 140.588), abs=5e-3)


@pytest.mark.parametrize("ends", [None, (0.723, 5.023), (0, RADII[-1])])
def test_the_disk_table_carries_the_same_thrust_and_torque(ends):
    axial, tangential = np.array([[100, 180, 250, 300, 280], [50, 60, 62, 55, 40.0]])
    r, on_disk, swirl = disk_loads(RADII, axial, tangential, ends).to_numpy().T
    carried = np.trapezoid(on_disk, r), np.trapezoid(swirl * r, r)
    assert carried == pytest.approx(rotor_loads(RADII, axial, tangential, ends))


def test_drive_train():
    train, expected = DriveTrain(), [0.69882, 0.75730, 0.77704, 0.78019, 0.78019]
    assert train.efficiency([5, 10, 15, 20, 30]) == pytest.approx(expected, abs=1e-5)
    assert train.electrical_power_kw(10 / 0.75730) == pytest.approx(10, abs=1e-3)
    assert np.isnan([train.shaft_power_kw(-1), train.electrical_power_kw(-1)]).all()


def test_wind_direction_and_yaw_error():
    assert yaw_error([10, 350], [350, 10]) == pytest.approx([20, -20])
    assert sonic_wind(3, 3, 330) == pytest.approx((18**0.5, 15))
    assert sonic_wind(3, 3, 330, v_sign=-1)[1] == pytest.approx(285)


def test_richardson_number_with_and_without_the_lapse():
    shear = mean_gradient([24.38, 2.4, 10.06, 17.02], [9.3, 6, 8, 8.8])
    assert shear == pytest.approx(0.147991, abs=1e-6)
    mast = (15, 14.5), 21.98, 81000
    assert richardson_number(shear, *mast) == pytest.approx(-0.020173, abs=2e-6)
    assert richardson_number(shear, *mast, lapse=False) == pytest.approx(-0.035355, abs=2e-6)
    assert np.isnan(richardson_number(0, *mast))


def test_the_cases_airfoil_and_polar_are_the_published_ones(uae):
    assert read_section(uae / "s809.dat").thickness == pytest.approx(0.2095, abs=5e-4)
    (polar,) = read_polar(uae / "s809_polar.csv").tables
    slope, lift = np.polyfit(polar.alpha_deg[:4], polar.cl[:4], 1)
    assert (slope, -lift / slope) == pytest.approx((0.1036, -1.67), rel=3e-3)
