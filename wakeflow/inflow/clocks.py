"""Bring two loggers onto one clock. An offset is the turbine's time less the probe's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from wakeflow.errors import RunError
from wakeflow.inflow.statistics import moving_average
from wakeflow.signals.azimuth import wrap_180, wrap_360

_LEAST_OVERLAP = 0.5  # of the shorter record
_LEAST_CORRELATION = 0.5
_LEAST_COHERENCE = 0.9
_WORST_GUST_ERROR_TURNS = 0.35


@dataclass(frozen=True)
class Track:
    """A channel sampled evenly from `start_s` on its own logger's clock."""

    values: np.ndarray
    rate_hz: float
    start_s: float = 0.0

    @property
    def time_s(self) -> np.ndarray:
        return self.start_s + np.arange(self.values.size) / self.rate_hz

    def at(self, time_s: ArrayLike) -> np.ndarray:
        """Linear interpolation; NaN outside the record and beside a missing sample."""
        return np.interp(np.asarray(time_s), self.time_s, self.values, left=np.nan, right=np.nan)

    def angle_at(self, time_s: ArrayLike) -> np.ndarray:
        """The same for an angle in degrees, the short way round."""
        pointer = Track(np.exp(1j * np.radians(self.values)), self.rate_hz, self.start_s)
        return wrap_360(np.angle(pointer.at(time_s), deg=True))


def offset_from_gusts(
    probe: Track, turbine: Track, guess_s: float, search_s: float, turn_s: float
) -> tuple[float, float]:
    """The offset near `guess_s` at which two channels correlate best, and that correlation.

    Both are averaged over a turn first: what repeats each turn cannot tell one from the next.
    """
    first = moving_average(probe.values, max(round(turn_s * probe.rate_hz), 1))
    averaged = moving_average(turbine.values, max(round(turn_s * turbine.rate_hz), 1))
    times = np.arange(turbine.start_s, turbine.time_s[-1], 1 / probe.rate_hz)
    second = Track(averaged, turbine.rate_hz, turbine.start_s).at(times)
    lags, correlation = _correlation_by_lag(second, first)
    offsets = turbine.start_s - probe.start_s + lags / probe.rate_hz
    searched = np.flatnonzero((np.abs(offsets - guess_s) <= search_s) & np.isfinite(correlation))
    place = f"within {search_s:g} s of an offset of {guess_s:g} s"
    if not searched.size:
        raise RunError(
            f"the loggers share less than half a record of varying signal {place}; "
            "check clock.offset_s and the start times"
        )
    best = searched[correlation[searched].argmax()]
    if correlation[best] < _LEAST_CORRELATION or best in (searched[0], searched[-1]):
        raise RunError(
            f"the loggers' correlation has no clear peak {place} (at most "
            f"{correlation[best]:.2f}); correct clock.offset_s or widen clock.search_s"
        )
    return float(offsets[best]), float(correlation[best])


def _correlation_by_lag(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pearson's coefficient at each lag, over the samples that both series have there."""
    known = [np.isfinite(series).astype(float) for series in (first, second)]
    if not all(mask.any() for mask in known):
        return np.empty(0), np.empty(0)
    a, b = (np.nan_to_num(series - np.nanmean(series)) for series in (first, second))

    def total(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return signal.correlate(left, right, method="fft")

    count, sum_a, sum_b = total(*known), total(a, known[1]), total(known[0], b)
    with np.errstate(all="ignore"):
        spread_a = total(a**2, known[1]) - sum_a**2 / count
        spread_b = total(known[0], b**2) - sum_b**2 / count
        correlation = (total(a, b) - sum_a * sum_b / count) / np.sqrt(spread_a * spread_b)
    enough = count >= _LEAST_OVERLAP * min(mask.sum() for mask in known)
    return signal.correlation_lags(a.size, b.size), np.where(enough, correlation, np.nan)


def offset_from_azimuth(probe: Track, turbine: Track, near_s: float, turn_s: float) -> float:
    """Refine an offset that is right to within a turn, so that two azimuths agree."""
    offset, coherence = near_s, 0.0
    for _ in range(3):
        lead = wrap_180(probe.values - turbine.angle_at(probe.time_s + offset))
        lead = lead[np.isfinite(lead)]
        if not lead.size:
            break
        mean = np.exp(1j * np.radians(lead)).mean()
        offset, coherence = offset + np.angle(mean) / (2 * np.pi) * turn_s, abs(mean)
    if coherence < _LEAST_COHERENCE:
        raise RunError(
            "the two loggers' azimuths do not keep in step; check both sampling rates and "
            "that the turbine's azimuth grows with the rotation"
        )
    if abs(offset - near_s) > _WORST_GUST_ERROR_TURNS * turn_s:
        raise RunError(
            f"gusts give a clock offset of {near_s:.2f} s but the azimuths give {offset:.2f} s, so "
            "the turn is in doubt; check that the turbine's azimuth is that of the probe's blade"
        )
    return float(offset)
