"""From a probe's four pressures to flow angles, true static pressure and Mach number.

The pressures, in Pa, are `centre` (port 1 less the static ring), `attack` (2 less 3), `slip`
(4 less 5) and `static` (the ring, absolute).
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from wakeflow.errors import InputError
from wakeflow.inflow.air_data import mach_number
from wakeflow.signals.five_hole import FiveHoleCalibration, slip_from_projected

_WIDEST_COEFFICIENT = 20.0


@dataclass(frozen=True)
class ProbeReading:
    """The flow at the probe; NaN outside the calibration."""

    alpha_deg: np.ndarray
    beta_deg: np.ndarray
    mach: np.ndarray
    static_pa: np.ndarray


class ProbeCalibration(ABC):
    """Tables at one or more Mach numbers: linear between them, constant beyond."""

    @property
    @abstractmethod
    def mach_range(self) -> tuple[float, float]:
        """The lowest and highest Mach number of the tables."""

    def read(
        self, centre: ArrayLike, attack: ArrayLike, slip: ArrayLike, static: ArrayLike
    ) -> ProbeReading:
        """The flow that gives these pressures, which broadcast against each other."""
        pressures = np.array(np.broadcast_arrays(centre, attack, slip, static), dtype=float)
        pressures = np.where(pressures[0] > 0, pressures, np.nan)
        flow = np.array(self._read(pressures, mach_number(pressures[0], pressures[3])))
        return ProbeReading(*np.where(np.isfinite(flow).all(axis=0), flow, np.nan))

    @abstractmethod
    def _read(self, pressures: np.ndarray, mach: np.ndarray) -> Sequence[np.ndarray]:
        """The fields of a `ProbeReading`; `mach`, from the raw pressures, picks the tables."""


def _blend(mach: np.ndarray, levels: Sequence[float], tables: Sequence[ArrayLike]) -> np.ndarray:
    """Interpolate in Mach number. A table with no weight cannot spoil the result with NaN."""
    weights = (np.interp(mach, levels, share) for share in np.eye(len(levels)))
    parts = [np.where(w == 0, 0, w * table) for w, table in zip(weights, tables, strict=True)]
    return np.sum(parts, axis=0)


@dataclass(frozen=True)
class AngleCurve:
    """An angle in degrees as a cubic in a pair's coefficient, which holds from `low` to `high`."""

    mach: float
    cubic: Polynomial
    low: float
    high: float
    points: np.ndarray | None = None
    """The rows of coefficient and set angle that were fitted, if any."""

    def __post_init__(self) -> None:
        slope = self.cubic.deriv()(np.linspace(self.low, self.high, 200))
        if not ((slope > 0).all() or (slope < 0).all()):
            raise InputError(
                "the cubic turns back within the calibration, so two flows would read alike; "
                "check the points, or leave out the widest angles"
            )

    @classmethod
    def fit(cls, mach: float, coefficient: ArrayLike, angle_deg: ArrayLike) -> "AngleCurve":
        """Ordinary least squares of the set angle on the coefficient."""
        points = np.column_stack([coefficient, angle_deg]).astype(float)
        if min(np.unique(column).size for column in points.T) < 4:
            raise InputError("a cubic needs four or more different angles and coefficients")
        cubic = Polynomial.fit(points[:, 0], points[:, 1], 3).convert()
        return cls(mach, cubic, points[:, 0].min(), points[:, 0].max(), points)

    @classmethod
    def within(cls, mach: float, cubic: Polynomial, limit_deg: float) -> "AngleCurve":
        """A given cubic, on its branch through zero, as far as it reads ± `limit_deg`."""
        turns = [float(root.real) for root in cubic.trim().deriv().roots() if not root.imag]
        ends = (
            max([-_WIDEST_COEFFICIENT, *(turn for turn in turns if turn < 0)]),
            min([_WIDEST_COEFFICIENT, *(turn for turn in turns if turn >= 0)]),
        )
        least, most = sorted(cubic(np.array(ends)))
        if least > -limit_deg or most < limit_deg:
            raise InputError(
                f"the cubic reads only from {least:.1f}° to {most:.1f}°, not ±{limit_deg:g}°; "
                "check its coefficients or lower the limit"
            )
        low, high = sorted(brentq(cubic - angle, *ends) for angle in (-limit_deg, limit_deg))
        return cls(mach, cubic, low, high)


