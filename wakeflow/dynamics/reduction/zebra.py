"""Rotor speed and azimuth from a zebra tape on the shaft, calibrated in normal operation.

The record is the stripe frequency, held between edges. The wide stripe at the tape's joint reads
slow once a revolution; it is stripe 0, and azimuth 0 is where it has just been read.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from wakeflow.errors import InputError

_LEAST_SAMPLES_PER_STRIPE = 2.5
_LEAST_REVOLUTIONS = 3
_START_OR_STOP = 0.05  # change of speed within one revolution


@dataclass(frozen=True, eq=False)
class ZebraReduction:
    """`speed` has a row per stripe of the sound revolutions; `azimuth_deg` one per sample."""

    stripe_angle_deg: np.ndarray
    speed: pd.DataFrame
    azimuth_deg: np.ndarray
    closure_deg: float
    revolutions: int
    dropped: int

    def drift(self, earlier_angle_deg: np.ndarray) -> float:
        """The largest relative change of any stripe since an earlier calibration: soiling."""
        if earlier_angle_deg.shape != self.stripe_angle_deg.shape:
            raise InputError("the earlier calibration has another number of stripes")
        return float(np.abs(self.stripe_angle_deg / earlier_angle_deg - 1).max())


def reduce_zebra(
    frequency_hz: np.ndarray,
    rate_hz: float,
    stripes: int = 361,
    dip: float = 0.1,
    keep_harmonics: int = 0,
) -> ZebraReduction:
    """Find each stripe's angle, and from it the speed. `dip` is how slow the joint reads.

    Real ripple that is locked to azimuth looks like tape error and is removed with it, unless
    `keep_harmonics` leaves that many harmonics of the rotation out of the correction.
    """
    if not (stripes >= 16 and 0 < dip < 1 and 0 <= keep_harmonics < stripes / 4):
        raise InputError("a tape needs 16 or more stripes, a dip from 0 to 1, and few harmonics")
    frequency, sample = _one_per_stripe(frequency_hz, rate_hz)
    dips = np.flatnonzero(frequency < (1 - dip / 2) * median_filter(frequency, 9, mode="mirror"))
    index = dips[:-1][np.diff(dips) == stripes][:, None] + np.arange(stripes)
    tenth = max(stripes // 10, 2)
    change = frequency[index[:, -tenth:]].mean(axis=1) / frequency[index[:, 1:tenth]].mean(axis=1)
    index = index[np.abs(change - 1) < _START_OR_STOP]
    if len(index) < _LEAST_REVOLUTIONS:
        usual = f"; most have {np.median(np.diff(dips)):.0f}" if dips.size > 1 else ""
        raise InputError(
            f"only {len(index)} steady revolutions have {stripes} stripes between two dips"
            f"{usual}. Check the number of stripes and the depth of the dip"
        )
    raw_rpm = 60 * frequency[index] / stripes
    revolution_rpm = 60 / (1 / frequency[index]).sum(axis=1, keepdims=True)
    factor = (raw_rpm / revolution_rpm).mean(axis=0)
    angles = _ripple(factor, keep_harmonics) / factor
    angles *= 360 / angles.sum()
    speed = {
        "time_s": sample[index] / rate_hz,
        "azimuth_deg": np.broadcast_to(np.cumsum(angles) - angles[0], index.shape),
        "raw_rpm": raw_rpm,
        "rpm": frequency[index] * angles / 6,
    }
    turned = np.concatenate([[0.0], np.cumsum(frequency_hz) * 360 / stripes / rate_hz])
    azimuth = np.full(frequency_hz.size, np.nan)
    starts, ends = sample[index[:, 0]], sample[index[:, -1] + 1]
    for start, end in zip(starts, ends, strict=True):
        azimuth[start:end] = turned[start:end] - turned[start]
    return ZebraReduction(
        stripe_angle_deg=angles,
        speed=pd.DataFrame({name: values.ravel() for name, values in speed.items()}),
        azimuth_deg=azimuth,
        closure_deg=float(azimuth[ends - 1].mean()),
        revolutions=len(index),
        dropped=dips.size - 1 - len(index),
    )


def timing_error_rpm(rpm: float, stripes: int, resolution_s: float) -> float:
    """The largest error of one stripe's speed, if its edges are timed to this resolution."""
    return rpm * (stripes * rpm / 60) * resolution_s


def stripes_needed(sampling_hz: float, lowest_rpm: float) -> float:
    """How many stripes give that many readings a second at the lowest speed."""
    return 60 * sampling_hz / lowest_rpm


def generator_rpm(frequency_hz: np.ndarray | float, pole_pairs: int) -> np.ndarray | float:
    """A synchronous generator's speed: an independent check of the tape."""
    return 60 * frequency_hz / pole_pairs


def _one_per_stripe(held: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Each stripe's frequency and first sample. Neighbours that read alike share one run."""
    if np.percentile(held, 99) * _LEAST_SAMPLES_PER_STRIPE > rate_hz:
        raise InputError(
            f"a log at {rate_hz:g} Hz cannot tell stripes at {np.percentile(held, 99):.0f} Hz "
            f"apart; it needs {_LEAST_SAMPLES_PER_STRIPE} samples for each"
        )
    starts = np.flatnonzero(np.diff(held, prepend=np.nan) != 0)
    lengths, values = np.diff(starts, append=held.size), held[starts]
    counts = np.maximum(np.rint(lengths / rate_hz * values).astype(int), 1) * (values > 0)
    run = np.repeat(np.arange(starts.size), counts)
    within = np.arange(run.size) - (np.cumsum(counts) - counts)[run]
    return values[run], starts[run] + within * lengths[run] // counts[run]


def _ripple(factor: np.ndarray, harmonics: int) -> np.ndarray:
    """The low harmonics of the stripe factors, without the joint's dip."""
    spectrum = np.fft.rfft(np.concatenate([[(factor[1] + factor[-1]) / 2], factor[1:]]))
    return np.fft.irfft(spectrum[: harmonics + 1], factor.size)
