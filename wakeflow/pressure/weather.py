"""What the mast says: wind direction, yaw error, shear and stability."""

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.pressure.corrections import GRAVITY
from wakeflow.signals.air import ZERO_CELSIUS, density
from wakeflow.signals.azimuth import wrap_180, wrap_360

__all__ = ["mean_gradient", "richardson_number", "sonic_wind", "yaw_error"]

_POISSON_EXPONENT = 0.286


def yaw_error(wind_direction_deg: ArrayLike, nacelle_deg: ArrayLike) -> np.ndarray:
    """Wind direction less nacelle heading, within ±180°."""
    return wrap_180(np.subtract(wind_direction_deg, nacelle_deg))


def sonic_wind(
    u: ArrayLike, v: ArrayLike, bearing_deg: float, v_sign: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """Horizontal speed and direction; `bearing_deg` is the direction of a wind along +u."""
    angle = np.degrees(np.arctan2(v_sign * np.asarray(v), np.asarray(u)))
    return np.hypot(u, v), wrap_360(bearing_deg + angle)


def mean_gradient(positions: ArrayLike, speeds: ArrayLike) -> np.ndarray:
    """The plain mean of the gradients between neighbouring anemometers (a row each)."""
    order = np.argsort(positions)
    rise = np.diff(np.asarray(speeds, dtype=float)[order], axis=0)
    return np.mean(rise.T / np.diff(np.asarray(positions)[order]), axis=-1)


def richardson_number(
    shear: float,
    temperatures_c: tuple[float, float],
    separation: float,
    pressure: float,
    *,
    lapse: bool = True,
) -> float:
    """The gradient Richardson number from time means; negative is unstable.

    `temperatures_c` are from below and from `separation` metres above, and `pressure` from below.
    Without `lapse` it stands for both heights, which makes neutral air look unstable.
    """
    if shear == 0:
        return np.nan
    fall = float(density(pressure, temperatures_c[0])) * GRAVITY * separation if lapse else 0.0
    pressures = np.array([pressure, pressure - fall])
    potential = (np.array(temperatures_c) + ZERO_CELSIUS) * (1e5 / pressures) ** _POISSON_EXPONENT
    gradient = (potential[1] - potential[0]) / separation
    return float(GRAVITY / potential.mean() * gradient / shear**2)
