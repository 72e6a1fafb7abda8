"""Statistics of velocity records, against closed forms and simulation."""

import numpy as np
import pytest

from tests.hotwire.rig import markov
from wakeflow.errors import InputError
from wakeflow.hotwire import sampling_time, velocity_statistics
from wakeflow.hotwire.campaign import RotorSignalSpec
from wakeflow.hotwire.phase import mean_rpm, phase_averages, rotor_azimuth
from wakeflow.hotwire.turbulence import band_means, scales
from wakeflow.signals.spectra import Spectrum, welch

ANGLE = 2 * np.pi * np.arange(20_000) / 200


def test_moments_of_two_harmonics():
    u, w = 10 + np.cos(ANGLE) + 0.5 * np.cos(2 * ANGLE), 1 - 0.4 * np.cos(ANGLE)
    found = velocity_statistics(np.array([u, w]), lateral="w", k_assumption="axisymmetric")
    expected = {
        "u": 10, "w": 1, "uu": 0.625, "ww": 0.08, "uw": -0.2, "k": 0.3925,
        "uuu": 0.375, "uuw": -0.1, "uww": 0.02, "www": 0,
        "u_skewness": 0.375 / 0.625**1.5, "w_kurtosis": 1.5,
        "intensity": np.sqrt(0.3525 / 101), "w_intensity": np.sqrt(0.08 / 101),
    }  # fmt: skip
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-4, abs=1e-9)


def test_k_needs_an_assumption():
    u = 5 + np.cos(ANGLE)[None]
    assert "k" not in velocity_statistics(u)
    assert velocity_statistics(u, k_assumption="isotropic")["k"] == pytest.approx(0.75, rel=1e-4)


@pytest.mark.parametrize(("scale", "turn_deg"), [(0, 0), (0.014, 0.5)])
def test_intervals_cover_the_truth_about_95_times_in_100(scale, turn_deg):
    rng = np.random.default_rng(3)
    truth = {"u": 5, "v": 0, "uu": 0.25, "vv": 0.13, "uv": -0.1, "k": 0.255}
    hits = []
    for _ in range(1000):
        first, second = markov(rng, 2000, 10), markov(rng, 2000, 10)
        flow = 5 + 0.5 * first + 1j * (0.3 * second - 0.2 * first)
        flow *= rng.normal(1, scale) * np.exp(1j * np.radians(rng.normal(0, turn_deg)))
        found = velocity_statistics(
            np.array([flow.real, flow.imag]),
            k_assumption="axisymmetric",
            relative_uncertainty=scale,
            yaw_uncertainty_deg=turn_deg,
        )
        hits.append([abs(found[q] - truth[q]) < found[f"{q}_uncertainty"] for q in truth])
    assert np.mean(hits, axis=0) == pytest.approx(0.945, abs=0.03)


def test_the_planned_time_gives_the_wanted_precision():
    rng = np.random.default_rng(4)
    for stress, error in (
        (None, lambda x: 0.1 * x.mean() / 0.01),
        (0.1, lambda x: (x.var() - 1) / 0.1),
    ):
        samples = round(sampling_time(0.1, 5.0, 0.01, stress))
        met = [abs(error(markov(rng, samples, 5))) < 1 for _ in range(1000)]
        assert np.mean(met) == pytest.approx(0.95, abs=0.02)


def test_scales_of_a_sine():
    u, rate = 10 + np.sin(ANGLE), 20_000
    found, omega = scales(u, rate, welch(u[:, None], rate), 1.5e-5), 2 * np.pi * 100
    assert found["integral_length_m"] == pytest.approx(10 / omega, rel=0.01)
    assert found["taylor_microscale_m"] == pytest.approx(10 / omega, rel=0.001)
    assert found["dissipation"] == pytest.approx(15 * 1.5e-5 * omega**2 / 200, rel=0.001)
    assert found["sample_spacing_over_eta"] == pytest.approx(5e-4 / 2.952e-4, rel=0.002)
    assert np.isnan(found["dissipation_inertial"])


def test_dissipation_from_an_inertial_range():
    rng, rate, count, speed = np.random.default_rng(5), 10_000, 2**17, 8.0
    wavenumber = 2 * np.pi * np.maximum(np.fft.rfftfreq(count, 1 / rate), 20) / speed
    density = 0.5 * 2.0 ** (2 / 3) * wavenumber ** (-5 / 3) * 2 * np.pi / speed
    phases = np.exp(2j * np.pi * rng.random(len(density)))
    u = np.fft.irfft(np.sqrt(density * rate * count / 2) * phases)
    u += speed - u.mean()
    found = scales(u, rate, welch(u[:, None], rate), 1.5e-5)
    assert found["dissipation_inertial"] == pytest.approx(2.0, rel=0.05)


def test_bands_are_means_of_their_lines():
    lines = np.arange(9.0)
    banded = band_means(Spectrum(lines, lines[:, None] ** 2), 1)
    assert banded.frequency_hz == pytest.approx([1, 2.5, 5.5, 8])
    assert banded.density[:, 0] == pytest.approx([1, 6.5, 31.5, 64])


def wheel(turns, teeth, missing):
    pitch = turns % 1 * teeth
    return 5.0 * ((pitch % 1 < 0.4) & (pitch < teeth - missing))


@pytest.mark.parametrize(("teeth", "missing"), [(1, 0), (12, 1), (12, 0)])
def test_phase_averages_separate_the_tone_from_the_turbulence(teeth, missing):
    turns = -0.02 + np.arange(40_000) / 20_000 * 1640 / 60
    u = 6 + np.cos(6 * np.pi * turns) + np.random.default_rng(6).normal(0, 0.3, len(turns))
    spec = RotorSignalSpec(channel=2, teeth=teeth, missing=missing)
    azimuth = rotor_azimuth(wheel(turns, teeth, missing), 20_000, spec)
    bins = phase_averages(azimuth, u[None], ["u"], 72)
    assert mean_rpm(azimuth, 20_000) == pytest.approx(1640, rel=1e-3)
    assert bins["u"] == pytest.approx(6 + np.cos(3 * np.radians(bins["azimuth_deg"])), abs=0.06)
    assert bins["uu"].mean() == pytest.approx(0.09, rel=0.06)


def test_a_missed_tooth_without_an_index_loses_the_phase():
    turns = np.arange(20_000) / 1000
    pulses = np.where((turns > 6.99) & (turns < 7.07), 0, wheel(turns, 12, 0))
    with pytest.raises(InputError, match="tooth was missed"):
        rotor_azimuth(pulses, 20_000, RotorSignalSpec(channel=2, teeth=12))
