"""Moments and correlation of evenly sampled series. Time runs along the first axis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from wakeflow.errors import InputError

__all__ = ["Moments", "autocorrelation", "integral_time", "moments"]


@dataclass(frozen=True)
class Moments:
    """The variance divides by N − 1. Kurtosis is 3 for a Gaussian; a constant has no shape."""

    mean: float
    variance: float
    skewness: float
    kurtosis: float


def moments(series: ArrayLike) -> Moments:
    """The first four moments of one series."""
    values = _one_series(series)
    mean = float(values.mean())
    if values.min() == values.max():
        return Moments(mean, 0.0, np.nan, np.nan)
    fluctuation = values - mean
    square = fluctuation * fluctuation
    second = float(square.mean())
    return Moments(
        mean=mean,
        variance=second * values.size / (values.size - 1),
        skewness=float((square * fluctuation).mean()) / second**1.5,
        kurtosis=float((square * square).mean()) / second**2,
    )


def autocorrelation(series: ArrayLike, lags: int | None = None) -> NDArray[np.float64]:
    """The correlation coefficient at the first `lags` lags, or all, by the 1/N estimator."""
    values = _one_series(series)
    lags = min(lags or values.size, values.size)
    if values.min() == values.max():
        return np.full(lags, np.nan)
    length = fft.next_fast_len(values.size + lags - 1, real=True)
    transform = fft.rfft(values - values.mean(), length)
    covariance = fft.irfft(transform.real**2 + transform.imag**2, length)[:lags]
    return covariance / covariance[0]


def integral_time(series: ArrayLike, rate_hz: float) -> float:
    """The autocorrelation integrated to its first zero, in seconds; NaN for a constant."""
    # A record long enough to be of use crosses zero early, and fewer lags halve the work.
    correlation = autocorrelation(series, np.size(series) // 10)
    if np.isnan(correlation[0]):
        return np.nan
    if correlation.min() > 0:
        correlation = autocorrelation(series)
    # The coefficients of a series without a mean sum to zero, so there is always a crossing.
    first_zero = int(np.argmax(correlation <= 0))
    return float(correlation[:first_zero].sum() - 0.5) / rate_hz


def _one_series(series: ArrayLike) -> NDArray[np.float64]:
    values = np.asarray(series, dtype=float)
    if values.ndim != 1 or values.size < 2:
        raise InputError(f"expected one series of two or more samples, not shape {values.shape}")
    return values
