"""Corrections to pressures read in a rotating blade, and to flow angles read ahead of it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.errors import InputError
from wakeflow.signals.calibration import fit_linear

__all__ = [
    "GRAVITY",
    "UAE_UPWASH",
    "centrifugal_pressure",
    "fit_reference_factor",
    "hydrostatic_pressure",
    "interpolate_dynamic_pressure",
    "reference_offset",
    "remove_upwash",
    "transfer_angle",
]

GRAVITY = 9.8  # m/s², as in NREL's calibrations
# Tunnel fit for a flag ahead of the S809 (NREL/TP-500-25950, Eq. 9), highest power first.
UAE_UPWASH = (-5.427e-5, 6.713e-3, 0.617, -0.8293)


def centrifugal_pressure(density: ArrayLike, radius: ArrayLike, rpm: ArrayLike) -> np.ndarray:
    """What the spinning air in the reference tube takes from a reading; add it back."""
    return 0.5 * np.asarray(density) * (np.asarray(radius) * np.asarray(rpm) * np.pi / 30) ** 2


def hydrostatic_pressure(
    density: ArrayLike, tube_density: ArrayLike, radius: ArrayLike, azimuth_deg: ArrayLike
) -> np.ndarray:
    """What to add when the tube's air is lighter than the air outside; azimuth 0 is up."""
    height = np.asarray(radius) * np.cos(np.radians(azimuth_deg))
    return np.subtract(density, tube_density) * GRAVITY * height


def reference_offset(factor: float, wind_pressures: ArrayLike) -> np.ndarray:
    """The error to subtract from every pressure because the hub box is not at static pressure.

    `wind_pressures` has a row per reference station: its q less the centrifugal pressure.
    """
    return factor * np.mean(np.asarray(wind_pressures, dtype=float), axis=0)


def fit_reference_factor(wind_pressures: ArrayLike, free_pressure: ArrayLike) -> float:
    """The factor of `reference_offset` that steady cycles imply, given their ½ρV²."""
    rows = np.atleast_2d(np.asarray(wind_pressures, dtype=float))
    return 1 - float(np.mean([fit_linear(row, free_pressure).slope for row in rows]))


def interpolate_dynamic_pressure(
    radius: float, radii: Sequence[float], pressures: Sequence[np.ndarray]
) -> np.ndarray:
    """q at a station too sparse to show its own: linear in r² through the nearest two."""
    if len(radii) < 2:
        raise InputError("a station with few taps needs two fully tapped stations to give its q")
    outer = int(np.clip(np.searchsorted(radii, radius), 1, len(radii) - 1))
    share = (radius**2 - radii[outer - 1] ** 2) / (radii[outer] ** 2 - radii[outer - 1] ** 2)
    return (1 - share) * pressures[outer - 1] + share * pressures[outer]


def remove_upwash(
    flow_angle_deg: ArrayLike, polynomial: Sequence[float] = UAE_UPWASH
) -> np.ndarray:
    """The angle of attack, from the local flow angle that a sensor reads ahead of the blade."""
    return np.asarray(np.polyval(np.asarray(polynomial), np.asarray(flow_angle_deg, dtype=float)))


def transfer_angle(
    alpha_deg: ArrayLike, settings_deg: tuple[ArrayLike, ArrayLike], speed_ratio: float
) -> np.ndarray:
    """Carry an angle of attack from a sensor to its taps, assuming equal axial speed at both.

    `settings_deg` is twist + pitch at the sensor and at the taps; `speed_ratio` is the blade's
    speed at the taps over that at the sensor.
    """
    inflow = np.radians(np.add(alpha_deg, settings_deg[0]))
    return np.degrees(np.arctan2(np.sin(inflow), speed_ratio * np.cos(inflow))) - settings_deg[1]
