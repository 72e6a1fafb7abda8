"""Rotor azimuth: from pulses, into revolutions, and into bins.

Azimuth is in degrees and grows with the rotation. NaN means unknown, and is never bridged.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from wakeflow.errors import InputError

__all__ = [
    "AzimuthBins",
    "azimuth_bin",
    "azimuth_from_pulses",
    "azimuth_from_wheel",
    "bin_by_azimuth",
    "circular_mean",
    "revolution_starts",
    "rising_edges",
    "rotor_speed_rpm",
    "wrap_180",
    "wrap_360",
]

_NEIGHBOURS = 9  # pulse intervals that set the local period


def wrap_360(angle_deg: ArrayLike) -> np.ndarray:
    """Angles in [0, 360)."""
    wrapped = np.mod(np.asarray(angle_deg, dtype=float), 360.0)
    # A tiny negative angle rounds up to 360.
    return np.where(wrapped == 360.0, 0.0, wrapped)


def wrap_180(angle_deg: ArrayLike) -> np.ndarray:
    """Angles in [-180, 180)."""
    return wrap_360(np.asarray(angle_deg, dtype=float) + 180.0) - 180.0


def circular_mean(angle_deg: ArrayLike, axis: int | None = None) -> np.ndarray:
    """The direction of the mean unit vector, in [0, 360); NaN where the vectors cancel."""
    vector = np.exp(1j * np.radians(np.asarray(angle_deg, dtype=float))).mean(axis=axis)
    return np.where(np.abs(vector) > 1e-9, wrap_360(np.angle(vector, deg=True)), np.nan)


def rising_edges(signal: ArrayLike, rate_hz: float, threshold: float | None = None) -> np.ndarray:
    """Times at which a pulse train rises through `threshold` (default: half its height).

    An edge counts once the signal has gone from well below the threshold to well above it, so
    noise on a slow flank gives one edge. Times are interpolated; the first sample is at 0 s.
    """
    values = np.asarray(signal, dtype=float)
    if not np.isfinite(values).any():
        return np.empty(0)
    low, high = np.nanmin(values), np.nanmax(values)
    level = (low + high) / 2 if threshold is None else threshold
    band = 0.3 * min(high - level, level - low)
    if band <= 0:
        return np.empty(0)
    decided = np.flatnonzero(np.abs(values - level) > band)
    is_high = values[decided] > level
    rises = np.flatnonzero(~is_high[:-1] & is_high[1:])
    last_low, first_high = decided[rises], decided[rises + 1]
    crossings = np.flatnonzero((values[:-1] <= level) & (values[1:] > level))
    # A flank hidden by missing samples has no crossing of its own.
    before = np.append(crossings, values.size)[np.searchsorted(crossings, last_low)]
    before = before[before < first_high]
    return (before + (level - values[before]) / (values[before + 1] - values[before])) / rate_hz


def azimuth_from_pulses(
    time_s: ArrayLike, pulses_s: ArrayLike, *, offset_deg: float = 0.0, tolerance: float = 0.2
) -> np.ndarray:
    """Azimuth at each time, from one pulse per revolution given at azimuth `offset_deg`.

    It is NaN before the first pulse, after the last, and in a turn whose length differs from
    its neighbours' by more than the fraction `tolerance`: there a pulse was missed or is false.
    """
    pulses = _checked_pulses(pulses_s)
    length = _relative_intervals(pulses)
    regular = np.abs(length - 1) <= tolerance
    # A false pulse early in a turn leaves a remainder that passes for a whole turn.
    short = np.pad(length < 1 - tolerance, 1)
    regular &= ~(short[:-2] | short[2:])
    start = np.where(regular, offset_deg, np.nan)
    return _between_pulses(time_s, pulses, start, np.full(start.shape, 360.0))


def azimuth_from_wheel(
    time_s: ArrayLike, edges_s: ArrayLike, teeth: int, *, missing: int = 1, offset_deg: float = 0.0
) -> np.ndarray:
    """Azimuth from a wheel of `teeth` equal pitches, `missing` of them left out as an index.

    The first tooth after the gap passes at `offset_deg`. Azimuth is NaN outside whole turns,
    and in a turn with the wrong number of edges.
    """
    if missing < 1 or teeth - missing < 4:
        raise InputError(
            f"a wheel of {teeth} pitches with {missing} missing has no usable index; "
            "it needs a gap and at least four teeth"
        )
    edges = _checked_pulses(edges_s)
    present, pitch = teeth - missing, 360.0 / teeth
    after_gap = np.flatnonzero(_relative_intervals(edges) > 1 + missing / 2) + 1
    first = after_gap[:-1][np.diff(after_gap) == present]
    if not first.size:
        raise InputError(
            f"no turn of the wheel has {present} edges between two gaps; check the number of teeth"
        )
    start, sweep = np.full(edges.size - 1, np.nan), np.full(edges.size - 1, pitch)
    start[first[:, None] + np.arange(present)] = offset_deg + pitch * np.arange(present)
    sweep[first + present - 1] = pitch * (missing + 1)
    return _between_pulses(time_s, edges, start, sweep)


def _checked_pulses(times_s: ArrayLike) -> np.ndarray:
    times = np.asarray(times_s, dtype=float)
    if times.size < 2:
        raise InputError(
            f"azimuth needs at least two pulses, and there are {times.size}; "
            "check the channel and its threshold"
        )
    if not (np.diff(times) > 0).all():
        raise InputError("pulse times must increase")
    return times


def _relative_intervals(pulses: np.ndarray) -> np.ndarray:
    intervals = np.diff(pulses)
    size = min(_NEIGHBOURS, 2 * intervals.size - 1)
    return intervals / median_filter(intervals, size=size, mode="reflect")


def _between_pulses(
    time_s: ArrayLike, pulses: np.ndarray, start_deg: np.ndarray, sweep_deg: np.ndarray
) -> np.ndarray:
    time = np.asarray(time_s, dtype=float)
    interval = np.clip(np.searchsorted(pulses, time, side="right") - 1, 0, pulses.size - 2)
    fraction = (time - pulses[interval]) / np.diff(pulses)[interval]
    azimuth = wrap_360(start_deg[interval] + fraction * sweep_deg[interval])
    return np.where((time >= pulses[0]) & (time < pulses[-1]), azimuth, np.nan)


def revolution_starts(azimuth_deg: ArrayLike) -> np.ndarray:
    """The first sample of each new turn; consecutive entries bound the whole revolutions.

    An encoder that jitters back and forth across zero starts one turn, not several.
    """
    azimuth = wrap_360(azimuth_deg)
    known = np.flatnonzero(np.isfinite(azimuth))
    step = np.diff(azimuth[known], prepend=azimuth[known[:1]])
    turn = np.maximum.accumulate(np.cumsum((step < -180).astype(int) - (step > 180)))
    return known[1:][np.diff(turn) > 0]


def rotor_speed_rpm(azimuth_deg: ArrayLike, rate_hz: float, lag: int = 1) -> np.ndarray:
    """Mean speed over the last `lag` samples; NaN at the start and across unknown azimuth."""
    if lag < 1:
        raise InputError(f"the rotor speed's lag must be at least one sample, not {lag}")
    azimuth = np.asarray(azimuth_deg, dtype=float)
    step = wrap_180(np.diff(azimuth, prepend=azimuth[:1]))
    travelled, unknown = np.nancumsum(step), np.cumsum(np.isnan(step))
    rpm = np.full(azimuth.shape, np.nan)
    speed = (travelled[lag:] - travelled[:-lag]) * rate_hz / lag / 6
    rpm[lag:] = np.where(unknown[lag:] == unknown[:-lag], speed, np.nan)
    return rpm


def azimuth_bin(azimuth_deg: ArrayLike, bins: int) -> np.ndarray:
    """Bin numbers: bin i covers [i, i + 1) * 360 / bins. Unknown azimuth gives -1."""
    if bins < 1:
        raise InputError(f"the number of azimuth bins must be at least 1, not {bins}")
    number = np.minimum(np.floor(wrap_360(azimuth_deg) * bins / 360), bins - 1)
    return np.where(np.isnan(number), -1, number).astype(int)


@dataclass(frozen=True)
class AzimuthBins:
    """Statistics per bin, shaped (bins,) or (bins, channels); NaN in an empty bin."""

    centre_deg: np.ndarray
    count: np.ndarray
    mean: np.ndarray
    std: np.ndarray  # about the bin's mean, dividing by the count
    median: np.ndarray


def bin_by_azimuth(azimuth_deg: ArrayLike, values: ArrayLike, bins: int = 36) -> AzimuthBins:
    """Phase-average `values`, shaped (samples,) or (samples, channels), leaving out NaN."""
    number, data = azimuth_bin(azimuth_deg, bins), np.asarray(values)
    if number.ndim != 1 or number.shape != data.shape[:1]:
        raise InputError(f"{number.size} azimuths cannot bin values of shape {data.shape}")
    order = np.argsort(number, kind="stable")
    bounds = np.searchsorted(number[order], np.arange(bins + 1))
    columns = data[:, None] if data.ndim == 1 else data
    count = np.zeros((bins, columns.shape[1]), dtype=int)
    mean, std, median = np.full((3, *count.shape), np.nan)
    for index in range(bins):
        block = columns[order[bounds[index] : bounds[index + 1]]].astype(float)
        block[np.isinf(block)] = np.nan
        count[index] = np.isfinite(block).sum(axis=0)
        if (filled := count[index] > 0).any():
            block = block[:, filled]
            mean[index, filled] = np.nanmean(block, axis=0)
            std[index, filled] = np.nanstd(block, axis=0)
            median[index, filled] = np.nanmedian(block, axis=0)
    shape = (bins, *data.shape[1:])
    centres = (np.arange(bins) + 0.5) * 360 / bins
    return AzimuthBins(centres, *(part.reshape(shape) for part in (count, mean, std, median)))
