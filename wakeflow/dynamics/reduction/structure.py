"""The tower's free decay, the shaft's torque, and the blades' clearance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from wakeflow.errors import InputError
from wakeflow.signals.azimuth import bin_by_azimuth, revolution_starts

_LEAST_CYCLES = 3
_LEAST_EXPLAINED = 0.7


@dataclass(frozen=True)
class Decay:
    """A damped oscillation; its amplitudes are those at the start of the record."""

    frequency_hz: float
    decay_rate_1_s: float
    damping_ratio: float
    damping_kg_s: float
    stiffness_n_m: float
    acceleration_m_s2: float
    deflection_m: float
    explained_variance: float


def fit_decay(acceleration: np.ndarray, rate_hz: float, mass: float) -> Decay:
    """Fit A exp(−δt) cos(ωt + φ) to the whole record; noise would bias a fit to its peaks."""
    if not mass > 0 or np.ptp(acceleration) == 0:
        raise InputError("a decay needs a mass above zero and an acceleration that varies")
    time = np.arange(acceleration.size) / rate_hz
    spectrum = np.abs(np.fft.rfft(acceleration - acceleration.mean(), 8 * time.size))
    guess = 2 * np.pi * np.argmax(spectrum) * rate_hz / (8 * time.size)

    def projected(pole: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        wave = np.exp((-pole[0] + 1j * pole[1]) * time)
        terms = np.column_stack([wave.real, wave.imag, np.ones_like(time)])
        weights = np.linalg.lstsq(terms, acceleration)[0]
        return terms @ weights - acceleration, weights

    bounds = ([-5 / time[-1], 0], np.inf)
    pole = least_squares(lambda p: projected(p)[0], [1 / time[-1], guess], bounds=bounds).x
    (residual, weights), (delta, omega) = projected(pole), map(float, pole)
    explained = 1 - residual.var() / acceleration.var()
    cycles = omega * time[-1] / (2 * np.pi)
    if delta * time[-1] < 0.05 or cycles < _LEAST_CYCLES or explained < _LEAST_EXPLAINED:
        raise InputError(
            "the record is no free decay of one mode; start it after the rotor has stopped, "
            "and keep enough cycles for the amplitude to fall"
        )
    squared, amplitude = omega**2 + delta**2, float(np.hypot(*weights[:2]))
    return Decay(
        frequency_hz=omega / (2 * np.pi),
        decay_rate_1_s=delta,
        damping_ratio=delta / squared**0.5,
        damping_kg_s=2 * mass * delta,
        stiffness_n_m=mass * squared,
        acceleration_m_s2=amplitude,
        deflection_m=amplitude / squared,
        explained_variance=float(explained),
    )


def thrust_from_shift(running_m: np.ndarray, stopped_m: np.ndarray, stiffness: float) -> float:
    """Thrust from the nacelle's mean position before and after a stop; only indicative."""
    return float(stiffness * (running_m.mean() - stopped_m.mean()))


def torque_from_twist(
    twist_deg: np.ndarray, length: float, torsion_constant: float, shear_modulus: float = 81e9
) -> np.ndarray:
    """Torque in N m from the twist between two encoders `length` metres apart."""
    if not min(length, torsion_constant, shear_modulus) > 0:
        raise InputError("the shaft's length, torsion constant and shear modulus must be positive")
    return np.radians(twist_deg) * torsion_constant * shear_modulus / length


@dataclass(frozen=True, eq=False)
class ShaftTorque:
    """A gauge's torque without the once-per-revolution part that gravity bends into it."""

    torque_n_m: np.ndarray
    once_per_rev_n_m: float
    mean_torque_n_m: float
    mean_power_w: float


def clean_torque(torque: np.ndarray, azimuth_deg: np.ndarray, rate_hz: float) -> ShaftTorque:
    """Fit and remove the sine of azimuth. Means are over whole revolutions."""
    starts = revolution_starts(azimuth_deg)
    if starts.size < 2:
        raise InputError("shaft torque needs a whole revolution, with azimuth in degrees")
    whole = slice(starts[0], starts[-1])
    angle = np.unwrap(np.radians(azimuth_deg))
    terms = np.column_stack([np.sin(angle), np.cos(angle), np.ones_like(angle)])
    weights = np.linalg.lstsq(terms[whole], torque[whole])[0][:2]
    cleaned = torque - terms[:, :2] @ weights
    power = cleaned * np.gradient(angle) * rate_hz
    means = float(cleaned[whole].mean()), float(power[whole].mean())
    return ShaftTorque(cleaned, float(np.hypot(*weights)), *means)


def clearance_by_yaw(
    distance_m: np.ndarray, yaw_deg: np.ndarray, farthest_m: float, sectors: int = 12
) -> pd.DataFrame:
    """Tip-to-tower distance by yaw sector. A run of samples nearer than `farthest_m` is a pass."""
    seen = np.flatnonzero((distance_m > 0) & (distance_m < farthest_m))
    if seen.size == 0:
        raise InputError(f"no distance is below {farthest_m:g} m, so no blade passes")
    passes = np.split(seen, np.flatnonzero(np.diff(seen) > 1) + 1)
    yaws, means = [yaw_deg[p[0]] for p in passes], [distance_m[p].mean() for p in passes]
    bins = bin_by_azimuth(yaws, means, sectors)
    table = {"yaw_deg": bins.centre_deg, "passes": bins.count, "clearance_m": bins.mean}
    return pd.DataFrame(table).query("passes > 0")
