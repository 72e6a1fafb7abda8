"""Rotor speed and phase averages from a pulse train."""

import numpy as np

from wakeflow.errors import InputError
from wakeflow.hotwire.campaign import RotorSignalSpec
from wakeflow.signals.azimuth import (
    azimuth_bin,
    azimuth_from_pulses,
    azimuth_from_wheel,
    rising_edges,
    wrap_180,
)

_PITCH_TOLERANCE = 0.3
_LEAST_KNOWN_SHARE = 0.3


def rotor_azimuth(pulses: np.ndarray, rate_hz: float, spec: RotorSignalSpec) -> np.ndarray:
    """The azimuth at each sample. A wheel with no index counts from the record's first tooth."""
    time = np.arange(len(pulses)) / rate_hz
    edges = rising_edges(pulses, rate_hz, spec.threshold_v)
    if spec.missing:
        azimuth = azimuth_from_wheel(
            time, edges, spec.teeth, missing=spec.missing, offset_deg=spec.offset_deg
        )
    else:
        pitches = np.diff(edges)
        if spec.teeth > 1 and (np.abs(pitches[1:] / pitches[:-1] - 1) > _PITCH_TOLERANCE).any():
            raise InputError("a tooth was missed, and without an index the phase is lost")
        azimuth = azimuth_from_pulses(time, edges[:: spec.teeth], offset_deg=spec.offset_deg)
    if np.isfinite(azimuth).mean() < _LEAST_KNOWN_SHARE:
        raise InputError("the pulses are too few or too irregular")
    return azimuth


def mean_rpm(azimuth_deg: np.ndarray, rate_hz: float) -> float:
    return float(np.nanmean(wrap_180(np.diff(azimuth_deg)))) * rate_hz / 6


def phase_averages(
    azimuth_deg: np.ndarray, velocity: np.ndarray, names: list[str], bins: int
) -> dict[str, np.ndarray]:
    """Per azimuth bin, each component's mean and its variance about that mean."""
    number = azimuth_bin(azimuth_deg, bins)
    known = number >= 0
    number = number[known]
    count = np.bincount(number, minlength=bins)
    columns = {"azimuth_deg": (np.arange(bins) + 0.5) * 360 / bins, "samples": count}
    for name, values in zip(names, velocity[:, known], strict=True):
        mean = columns[name] = np.bincount(number, values, bins) / np.where(count, count, np.nan)
        squares = np.bincount(number, (values - mean[number]) ** 2, bins)
        columns[name * 2] = squares / np.where(count > 1, count - 1, np.nan)
    return columns
