import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from wakeflow.errors import InputError
from wakeflow.inflow import Induction, Mounting, load_campaign, rotor_induction, virtual_probe
from wakeflow.rotor import load_rotor, solve_bem

ANGLES = st.floats(-45, 45)
MOUNTINGS = st.builds(
    Mounting, st.floats(1, 50), ANGLES, st.sampled_from([1, -1]), st.booleans(), ANGLES, ANGLES
)


@given(MOUNTINGS, st.floats(0, 360), st.tuples(ANGLES, ANGLES, ANGLES))
def test_frames_are_inverses(mounting, azimuth, wind):
    velocity = mounting.rotor_to_probe(mounting.ground_to_rotor(wind, azimuth), 20)
    back = mounting.rotor_to_ground(mounting.probe_to_rotor(velocity, 20), azimuth)
    assert back == approx(wind, abs=1e-9)


@given(MOUNTINGS, st.floats(0, 360))
def test_the_tangential_direction_is_the_probes_motion(mounting, azimuth):
    step = mounting.position(azimuth + 1e-3) - mounting.position(azimuth - 1e-3)
    direction = mounting.rotor_to_ground([0, 1, 0], azimuth)
    assert step / np.linalg.norm(step) == approx(direction, abs=1e-6)


def test_signs():
    # Seen from upstream, +y is on the left: a clockwise blade goes from the top to -y.
    assert Mounting(2, 0).position([0, 90]) == approx(np.array([[0, 0, 2], [0, -2, 0]]))
    assert Mounting(2, 0, clockwise=False).position(90) == approx([0, 2, 0])
    assert Mounting(2, 0, tilt_deg=30).position(0) == approx([1, 0, 3**0.5])
    assert Mounting(2, 0, yaw_deg=30).rotor_to_ground([2, 0, 0], 0) == approx([3**0.5, 1, 0])
    assert Mounting(2, 0, outboard_sign=-1).probe_to_rotor([0, 1, 0], 0) == approx([0, 0, -1])


@pytest.mark.parametrize(("clockwise", "slowest"), [(True, 270), (False, 90)])
def test_a_virtual_probe_meets_a_wake_on_its_side(clockwise, slowest):
    def flow(points):
        return np.outer(np.where(points[:, 1] > 5, 6.0, 10.0), [1, 0, 0])

    mounting = Mounting(10, 15, clockwise=clockwise)
    rows = virtual_probe(flow, mounting, [0, 0, 36], 120 / np.pi, [0, 90, 180, 270])
    wind = np.where(rows["azimuth_deg"] == slowest, 6, 10)
    assert rows["alpha_deg"].to_numpy() == approx(np.degrees(np.arctan(wind / 40)) - 15)
    assert rows["speed"].to_numpy() == approx(np.hypot(wind, 40))
    assert rows["z_m"].to_numpy() == approx([46, 36, 26, 36])


def test_the_free_wind_undoes_bems_induction(repository):
    rotor = load_rotor(load_campaign(repository / "cases/inflow-probe/probe.yaml").synthetic.rotor)
    winds = np.array([5.3, 8.0, 12.7, 20.0])
    bem = solve_bem(rotor, winds, 27.1, 1.0)
    radius, blade_speed = bem.r[14], bem.r[14] * 27.1 * np.pi / 30
    induction = rotor_induction(rotor, radius, 27.1, 1.0)
    axial = winds * (1 - bem.axial_induction[:, 14])
    assert induction.free_wind(axial, blade_speed) == approx(winds, rel=1e-3)
    swirl = -bem.tangential_induction[:, 14] * blade_speed
    assert induction.local_wind(winds, blade_speed)[1] == approx(swirl, abs=0.005)
    with pytest.raises(InputError, match="off the blade"):
        rotor_induction(rotor, 21, 27.1)


def test_no_free_wind_where_there_are_none_or_several():
    folded = Induction(np.arange(5.0), np.array([0, 2, 1, 3, 4.0]), np.zeros(5))
    found = folded.free_wind([0.5, 1.5, 3.5, 5, np.nan], 1.0)
    assert found == approx([0.25, np.nan, 3.5, np.nan, np.nan], nan_ok=True)
