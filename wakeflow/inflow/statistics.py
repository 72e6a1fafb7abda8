"""Statistics of records that have gaps. NaN marks a gap, and stays one."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wakeflow.signals.azimuth import azimuth_bin, revolution_starts
from wakeflow.signals.spectra import Spectrum, welch

_CLASSES_PER_DEVIATION = 4
_WHOLE_TURN_SHARE = 0.95


def stretches(mask: ArrayLike) -> np.ndarray:
    """The start and the stop (exclusive) of each run of true values, as rows."""
    return np.flatnonzero(np.diff(np.pad(np.asarray(mask, dtype=bool), 1))).reshape(-1, 2)


def moving_average(values: ArrayLike, window: int, least_share: float = 0.95) -> np.ndarray:
    """The centred mean; NaN where less than `least_share` of the window is known."""
    series = pd.Series(np.asarray(values, dtype=float))
    least = max(int(least_share * window), 1)
    return series.rolling(window, center=True, min_periods=least).mean().to_numpy()


def about_turn_mean(azimuth_deg: ArrayLike, values: ArrayLike) -> np.ndarray:
    """Each sample less the mean of its turn; NaN in a turn that is not whole."""
    series = pd.Series(np.asarray(values, dtype=float)).where(np.isfinite(azimuth_deg))
    starts = revolution_starts(azimuth_deg)
    number = np.searchsorted(starts, np.arange(series.size), side="right")
    turns = series.groupby(number)
    whole = turns.transform("count") >= _WHOLE_TURN_SHARE * turns.transform("size")
    whole &= (number > 0) & (number < starts.size)
    return (series - turns.transform("mean")).where(whole).to_numpy()


def mode_map(
    time_s: ArrayLike, azimuth_deg: ArrayLike, values: pd.DataFrame, bins: int, window_s: float
) -> pd.DataFrame:
    """Each column's most frequent value, by window of time and bin of azimuth.

    Classes are a quarter of the column's standard deviation wide; ties give their median.
    """
    cell = pd.DataFrame(
        {
            "time_s": (np.asarray(time_s) // window_s + 0.5) * window_s,
            "azimuth_deg": (azimuth_bin(azimuth_deg, bins) + 0.5) * 360 / bins,
        }
    ).where(pd.Series(np.isfinite(azimuth_deg)), axis=0)
    keys, modes = list(cell), {}
    for name, column in values.items():
        width = column.std() / _CLASSES_PER_DEVIATION
        level = (column / width).round() * width if width > 0 else column
        counts = cell.assign(level=level.to_numpy()).value_counts()
        fullest = counts[counts == counts.groupby(keys).transform("max")].reset_index()
        modes[name] = fullest.groupby(keys)["level"].median()
    return pd.DataFrame(modes).sort_index().reset_index()


def gapped_spectrum(values: ArrayLike, rate_hz: float, window: int) -> Spectrum | None:
    """Welch's estimate over the gap-free stretches; None if all are far shorter than `window`."""
    samples = np.asarray(values, dtype=float)
    runs = stretches(np.isfinite(samples))
    lengths = runs[:, 1] - runs[:, 0]
    if lengths.max(initial=0) < max(window // 8, 2):
        return None
    window = min(window, lengths.max())
    usable = lengths >= window
    parts = [welch(samples[start:stop], rate_hz, window) for start, stop in runs[usable]]
    density = np.average([part.density for part in parts], axis=0, weights=lengths[usable])
    return Spectrum(parts[0].frequency_hz, density)


def settling_time(values: ArrayLike, rate_hz: float, tolerance: float = 0.01) -> float:
    """Seconds after which the running mean stays within `tolerance` of its final value."""
    running = pd.Series(np.asarray(values, dtype=float)).expanding().mean().to_numpy()
    if np.isnan(running[-1]):
        return np.nan
    unsettled = np.flatnonzero(~(np.abs(running - running[-1]) <= tolerance * abs(running[-1])))
    return float(unsettled.max(initial=-1) + 1) / rate_hz
