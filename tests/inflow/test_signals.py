import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from wakeflow.errors import RunError
from wakeflow.inflow import track_azimuth
from wakeflow.inflow.clocks import Track, offset_from_azimuth, offset_from_gusts
from wakeflow.inflow.counts import moving_minimum, subtract_glitches
from wakeflow.inflow.phase import despike_azimuth, smooth_rotor_speed
from wakeflow.inflow.statistics import (
    about_turn_mean,
    gapped_spectrum,
    mode_map,
    moving_average,
    settling_time,
)
from wakeflow.signals.azimuth import wrap_180

TIME = np.arange(12000) / 100
AZIMUTH = 162.6 * TIME % 360
SWING = -np.cos(np.radians(AZIMUTH))


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(0, size, TIME.size)


def test_subtracting_glitches_keeps_the_swing_that_the_minimum_distorts():
    clean = np.round(23807 + 93 * SWING)
    clean[500:520] = np.nan
    glitched = clean + 256 * (noise(1) > 1.5)
    assert subtract_glitches(glitched) == approx(clean, nan_ok=True)
    error = moving_minimum(glitched) - clean
    assert np.isnan(error).sum() == 20
    assert np.nanmax(error) < 20
    assert np.nanmean(error) < -5


@settings(max_examples=15)
@given(st.floats(12, 200), st.floats(0, 0.2), st.floats(0, 360))
def test_azimuth_follows_a_drifting_rotor(rpm, drift, start):
    azimuth = start + 6 * rpm * (TIME + drift * 20 * np.sin(TIME / 20))
    pressure = 1e5 - 178 * np.cos(np.radians(azimuth)) + 0.5 * TIME + noise(4)
    tracked = track_azimuth(pressure, 180, 178)
    assert np.isnan(tracked).mean() < 0.005
    assert np.sqrt(np.nanmean(wrap_180(tracked - azimuth) ** 2)) < 0.5
    error = smooth_rotor_speed(tracked, 100) / (rpm * (1 + drift * np.cos(TIME / 20))) - 1
    assert np.sqrt(np.nanmean(error**2)) < 0.003


def test_gaps_get_no_azimuth_and_their_neighbours_a_true_one():
    values = SWING + noise(0.02)
    values[3000:3700] = values[::331] = np.nan
    tracked = track_azimuth(values, 180, 1)
    assert np.isnan(tracked[np.isnan(values)]).all()
    assert np.isnan(tracked).sum() < np.isnan(values).sum() + 40
    assert np.nanmax(np.abs(wrap_180(tracked - AZIMUTH))) < 2


def test_a_rotor_that_stops_loses_its_azimuth():
    azimuth = np.cumsum(1.626 * np.clip((90 - TIME) / 15, 0, 1))
    tracked = track_azimuth(noise(0.02) - np.cos(np.radians(azimuth)), 180, 1)
    assert np.isfinite(tracked[100:7400]).all()
    assert np.isnan(tracked[8600:]).all()
    assert np.nanmax(np.abs(wrap_180(tracked - azimuth))) < 3


@pytest.mark.parametrize(
    "values", [noise(1), 0 * TIME, 100 * SWING, SWING[:200], TIME * np.nan, TIME]
)
def test_no_azimuth_without_the_expected_swing(values):
    assert np.isnan(track_azimuth(values, 180, 1)).all()


def test_an_encoders_spikes_do_not_reach_the_speed():
    encoder = np.round(AZIMUTH)
    encoder[1000] += 90
    encoder[5000:] += 40
    rpm = smooth_rotor_speed(despike_azimuth(encoder), 100)
    assert np.isnan(rpm[1000])
    assert np.isnan(rpm).sum() < 10
    assert np.nanmax(np.abs(rpm - 27.1)) < 0.05


@pytest.fixture(scope="module")
def gusts():
    return moving_average(noise(1), 150, 0.1) * 10


def test_gusts_pick_the_turn_and_azimuth_the_moment(gusts):
    ticks = np.arange(5, 115, 1 / 35)
    probe = np.where((TIME > 40) & (TIME < 45), np.nan, gusts + 5 * SWING)
    power = Track(np.interp(ticks - 0.3, TIME, gusts), 35, 5 + 3607.31)
    rough, correlation = offset_from_gusts(Track(probe, 100), power, 3600, 20, 360 / 162.6)
    assert rough == approx(3607.31 + 0.3, abs=0.03)
    assert correlation > 0.95
    ours, theirs = Track(AZIMUTH, 100), Track(162.6 * ticks % 360, 35, 5 + 3607.31)
    assert offset_from_azimuth(ours, theirs, rough, 2.2) == approx(3607.31, abs=1e-4)
    with pytest.raises(RunError, match="turn is in doubt"):
        offset_from_azimuth(ours, theirs, 3608.3, 2.2)
    with pytest.raises(RunError, match="do not keep in step"):
        offset_from_azimuth(ours, Track(theirs.values, 36, theirs.start_s), rough, 2.2)


@pytest.mark.parametrize(
    ("guess", "message"), [(0, "share less than half"), (3602, "no clear peak")]
)
def test_clocks_that_cannot_be_aligned(gusts, guess, message):
    with pytest.raises(RunError, match=message):
        offset_from_gusts(Track(gusts, 100), Track(gusts, 100, 3607), guess, 4.5, 2.2)


def test_resampling_does_not_bridge_a_gap():
    track = Track(np.array([0.0, 1, np.nan, 3, 4]), 1)
    assert track.at([-1, 0.5, 1.5, 2.5, 3.5]) == approx(
        [np.nan, 0.5, np.nan, np.nan, 3.5], nan_ok=True
    )


def test_one_turn_averages():
    assert np.abs(moving_average(SWING, 222)[111:-111]).max() < 0.003
    gusty = SWING + 162.6 * TIME // 360
    about = about_turn_mean(AZIMUTH, gusty)
    assert np.isnan(about[:220]).all()
    assert about[222:-222] == approx(SWING[222:-222], abs=0.005)


def test_the_map_shows_the_mode_not_the_mean():
    values = np.where(AZIMUTH < 180, 1.0, 3.0) + 2 * (TIME >= 60) + 4 * (noise(1) > 1)
    cells = mode_map(TIME, AZIMUTH, pd.DataFrame({"x": values}), 4, 60)
    assert cells["x"].to_numpy() == approx([1, 1, 3, 3, 3, 3, 5, 5], abs=0.26)


def test_a_spectrum_steps_round_gaps():
    spectrum = gapped_spectrum(np.where(np.abs(TIME - 50) < 2, np.nan, SWING), 100, 4000)
    assert spectrum.frequency_hz[spectrum.density.argmax()] == approx(0.45)
    assert np.trapezoid(spectrum.density, spectrum.frequency_hz) == approx(0.5, rel=0.01)
    assert gapped_spectrum(np.where(np.arange(12000) % 50, SWING, np.nan), 100, 4000) is None


def test_settling():
    # The running mean of 1 s at 2 and then 1 is 1 + 1/t.
    assert settling_time(1 + (TIME < 1), 100) == approx(1 / (1.01 * (1 + 1 / 120) - 1), abs=0.02)
