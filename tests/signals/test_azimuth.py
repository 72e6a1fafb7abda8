import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeflow.errors import InputError
from wakeflow.signals.azimuth import (
    azimuth_from_pulses,
    azimuth_from_wheel,
    bin_by_azimuth,
    circular_mean,
    revolution_starts,
    rising_edges,
    rotor_speed_rpm,
    wrap_180,
    wrap_360,
)


@given(st.floats(-1e4, 1e4))
def test_wrapping_keeps_the_direction_and_the_range(angle):
    assert 0 <= wrap_360(angle) < 360 and -180 <= wrap_180(angle) < 180
    for wrapped in (wrap_360(angle), wrap_180(angle)):
        assert np.exp(1j * np.radians(wrapped)) == pytest.approx(np.exp(1j * np.radians(angle)))


def test_circular_mean_crosses_north():
    assert circular_mean([350, 20]) == pytest.approx(5)
    assert np.isnan(circular_mean([0, 180]))


def test_noisy_flanks_give_one_edge_each():
    time = np.arange(10_000) / 2000
    signal = -np.cos(2 * np.pi * time) + np.random.default_rng(0).normal(0, 0.03, time.size)
    assert rising_edges(signal, 2000) == pytest.approx(np.arange(5) + 0.25, abs=0.015)
    assert rising_edges(np.ones(10), 1).size == 0


def test_an_edge_inside_a_gap_is_not_invented():
    assert rising_edges([0, 1, 0, np.nan, 1, 0, 1], 1) == pytest.approx([0.5, 5.5])


@pytest.mark.parametrize(
    ("pulses", "unknown"),
    [
        (np.delete(np.arange(21.0), 10), (9, 11)),
        (np.insert(np.arange(21.0), 11, 10.1), (9, 11)),
    ],
    ids=["missed", "false"],
)
def test_a_faulty_pulse_blanks_its_turns(pulses, unknown):
    time = np.arange(0.005, 20, 0.01)
    azimuth = azimuth_from_pulses(time, pulses, offset_deg=30)
    blank = (time > unknown[0]) & (time < unknown[1])
    assert np.isnan(azimuth[blank]).all()
    assert wrap_180(azimuth - 360 * time - 30)[~blank] == pytest.approx(0, abs=1e-9)


def test_a_wheel_follows_an_accelerating_rotor_and_drops_a_miscounted_turn():
    pitches = np.array([k for k in range(5, 36 * 6 + 1) if k % 36 != 35 and k != 36 * 3 + 9])
    edges = np.sqrt(100 + pitches / 36 * 20) - 10
    time = np.linspace(0, edges[-1], 2000, endpoint=False)
    turns = ((time + 10) ** 2 - 100) / 20
    azimuth = azimuth_from_wheel(time, edges, 36)
    assert set(np.floor(turns[np.isfinite(azimuth)])) == {1, 2, 4, 5}
    assert np.nanmax(np.abs(wrap_180(azimuth - 360 * turns))) < 0.02
    with pytest.raises(InputError, match="number of teeth"):
        azimuth_from_wheel(time, edges, 60)


def test_jitter_across_zero_starts_one_turn():
    azimuth = [300, 359.9, 0.1, 359.9, 0.2, 120, np.nan, 240, 350, 10]
    assert revolution_starts(azimuth).tolist() == [2, 9]
    assert revolution_starts([np.nan]).size == 0


def test_rotor_speed_over_150_samples():
    azimuth = wrap_360(300 + np.arange(1000) * 124.416 / 150)
    azimuth[600] = np.nan
    rpm = rotor_speed_rpm(azimuth, 1 / 0.00192, lag=150)
    assert np.isnan(rpm[:150]).all() and np.isnan(rpm[600:751]).all()
    assert np.r_[rpm[150:600], rpm[751:]] == pytest.approx(72)


def test_bins_average_a_sinusoid_and_leave_gaps_empty():
    azimuth = np.arange(0.05, 720, 0.1)
    values = np.column_stack([np.sin(np.radians(azimuth)), wrap_360(azimuth)])
    values[wrap_360(azimuth) < 30, 1] = np.nan
    binned = bin_by_azimuth(azimuth, values, 12)
    expected = np.sin(np.radians(binned.centre_deg)) * np.sinc(1 / 12)
    assert binned.mean[:, 0] == pytest.approx(expected, abs=1e-6)
    assert binned.count[0].tolist() == [600, 0] and np.isnan(binned.mean[0, 1])
    assert binned.median[1:, 1] == pytest.approx(binned.centre_deg[1:])
    assert binned.std[1:, 1] == pytest.approx(30 / np.sqrt(12), rel=1e-4)
    assert bin_by_azimuth([np.nan, 10], [5.0, 1.0], 1).mean.tolist() == [1]