@dataclass(frozen=True)
class PressureCorrection:
    """Curves over a pair's rising coefficient: centre / q, and (ring - static) / centre."""

    coefficient: np.ndarray
    total: np.ndarray
    static: np.ndarray


@dataclass(frozen=True)
class ProbeAxis:
    """One pair of side ports: its curves by rising Mach number, and its correction if known."""

    curves: tuple[AngleCurve, ...]
    correction: PressureCorrection | None = None

    def angle_deg(self, coefficient: np.ndarray, mach: np.ndarray) -> np.ndarray:
        levels = [curve.mach for curve in self.curves]
        low = np.interp(mach, levels, [curve.low for curve in self.curves])
        high = np.interp(mach, levels, [curve.high for curve in self.curves])
        angle = _blend(mach, levels, [curve.cubic(coefficient) for curve in self.curves])
        return np.where((coefficient >= low) & (coefficient <= high), angle, np.nan)

    def air_data(
        self, coefficient: np.ndarray, centre: np.ndarray, ring: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Mach number and static pressure, by this pair's correction."""
        if self.correction is None:
            return mach_number(centre, ring), ring
        total, excess = (
            np.interp(coefficient, self.correction.coefficient, curve, left=np.nan, right=np.nan)
            for curve in (self.correction.total, self.correction.static)
        )
        static = ring - excess * centre
        return mach_number(centre / total, static), static


@dataclass(frozen=True)
class SweepCalibration(ProbeCalibration):
    """Each angle from its own pair of ports, as calibrated by one sweep about each axis."""

    alpha: ProbeAxis
    beta: ProbeAxis

    @property
    def mach_range(self) -> tuple[float, float]:
        levels = [curve.mach for curve in self.alpha.curves + self.beta.curves]
        return min(levels), max(levels)

    def _read(self, pressures: np.ndarray, mach: np.ndarray) -> Sequence[np.ndarray]:
        centre, attack, slip, ring = pressures
        alpha = self.alpha.angle_deg(attack / centre, mach)
        beta = slip_from_projected(self.beta.angle_deg(slip / centre, mach), alpha)
        planes = [
            self.alpha.air_data(attack / centre, centre, ring),
            self.beta.air_data(slip / centre, centre, ring),
        ]
        return [alpha, beta, *np.mean(planes, axis=0)]


@dataclass(frozen=True)
class TwoAxisTable:
    """Surfaces at one Mach number, and the points behind them.

    `points` has a row per point: α, β, the attack, slip and centre signals over the true impact
    pressure, and whether the point was kept out of the fit to test it.
    """

    mach: float
    surfaces: FiveHoleCalibration
    points: np.ndarray


@dataclass(frozen=True)
class TwoAxisCalibration(ProbeCalibration):
    """Both angles and both pressures from all ports together; tables by rising Mach number."""

    tables: tuple[TwoAxisTable, ...]

    @property
    def mach_range(self) -> tuple[float, float]:
        return self.tables[0].mach, self.tables[-1].mach

    def _read(self, pressures: np.ndarray, mach: np.ndarray) -> Sequence[np.ndarray]:
        centre, attack, slip, ring = pressures
        flows = [table.surfaces.solve(attack, slip, centre) for table in self.tables]
        alpha, beta, impact, excess = _blend(
            mach,
            [table.mach for table in self.tables],
            [
                np.array([f.alpha_deg, f.beta_deg, f.impact_pressure, f.reference_excess])
                for f in flows
            ],
        )
        return [alpha, beta, mach_number(impact, ring - excess), ring - excess]
