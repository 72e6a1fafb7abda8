"""Straight-line calibrations: value = offset + slope * raw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.errors import InputError

__all__ = ["LinearCalibration", "LinearFit", "fit_linear"]


@dataclass(frozen=True)
class LinearCalibration:
    """Turns raw readings (counts or volts) into values when called."""

    offset: float
    slope: float

    def __post_init__(self) -> None:
        if not np.isfinite([self.offset, self.slope]).all() or self.slope == 0:
            raise InputError(
                "a calibration needs a finite offset and a finite slope other than zero, "
                f"not offset {self.offset:g} and slope {self.slope:g}"
            )

    @classmethod
    def through_point(cls, slope: float, raw: float, value: float) -> "LinearCalibration":
        """The line of known slope on which `raw` reads as `value`."""
        return cls(value - slope * raw, slope)

    def __call__(self, raw: ArrayLike) -> np.ndarray:
        return self.offset + self.slope * np.asarray(raw, dtype=float)

    def invert(self, value: ArrayLike) -> np.ndarray:
        """The raw reading that gives `value`, unrounded."""
        return (np.asarray(value, dtype=float) - self.offset) / self.slope

    def after(self, first: "LinearCalibration") -> "LinearCalibration":
        """One line for two stages: `sensor.after(electronics)` takes counts to values."""
        return LinearCalibration(self.offset + self.slope * first.offset, self.slope * first.slope)

    def drift_to(self, later: "LinearCalibration", raw_range: tuple[float, float]) -> float:
        """The later reading minus this one, at the end of the range where they differ most."""
        change = later(raw_range) - self(raw_range)
        return float(change[np.argmax(np.abs(change))])


@dataclass(frozen=True)
class LinearFit(LinearCalibration):
    """A fitted line. The errors are standard errors, and NaN for a line through two points."""

    points: int
    residual_std: float
    max_residual: float
    offset_error: float
    slope_error: float


def fit_linear(raw: ArrayLike, applied: ArrayLike) -> LinearFit:
    """Regress the applied quantity on the raw readings."""
    x, y = np.asarray(raw, dtype=float), np.asarray(applied, dtype=float)
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError(f"a calibration needs one reading per value, not {x.size} for {y.size}")
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("a calibration point is not a finite number; remove or correct it")
    if len(np.unique(x)) < 2 or len(np.unique(y)) < 2:
        raise InputError("a calibration needs at least two different readings and applied values")
    spread = np.sum((x - x.mean()) ** 2)
    slope = np.sum((x - x.mean()) * (y - y.mean())) / spread
    offset = y.mean() - slope * x.mean()
    residual = y - (offset + slope * x)
    scatter = np.sqrt(np.sum(residual**2) / (x.size - 2)) if x.size > 2 else np.nan
    return LinearFit(
        offset=float(offset),
        slope=float(slope),
        points=x.size,
        residual_std=float(scatter),
        max_residual=float(np.abs(residual).max()),
        offset_error=float(scatter * np.sqrt(1 / x.size + x.mean() ** 2 / spread)),
        slope_error=float(scatter / np.sqrt(spread)),
    )
