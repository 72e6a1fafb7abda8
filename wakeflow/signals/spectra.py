"""Power spectra. Time runs along the first axis."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from wakeflow.errors import InputError

__all__ = ["Spectrum", "welch"]


@dataclass(frozen=True)
class Spectrum:
    """A one-sided density in unit²/Hz: a row per frequency, and a column per channel if several."""

    frequency_hz: NDArray[np.float64]
    density: NDArray[np.float64]


def welch(series: ArrayLike, rate_hz: float, window: int = 2000) -> Spectrum:
    """Welch's estimate from half-overlapping Hann windows, each less its own mean.

    It equals `scipy.signal.welch`, whose import and set-up cost more than a short record's
    whole reduction. A record shorter than `window` samples is one window.
    """
    values = np.asarray(series, dtype=float)
    window = min(window, len(values))
    if window < 2 or not rate_hz > 0:
        raise InputError("a spectrum needs two or more samples and a positive sampling rate")
    taper = np.hanning(window + 1)[:-1]
    segments = sliding_window_view(values, window, axis=0)[:: window - window // 2]
    transform = fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * taper)
    density = (transform.real**2 + transform.imag**2).mean(axis=0) / (rate_hz * (taper**2).sum())
    # Negative frequencies fold onto all bins but zero and Nyquist.
    density[..., 1 : (window + 1) // 2] *= 2
    return Spectrum(fft.rfftfreq(window, 1 / rate_hz), np.moveaxis(density, -1, 0))
