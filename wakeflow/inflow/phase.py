"""Azimuth and rotor speed without an encoder, from a signal that swings once a turn."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft, ndimage, signal

from wakeflow.inflow.statistics import moving_average, stretches
from wakeflow.signals.azimuth import rotor_speed_rpm, wrap_180, wrap_360

_BLOCKS_PER_TURN = 24
_FEWEST_TURNS = 4
_FIT_WIDTH_TURNS = 0.5
_SMOOTHING_TURNS = 3
_PASSES = 3
_SPEED_RANGE = (0.5, 1.6)  # of the record's dominant speed
_AMPLITUDE_RANGE = (0.6, 1.6)  # of the expected amplitude
_WORST_MISFIT = 0.35  # rms, of the amplitude
_WORST_STEP_DEG = 5.0
_WORST_SPEED_ERROR = 0.25


def track_azimuth(values: ArrayLike, peak_deg: float, amplitude: float | None = None) -> np.ndarray:
    """Azimuth at each sample, from a sinusoid that is highest at azimuth `peak_deg`.

    A sinusoid is fitted in a window that slides along the record, so the speed may drift. The
    result is NaN in gaps, and wherever the fit is poor or far from the expected `amplitude`.
    """
    samples = np.asarray(values, dtype=float)
    azimuth = np.full(samples.size, np.nan)
    period = _dominant_period(samples)
    if period is None:
        return azimuth
    step = max(int(period / _BLOCKS_PER_TURN), 1)
    blocks = pd.DataFrame({"value": samples, "at": np.arange(samples.size)}).dropna()
    blocks = blocks.groupby(blocks.index // step).mean().reindex(range(-(-samples.size // step)))
    turn = period / step
    # The fit may step over a dropout of under a quarter turn; its samples still get no azimuth.
    present = blocks["value"].notna().to_numpy()
    joined = ndimage.binary_closing(present, np.ones(max(int(turn / 4), 1), bool)) | present
    for start, stop in stretches(joined):
        if stop - start < _FEWEST_TURNS * turn:
            continue
        known = blocks.iloc[start:stop].dropna()
        centres = (np.arange(start, stop) + 0.5) * step - 0.5
        phase, sound = _follow(np.interp(centres, known["at"], known["value"]), turn, amplitude)
        inside = np.arange(start * step, min(stop * step, samples.size))
        phase = np.where(sound, np.degrees(phase), np.nan)
        azimuth[inside] = np.interp(inside, centres, phase, left=np.nan, right=np.nan)
    return np.where(np.isfinite(samples), wrap_360(azimuth + peak_deg), np.nan)


def _dominant_period(samples: np.ndarray) -> float | None:
    """The strongest oscillation's period in samples; None if there is none to follow."""
    if np.isfinite(samples).sum() < _FEWEST_TURNS * 8 or np.nanmin(samples) == np.nanmax(samples):
        return None
    swing = signal.detrend(np.nan_to_num(samples - np.nanmean(samples)))
    frequency = fft.rfftfreq(swing.size)
    # Energy per logarithmic band: weather and drift are strong, but spread over many octaves.
    energy = np.cumsum(np.abs(fft.rfft(swing)) ** 2)
    band = np.interp(frequency * 1.1, frequency, energy)
    band -= np.interp(frequency / 1.1, frequency, energy)
    band[(frequency < _FEWEST_TURNS / swing.size) | (frequency > 1 / 6)] = 0
    return float(1 / frequency[band.argmax()]) if band.any() else None


def _follow(
    values: np.ndarray, turn: float, amplitude: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """The unwrapped phase of a gap-free stretch, and where it can be trusted."""
    values = values - values.mean()
    band = signal.butter(2, np.array(_SPEED_RANGE) / turn, "bandpass", fs=1, output="sos")
    padding = int(3 * turn)
    swing = signal.sosfiltfilt(band, np.pad(values, padding))
    phase = np.unwrap(np.angle(signal.hilbert(swing)[padding:-padding]))
    window = int(_SMOOTHING_TURNS * turn) | 1
    phase = signal.savgol_filter(phase, window, 2)
    for _ in range(_PASSES):
        phasor, misfit = _sliding_fit(values, phase, _FIT_WIDTH_TURNS * turn)
        phase = signal.savgol_filter(phase + np.unwrap(np.angle(phasor)), window, 2)
    size, speed = np.abs(phasor), np.gradient(phase) * turn / (2 * np.pi)
    expected = np.median(size) if amplitude is None else amplitude
    sound = (misfit < _WORST_MISFIT * size) & _within(size, expected, _AMPLITUDE_RANGE)
    sound &= _within(speed, 1.0, _SPEED_RANGE)
    # Smoothing spreads a bad patch to its neighbours.
    sound = ndimage.minimum_filter1d(sound, int(2 * turn) | 1, mode="nearest")
    return phase, sound


def _within(values: np.ndarray, scale: float, limits: tuple[float, float]) -> np.ndarray:
    return (values > limits[0] * scale) & (values < limits[1] * scale)


def _sliding_fit(
    values: np.ndarray, phase: np.ndarray, width: float
) -> tuple[np.ndarray, np.ndarray]:
    """Fit level + Re(phasor · exp(i phase)) in a Gaussian window; also the rms misfit there."""

    def local_mean(series: np.ndarray) -> np.ndarray:
        return ndimage.gaussian_filter1d(series, width, axis=0, mode="constant")

    terms = np.column_stack([np.ones_like(phase), np.cos(phase), -np.sin(phase)])
    normal = local_mean(terms[:, :, None] * terms[:, None, :])
    weights = np.linalg.solve(
        normal + 1e-9 * np.eye(3), local_mean(terms * values[:, None])[..., None]
    )
    residual = values - (terms * weights[..., 0]).sum(axis=1)
    misfit = np.sqrt(local_mean(residual**2) / normal[:, 0, 0])
    return weights[:, 1, 0] + 1j * weights[:, 2, 0], misfit


def despike_azimuth(azimuth_deg: ArrayLike) -> np.ndarray:
    """Blank the samples that an impossible step leads to or from."""
    azimuth = wrap_360(azimuth_deg)
    step = pd.Series(wrap_180(np.diff(azimuth)))
    usual = step.rolling(25, center=True, min_periods=1).median()
    spike = np.pad(((step - usual).abs() > _WORST_STEP_DEG).to_numpy(), 1)
    return np.where(spike[:-1] | spike[1:], np.nan, azimuth)


def smooth_rotor_speed(azimuth_deg: ArrayLike, rate_hz: float) -> np.ndarray:
    """Rotor speed in rpm, averaged over one turn without impossible speeds; NaN if unknown."""
    azimuth = np.asarray(azimuth_deg, dtype=float)
    rough = pd.Series(rotor_speed_rpm(azimuth, rate_hz)).mean()
    if not rough > 0:
        return np.full(azimuth.size, np.nan)
    turn = min(round(60 * rate_hz / rough), azimuth.size)
    # Over an eighth of a turn, an encoder's resolution is small beside the angle swept.
    lag = max(turn // 8, 1)
    rpm = pd.Series(rotor_speed_rpm(azimuth, rate_hz, lag)).shift(-(lag // 2))
    usual = rpm.rolling(turn, center=True, min_periods=1).median()
    rpm = rpm.where((rpm - usual).abs() <= _WORST_SPEED_ERROR * usual)
    return np.where(np.isnan(azimuth), np.nan, moving_average(rpm, turn, least_share=0.25))
