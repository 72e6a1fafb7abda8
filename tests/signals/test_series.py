"""Statistics, spectra, sampling error and air, against scipy and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from wakeflow.errors import InputError
from wakeflow.signals import air
from wakeflow.signals.spectra import welch
from wakeflow.signals.statistics import integral_time, moments
from wakeflow.signals.uncertainty import expanded_uncertainty, sampling_error


def markov(rng, samples, records, scale):
    """Unit variance, and an exponential correlation of `scale` samples."""
    keep = np.exp(-1 / scale)
    noise = rng.standard_normal((records, samples + 10 * scale))
    return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise)[:, -samples:].T


def test_moments_match_scipy():
    values = np.random.default_rng(0).gamma(2.0, size=500)
    found = moments(values)
    assert found.variance == pytest.approx(values.var(ddof=1))
    assert found.skewness == pytest.approx(stats.skew(values))
    assert found.kurtosis == pytest.approx(stats.kurtosis(values, fisher=False))


def test_a_constant_has_no_shape_scale_or_error():
    values = np.full(100, 0.1)
    assert np.isnan([moments(values).skewness, integral_time(values, 1.0)]).all()
    assert sampling_error(values).expanded() == 0


def test_one_sample_is_refused():
    for method in (moments, sampling_error):
        with pytest.raises(InputError, match="two or more"):
            method([1.0])


@given(st.integers(4, 300), st.integers(4, 300))
def test_welch_equals_scipy(samples, window):
    values = np.random.default_rng(samples).standard_normal((samples, 2))
    frequency, density = signal.welch(values, 50.0, nperseg=min(window, samples), axis=0)
    found = welch(values, 50.0, window)
    np.testing.assert_allclose(found.frequency_hz, frequency)
    np.testing.assert_allclose(found.density, density, atol=1e-12)


def test_integral_time_and_effective_samples_of_a_markov_process():
    records = markov(np.random.default_rng(1), 40_000, 200, 20)
    assert np.mean([integral_time(r, 1000.0) for r in records.T]) == pytest.approx(0.02, rel=0.1)
    assert np.median(sampling_error(records).effective_samples) == pytest.approx(1000, rel=0.1)


@pytest.mark.parametrize(
    ("scale", "tone", "noise"), [(1, 0, 0), (10, 0, 0), (50, 0, 0), (20, 3, 3)]
)
def test_intervals_cover_the_mean_95_times_in_100(scale, tone, noise):
    rng = np.random.default_rng(2)
    records = markov(rng, 2000, 1500, scale) + noise * rng.standard_normal((2000, 1500))
    records += tone * np.sin(0.41 * np.arange(2000)[:, None] + rng.uniform(0, 7, 1500))
    covered = np.abs(records.mean(axis=0)) < sampling_error(records).expanded()
    assert 0.925 < covered.mean() < 0.97


def test_expansion_is_two_for_a_budget_and_student_for_few_samples():
    assert expanded_uncertainty(0.3, 0.4) == pytest.approx(1.0)
    assert expanded_uncertainty(0.0, 1.0, 4) == pytest.approx(2.776, abs=1e-3)


def test_standard_atmosphere_at_sea_level():
    assert air.density(101325, 15) == pytest.approx(1.2250, abs=1e-4)
    assert air.dynamic_viscosity(15) == pytest.approx(1.7894e-5, rel=1e-4)
    assert air.density(101325, 20, 0.5) == pytest.approx(1.199, abs=1e-3)
