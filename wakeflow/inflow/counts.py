"""A logger's raw counts: signed words, accelerometers and the barometer's bit glitch."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

GRAVITY = 9.81

_WORD = 65536
_MINIMUM_WINDOW = 12
_MEDIAN_WINDOW = 51


def signed_word(counts: ArrayLike) -> np.ndarray:
    """Two's-complement values from unsigned 16-bit words; signed input passes unchanged."""
    values = np.asarray(counts, dtype=float)
    return np.where(values >= _WORD // 2, values - _WORD, values)


def acceleration_per_count(bits: int, range_g: float) -> float:
    """The step, in m/s², of an accelerometer that spans ± `range_g`."""
    return 2 * range_g * GRAVITY / 2**bits


def decode_acceleration(counts: ArrayLike, bits: int = 12, range_g: float = 8.0) -> np.ndarray:
    """Acceleration in m/s²; NaN at either end of the range, where the sensor clips."""
    signed, limit = signed_word(counts), 2 ** (bits - 1)
    clipped = (signed <= -limit) | (signed >= limit - 1)
    return np.where(clipped, np.nan, signed * acceleration_per_count(bits, range_g))


def board_tilt_deg(flapwise: ArrayLike, centripetal: ArrayLike) -> np.ndarray:
    """How far the flapwise axis leans into the span, from its mean reading and Ω²r."""
    share = np.asarray(flapwise, dtype=float) / centripetal
    return np.degrees(np.arcsin(np.where(np.abs(share) <= 1, share, np.nan)))


def subtract_glitches(counts: ArrayLike, jump: float = 256) -> np.ndarray:
    """Take `jump` off each sample that lies about that far above the running median."""
    values = pd.Series(np.asarray(counts, dtype=float))
    excess = values - values.rolling(_MEDIAN_WINDOW, center=True, min_periods=1).median()
    return values.where((excess - jump).abs() >= jump / 2, values - jump).to_numpy()


def moving_minimum(counts: ArrayLike, window: int = _MINIMUM_WINDOW) -> np.ndarray:
    """The least of the neighbouring samples. It removes upward glitches, but also reads low."""
    values = pd.Series(np.asarray(counts, dtype=float))
    least = values.rolling(window, center=True, min_periods=1).min()
    return least.where(values.notna()).to_numpy()
