"""Compressible air data from impact and static pressure, and the mast's profiles."""

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.signals.air import HEAT_CAPACITY_RATIO as GAMMA
from wakeflow.signals.air import ZERO_CELSIUS, density

_SEA_LEVEL_PA, _SEA_LEVEL_C = 101325.0, 15.0


def mach_number(impact_pa: ArrayLike, static_pa: ArrayLike) -> np.ndarray:
    """The isentropic Mach number; NaN for a negative impact pressure or supersonic flow."""
    with np.errstate(all="ignore"):
        ratio = np.asarray(impact_pa, dtype=float) / np.asarray(static_pa, dtype=float)
        mach = np.sqrt(2 / (GAMMA - 1) * ((1 + ratio) ** ((GAMMA - 1) / GAMMA) - 1))
    return np.where(mach < 1, mach, np.nan)


def impact_pressure(mach: ArrayLike, static_pa: ArrayLike) -> np.ndarray:
    """Total less static pressure: the inverse of `mach_number`."""
    ratio = (1 + (GAMMA - 1) / 2 * np.square(mach)) ** (GAMMA / (GAMMA - 1))
    return (ratio - 1) * np.asarray(static_pa, dtype=float)


def true_airspeed(
    mach: ArrayLike,
    temperature_c: ArrayLike,
    recovery_factor: float = 0.0,
    *,
    static_pa: ArrayLike = _SEA_LEVEL_PA,
    relative_humidity: float = 0.0,
) -> np.ndarray:
    """Speed in m/s. The thermometer's recovery factor is 0 on a mast, 1 at a stagnation point.

    The static pressure matters only in moist air.
    """
    heating = 1 + recovery_factor * (GAMMA - 1) / 2 * np.square(mach)
    static_c = (np.asarray(temperature_c, dtype=float) + ZERO_CELSIUS) / heating - ZERO_CELSIUS
    pressure = np.asarray(static_pa, dtype=float)
    return np.sqrt(GAMMA * pressure / density(pressure, static_c, relative_humidity)) * mach


def calibrated_airspeed(impact_pa: ArrayLike) -> np.ndarray:
    """The speed that gives this impact pressure in standard sea-level air."""
    return true_airspeed(mach_number(impact_pa, _SEA_LEVEL_PA), _SEA_LEVEL_C)


def temperature_at(
    height: ArrayLike, upper_c: ArrayLike, difference_k: ArrayLike, heights: tuple[float, float]
) -> np.ndarray:
    """A mast's straight profile, from its upper reading and that less its lower one."""
    lower, upper = heights
    below = (upper - np.asarray(height, dtype=float)) / (upper - lower)
    return np.asarray(upper_c, dtype=float) - below * difference_k


def shear_exponent(heights: ArrayLike, speeds: ArrayLike) -> float:
    """The power law's exponent, by least squares; for two cups, ln(U₂/U₁) / ln(z₂/z₁)."""
    if not (np.asarray(speeds) > 0).all():
        return np.nan
    return float(np.polyfit(np.log(heights), np.log(speeds), 1)[0])
