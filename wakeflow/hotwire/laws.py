"""One wire's speed from its voltage, and two such wires as an X-probe."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from wakeflow.errors import InputError

_EXPONENTS = np.arange(15, 101) / 100
_USUAL_DEGREE = 4
_FEWEST_SPEEDS = 3


@dataclass(frozen=True)
class KingsLaw:
    """E² = a + b Uⁿ."""

    a: float
    b: float
    n: float

    @classmethod
    def fit(cls, speed: np.ndarray, voltage: np.ndarray) -> "KingsLaw":
        """Least squares in E², with n in steps of 0.01 as laboratories quote it.

        Still air is left out: there the wire is cooled by its own plume, which the law omits.
        """
        moving = speed > 0
        _require_speeds(speed[moving], _FEWEST_SPEEDS, "King's law")
        square, powers = voltage[moving] ** 2, speed[moving] ** _EXPONENTS[:, None]
        centred = powers - powers.mean(axis=1, keepdims=True)
        slopes = centred @ square / (centred**2).sum(axis=1)
        misfit = ((square - square.mean() - slopes[:, None] * centred) ** 2).sum(axis=1)
        best = int(misfit.argmin())
        if best in (0, len(_EXPONENTS) - 1) or slopes[best] <= 0 or voltage.min() <= 0:
            raise InputError(
                f"no exponent from {_EXPONENTS[0]:g} to {_EXPONENTS[-1]:g} fits King's law; "
                "it needs the bridge's own voltage, without gain or offset. Try `polynomial`"
            )
        intercept = square.mean() - slopes[best] * powers[best].mean()
        return cls(float(intercept), float(slopes[best]), float(_EXPONENTS[best]))

    def speed(self, voltage: np.ndarray) -> np.ndarray:
        return np.maximum((np.maximum(voltage, 0) ** 2 - self.a) / self.b, 0) ** (1 / self.n)

    def voltage(self, speed: np.ndarray) -> np.ndarray:
        return np.sqrt(self.a + self.b * speed**self.n)

    def coefficients(self) -> dict[str, object]:
        return {"a": self.a, "b": self.b, "n": self.n}


@dataclass(frozen=True)
class PolynomialLaw:
    """U as a polynomial in E, continued along its tangents beyond the calibrated voltages."""

    polynomial: Polynomial

    @classmethod
    def fit(
        cls, speed: np.ndarray, voltage: np.ndarray, degree: int | None = None
    ) -> "PolynomialLaw":
        """Least squares in U. The degree defaults to four, or less with under five speeds."""
        _require_speeds(speed, max(_FEWEST_SPEEDS, (degree or 0) + 1), "this polynomial")
        degree = degree or min(_USUAL_DEGREE, len(np.unique(speed)) - 1)
        law = cls(Polynomial.fit(voltage, speed, degree))
        across = np.linspace(voltage[speed > 0].min(), voltage.max(), 200)
        if (law.polynomial.deriv()(across) <= 0).any():
            raise InputError(
                f"a polynomial of degree {degree} turns back between the calibration points; "
                "look for a wrong point, lower `degree`, or use `kings-law`"
            )
        return law

    def speed(self, voltage: np.ndarray) -> np.ndarray:
        ends = self.polynomial.domain
        within = np.clip(voltage, *ends)
        speed, beyond = self.polynomial(within), voltage - within
        if beyond.any():
            low_slope, high_slope = np.maximum(self.polynomial.deriv()(ends), 0)
            speed += beyond * np.where(beyond > 0, high_slope, low_slope)
        return np.maximum(speed, 0)

    def coefficients(self) -> dict[str, object]:
        return {"coefficients": self.polynomial.convert().coef.tolist()}


def _require_speeds(speed: np.ndarray, needed: int, name: str) -> None:
    if (count := len(np.unique(speed))) < needed:
        raise InputError(f"{name} needs {needed} different speeds at zero yaw; there are {count}")


def effective_angle(
    first: np.ndarray, second: np.ndarray, yaw_factor_squared: float
) -> tuple[np.ndarray, np.ndarray]:
    """Speed and yaw in degrees from the speeds that two wires at ±45° report.

    Hinze's cooling law is solved exactly. Positive yaw cools the second wire more. Where the
    pair has no solution, the flow is taken along the cooler wire: a yaw of ±45°.
    """
    scale = 0.5 / (1 - yaw_factor_squared)
    first, second = first * first, second * second
    along_first = np.sqrt(scale * np.maximum(second - yaw_factor_squared * first, 0))
    along_second = np.sqrt(scale * np.maximum(first - yaw_factor_squared * second, 0))
    yaw = np.arctan2(along_first - along_second, along_first + along_second)
    return np.sqrt(along_first**2 + along_second**2), np.degrees(yaw)
