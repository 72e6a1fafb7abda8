"""From loads along the span to the rotor's thrust and torque, and on through the drive train."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

__all__ = ["UAE_EFFICIENCY", "DriveTrain", "disk_loads", "rotor_loads", "span_weights"]

# Per cent against electrical kW (NREL/TP-500-25950, Appendix A), highest power first.
UAE_EFFICIENCY = (-1.9717e-5, 1.5989e-3, -5.1150e-2, 0.82486, -7.1329, 32.622, 9.2674)
_DISK_ROWS = 41

Ends = tuple[float, float] | None


def _with_ends(radii: ArrayLike, ends: Ends) -> tuple[np.ndarray, np.ndarray]:
    """The radii of the quadrature, and where the stations are among them."""
    nodes = np.union1d(radii, ends or ())
    return nodes, np.searchsorted(nodes, radii)


def span_weights(radii: ArrayLike, ends: Ends = None) -> np.ndarray:
    """Trapezoidal weights of rising radii; the load falls to zero at `ends`, (root, tip)."""
    nodes, stations = _with_ends(radii, ends)
    padded = np.pad(nodes, 1, mode="edge")
    return ((padded[2:] - padded[:-2]) / 2)[stations]


def rotor_loads(
    radii: ArrayLike, axial: ArrayLike, tangential: ArrayLike, ends: Ends = None
) -> tuple[np.ndarray, np.ndarray]:
    """Thrust and torque from loads per metre, shaped (stations,) or (stations, samples)."""
    weights = span_weights(radii, ends)
    return weights @ np.asarray(axial), (weights * radii) @ np.asarray(tangential)


def disk_loads(
    radii: ArrayLike, axial: ArrayLike, tangential: ArrayLike, ends: Ends = None
) -> pd.DataFrame:
    """A table for the actuator disk, fine enough to carry the same thrust and torque."""
    nodes, stations = _with_ends(radii, ends)
    force, moment = np.zeros((2, nodes.size))
    force[stations], moment[stations] = axial, np.multiply(tangential, radii)
    between = np.linspace(nodes[0], nodes[-1], _DISK_ROWS)
    apart = np.abs(between[:, None] - nodes).min(axis=1) > 1e-3 * nodes[-1]
    r = np.union1d(nodes, between[apart])
    return pd.DataFrame(
        {
            "r_m": r,
            "axial_load_n_per_m": np.interp(r, nodes, force),
            "tangential_load_n_per_m": np.interp(r, nodes, moment) / np.where(r > 0, r, 1.0),
        }
    )


@dataclass(frozen=True)
class DriveTrain:
    """Gearbox and generator, by a polynomial of their efficiency that holds up to `limit_kw`."""

    polynomial: Sequence[float] = UAE_EFFICIENCY
    limit_kw: float = 20.0

    def efficiency(self, electrical_kw: ArrayLike) -> np.ndarray:
        """A fraction; held at its end values outside the fit, where a polynomial runs wild."""
        power = np.clip(np.asarray(electrical_kw, dtype=float), 0, self.limit_kw)
        return np.asarray(np.polyval(np.asarray(self.polynomial), power)) / 100

    def shaft_power_kw(self, electrical_kw: ArrayLike) -> np.ndarray:
        """The power that the rotor delivers; NaN while the generator drives it instead."""
        power = np.asarray(electrical_kw, dtype=float)
        return np.where(power >= 0, power / self.efficiency(power), np.nan)

    def electrical_power_kw(self, shaft_kw: float) -> float:
        """The inverse of `shaft_power_kw`."""
        if not shaft_kw >= 0:
            return np.nan
        return brentq(lambda power: power - shaft_kw * self.efficiency(power), 0, shaft_kw)
