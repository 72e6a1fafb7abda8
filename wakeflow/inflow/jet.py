"""The free jet in which a probe is calibrated.

ζ is the dynamic pressure in the jet over the pressure drop across the nozzle's contraction.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from wakeflow.errors import InputError


@dataclass(frozen=True)
class PlaneFit:
    """c0 + cx x + cxx x² + cy y + cyy y². It overshoots a flat core, so it is not used as ζ."""

    c0: float
    cx: float
    cxx: float
    cy: float
    cyy: float
    r2_adjusted: float


def fit_jet_plane(x: ArrayLike, y: ArrayLike, values: ArrayLike) -> PlaneFit:
    """Fit a survey across the jet; its slopes show what a misplaced probe costs."""
    x, y, values = (np.asarray(column, dtype=float) for column in (x, y, values))
    terms = np.column_stack([np.ones_like(x), x, x**2, y, y**2])
    freedom = len(values) - terms.shape[1]
    if freedom < 1 or np.linalg.matrix_rank(terms) < terms.shape[1]:
        raise InputError("a jet's plane needs six points or more, at three values each of x and y")
    weights = np.linalg.lstsq(terms, values)[0]
    unexplained = np.sum((values - terms @ weights) ** 2) / freedom
    r2 = 1 - unexplained / values.var(ddof=1) if np.ptp(values) else np.nan
    return PlaneFit(*map(float, [*weights, r2]))


@dataclass(frozen=True)
class JetCurve:
    """ζ as a polynomial in distance along the axis, or in the fan's frequency."""

    polynomial: Polynomial

    @classmethod
    def fit(cls, position: ArrayLike, zeta: ArrayLike, degree: int) -> "JetCurve":
        """Least squares; the degree drops if there are too few different positions for it."""
        distinct = np.unique(position).size
        if distinct < 2:
            raise InputError("a jet's curve needs ζ at two or more positions or frequencies")
        return cls(
            Polynomial.fit(np.asarray(position), np.asarray(zeta), min(degree, distinct - 1))
        )

    @property
    def coefficients(self) -> list[float]:
        """From the constant upwards."""
        return np.asarray(self.polynomial.convert().coef, dtype=float).tolist()

    def __call__(self, position: float) -> float:
        low, high = self.polynomial.domain
        if not low <= position <= high:
            raise InputError(f"the jet was measured from {low:g} to {high:g}, not at {position:g}")
        return float(self.polynomial(position))


def jet_ratio(
    axis: JetCurve, fan: JetCurve, z_over_d: float, fan_hz: float, survey_fan_hz: float
) -> float:
    """ζ on the axis. Each curve holds the whole loss, so the fan's enters only as a ratio."""
    return axis(z_over_d) * fan(fan_hz) / fan(survey_fan_hz)


def nozzle_radius(x: ArrayLike, length: float, inlet: float, outlet: float) -> np.ndarray:
    """The fifth-order contraction, which has neither slope nor curvature at its ends."""
    along = np.clip(np.asarray(x, dtype=float) / length, 0, 1)
    return inlet - (inlet - outlet) * along**3 * (6 * along**2 - 15 * along + 10)
