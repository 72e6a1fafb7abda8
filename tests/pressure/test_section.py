import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeflow.errors import InputError
from wakeflow.files import read_section
from wakeflow.pressure import integrate_section, lift_and_drag, load_campaign, thrust_and_torque
from wakeflow.pressure.layout import read_layout
from wakeflow.pressure.panel import solve_panels

X, Y, CP = np.array([[1, 0.5, 0, 0.5], [0, 0.1, 0, -0.1], [0, -1, 1, 0.2]])


def coefficients(x, y, cp):
    return tuple(vars(integrate_section(x, y, cp)).values())


@pytest.fixture(scope="module")
def inner_taps(uae):
    taps = read_layout(load_campaign(uae / "pressure.yaml")).stations[0].taps
    return [np.array([getattr(tap, name) for tap in taps]) for name in ("x", "y", "surface")]


@pytest.mark.parametrize(
    "order",
    [
        [0, 1, 2, 3],
        [0, 1, 2, 3, 0],
        [3, 2, 1, 0],
        [2, 1, 0, 3],
        [1, 2, 3, 0],
        [2, 1, 0, 2, 3, 0],
        [0, 1, 2, 0, 3, 2],
        [2, 3, 0, 2, 1, 0],
    ],
)
def test_a_diamond_in_every_usual_order(order):
    assert coefficients(X[order], Y[order], CP[order]) == pytest.approx((0.6, -0.1, -0.15))


@given(st.integers(0, 29), st.booleans(), st.floats(-5, 5))
def test_start_direction_and_a_uniform_pressure_change_nothing(start, backwards, uniform):
    angle = np.arange(30) * np.pi / 15
    x, y, cp = (1 + np.cos(angle)) / 2, 0.1 * np.sin(angle), np.sin(angle) + np.cos(2 * angle + 1)
    order = np.roll(np.arange(30), start)[:: -1 if backwards else 1]
    turned = coefficients(x[order], y[order], cp[order] + uniform)
    assert turned == pytest.approx(coefficients(x, y, cp), abs=1e-12)


def test_a_linear_pressure_gives_the_enclosed_area(uae, inner_taps):
    loop = np.loadtxt(uae / "s809.dat", skiprows=1).T
    for (x, y), area in ((loop, 0.123301), (inner_taps[:2], 0.121388)):
        assert coefficients(x, y, y)[:2] == pytest.approx((-area, 0), abs=2e-5)
        assert coefficients(x, y, x)[:2] == pytest.approx((0, area), abs=2e-5)


def test_a_flat_plate_takes_the_first_surface_as_upper():
    for x in ([1, 0.5, 0, 0, 0.5, 1], [0, 0.5, 1, 0, 0.5, 1], [0, 0.5, 1, 1, 0.5, 0]):
        assert coefficients(x, np.zeros(6), [-1, -1, -1, 1, 1, 1]) == pytest.approx((2, 0, -0.5))


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([100, 50, 0, 50], "Divide x and y by the chord"),
        ([0.4572, 0.2, 0, 0.2], "Divide x and y by the chord"),
        ([0, 0.3, 0.6, 1], "one surface only"),
        ([1, 0.2, 0.6, 0, 0.7, 0.3], "out of order"),
        ([1, 0, 1], "four or more"),
    ],
)
def test_taps_that_make_no_section_are_refused(x, message):
    with pytest.raises(InputError, match=message):
        integrate_section(x, np.sin(np.arange(len(x))) / 10, np.ones(len(x)))


def test_rotations_into_wind_and_rotor_axes():
    assert lift_and_drag(1, 0.1, 10) == pytest.approx((1.002173, 0.075167), abs=1e-6)
    assert thrust_and_torque(1, 0.1, 20) == pytest.approx((0.905491, 0.435989), abs=1e-6)
    assert lift_and_drag(0.927944, 0.149948, 12.9) == pytest.approx((0.938, 0.061), abs=1e-6)
    assert lift_and_drag(2, 0, 90)[1] == pytest.approx(2)  # a broadside plate's drag is positive


@given(st.floats(-30, 90), st.floats(-10, 90))
def test_the_signs_are_those_of_blade_element_theory(alpha, setting):
    cl, cd = lift_and_drag(0.9, 0.15, alpha)
    cos, sin = np.cos(np.radians(alpha + setting)), np.sin(np.radians(alpha + setting))
    expected = cl * cos + cd * sin, cl * sin - cd * cos
    assert thrust_and_torque(0.9, 0.15, setting) == pytest.approx(expected)


def test_panels_give_the_lift_of_a_karman_trefftz_airfoil():
    centre, power = -0.08, 1.9
    circle = centre + (1 - centre) * np.exp(1j * np.linspace(1e-9, 2 * np.pi - 1e-9, 201))
    ratio = ((circle - 1) / (circle + 1)) ** power
    outline = power * (1 + ratio) / (1 - ratio)
    chord = np.ptp(outline.real)
    flow = solve_panels((outline.real - outline.real.min()) / chord, outline.imag / chord)
    cl, cd = lift_and_drag(*flow.forces(6), 6)
    assert cl == pytest.approx(8 * np.pi * (1 - centre) * np.sin(np.radians(6)) / chord, rel=5e-3)
    assert cd == pytest.approx(0, abs=1e-3)


def test_22_taps_read_the_normal_force_a_little_low(uae, inner_taps):
    section, (x, y, surface) = read_section(uae / "s809.dat"), inner_taps
    flow, alpha = solve_panels(section.x, section.y), np.arange(16.0)
    sampled = flow.at(x, surface != "lower").cp(alpha)
    loss = np.subtract(coefficients(x, y, sampled), coefficients(flow.x, flow.y, flow.cp(alpha)))
    assert loss[0] == pytest.approx(-0.04, abs=0.02)
    assert np.abs(loss[2]).max() < 0.025
    # q is lowest at 1°, where the stagnation point falls between the two foremost taps.
    assert sampled.max(axis=0)[::5].min() == pytest.approx(0.96, abs=0.005)
    assert sampled.max(axis=0).min() == pytest.approx(0.85, abs=0.01)


def test_the_section_command(cli, tmp_path):
    path = tmp_path / "section.csv"
    np.savetxt(path, np.c_[X, Y, CP], delimiter=",", header="x,y,cp", comments="")
    result = json.loads(cli("pressure", "section", path, "--json").stdout)
    assert result == pytest.approx({"cn": 0.6, "ct": -0.1, "cm": -0.15})
    path.write_text("x,y,cp\n1,0,0\n0.5,0.1,\n0,0,1\n0.5,-0.1,0.2\n")
    assert "line 3" in cli("pressure", "section", path, code=2).stderr
