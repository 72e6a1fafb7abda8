import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeflow.errors import InputError
from wakeflow.signals.five_hole import (
    angles_from_cone,
    fit_five_hole,
    probe_velocity,
    slip_from_projected,
    sphere_signals,
)


def ports_on_a_sphere(alpha, beta):
    normals = np.array([[2**0.5, 0, 0], [1, 0, 1], [1, 0, -1], [1, 1, 0], [1, -1, 0]]) / 2**0.5
    p = np.moveaxis(1 - 2.25 * (1 - (probe_velocity(1, alpha, beta) @ normals.T) ** 2), -1, 0)
    return p[1] - p[2], p[3] - p[4], p[0]


def rolled_sweeps():
    return angles_from_cone(*np.meshgrid(np.arange(-40, 41, 5), np.arange(0, 180, 20)))


@pytest.fixture(scope="module")
def sphere():
    angles = rolled_sweeps()
    return fit_five_hole(*angles, *ports_on_a_sphere(*angles), reference_excess=0.1)


@given(st.floats(0, 39), st.floats(-180, 180), st.floats(1, 1e4))
def test_recovers_the_flow_between_rolled_sweeps(sphere, cone, roll, q):
    alpha, beta = angles_from_cone(cone, roll)
    flow = sphere.solve(*(q * signal for signal in ports_on_a_sphere(alpha, beta)))
    assert (flow.alpha_deg, flow.beta_deg) == pytest.approx((alpha, beta), abs=0.02)
    assert (flow.impact_pressure, flow.reference_excess) == pytest.approx((q, 0.1 * q), rel=1e-3)


def test_a_square_table_works_where_the_centre_signal_changes_sign():
    angles = np.meshgrid(np.arange(-40, 41, 4), np.arange(-40, 41, 4))
    flow = fit_five_hole(*angles, *sphere_signals(*angles)).solve(*ports_on_a_sphere(35, -35))
    assert ports_on_a_sphere(35, -35)[2] < 0
    assert (flow.alpha_deg, flow.beta_deg) == pytest.approx((35, -35), abs=0.05)


def test_no_answer_outside_the_calibration_or_without_flow(sphere):
    assert np.isnan(sphere.solve(*sphere_signals([42, 0, 33], [0, -55, 33])).alpha_deg).all()
    assert np.isnan(sphere.solve([0, 0, np.nan], 0, [0, -5, 1]).impact_pressure).all()


def test_projected_slip():
    assert slip_from_projected(21.1728, 20) == pytest.approx(20, abs=1e-4)


def test_two_crossed_sweeps_are_refused():
    angles = angles_from_cone(*np.meshgrid(np.arange(-20, 21), [0, 90]))
    with pytest.raises(InputError, match="do not determine"):
        fit_five_hole(*angles, *sphere_signals(*angles))


def test_shuffled_or_missing_signals_are_refused():
    alpha, beta = (angle.ravel() for angle in rolled_sweeps())
    signals = np.random.default_rng(0).permutation(sphere_signals(alpha, beta), axis=1)
    with pytest.raises(InputError, match="misses the set angles"):
        fit_five_hole(alpha, beta, *signals)
    signals[0, 6] = np.nan
    with pytest.raises(InputError, match=r"cal\.csv: point 7"):
        fit_five_hole(alpha, beta, *signals, source="cal.csv")
