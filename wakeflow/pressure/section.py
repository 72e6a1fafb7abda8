"""Force and moment coefficients of one blade section, from the pressures round it.

x runs from the leading to the trailing edge and y towards the suction side, both over the chord.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from wakeflow.errors import InputError
from wakeflow.files import read_table

__all__ = [
    "SectionCoefficients",
    "integrate_file",
    "integrate_section",
    "lift_and_drag",
    "section_weights",
    "thrust_and_torque",
]

# The foremost tap must lie ahead of the first of these, and the hindmost between the others.
_LEADING_EDGE, _TRAILING_EDGE = 0.15, (0.7, 1.05)


@dataclass(frozen=True)
class SectionCoefficients:
    """Normal force to the suction side, chord force to the leading edge, nose-up c/4 moment."""

    cn: np.ndarray
    ct: np.ndarray
    cm: np.ndarray


def section_weights(x: ArrayLike, y: ArrayLike) -> np.ndarray:
    """The (3, taps) matrix that turns Cp into Cn, Ct and Cm by the trapezoidal rule.

    The taps may go round the section either way and start anywhere, or be listed one surface
    after the other. The loop is closed here.
    """
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.ndim != 1 or x.shape != y.shape or x.size < 4 or not np.isfinite([x, y]).all():
        raise InputError("a section needs finite x and y at four or more taps")
    if abs(x.min()) > _LEADING_EDGE or not _TRAILING_EDGE[0] <= x.max() <= _TRAILING_EDGE[1]:
        raise InputError(
            f"x runs from {x.min():g} to {x.max():g}; the taps must cover the chord, from 0 at "
            "the leading edge to 1 at the trailing edge. Divide x and y by the chord"
        )
    start = _loop_order(x, y)
    end = np.roll(start, -1)
    dx, dy = x[end] - x[start], y[end] - y[start]
    moment = -(dx * ((x[end] + x[start]) / 2 - 0.25) + dy * (y[end] + y[start]) / 2)
    weights = np.zeros((3, x.size))
    for tap in (start, end):
        weights[:, tap] += np.array([dx, dy, moment]) / 2
    return weights


def _loop_order(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Tap numbers in the direction trailing edge, upper surface, leading edge, lower surface."""
    order, step = np.arange(x.size), np.diff(x)
    for jumps in (np.flatnonzero(step < 0), np.flatnonzero(step > 0)):
        # One jump over most of the chord, in mid-list: two surfaces, listed the same way.
        if jumps.size == 1 and 1 <= jumps[0] < step.size - 1 and abs(step[jumps[0]]) > 0.5:
            order = np.r_[order[jumps[0] :: -1], order[jumps[0] + 1 :]]
            break
    heading = np.sign(np.roll(x[order], -1) - x[order])
    heading = heading[heading != 0]
    if np.sum(heading != np.roll(heading, 1)) != 2:
        raise InputError(
            "the taps are out of order; list them round the section, from the trailing edge "
            "over the upper surface and back along the lower"
        )
    if min(np.sum(heading > 0), np.sum(heading < 0)) < 2:
        raise InputError("the taps lie along one surface only; list the upper, then the lower")
    area = np.sum(x[order] * np.roll(y[order], -1) - np.roll(x[order], -1) * y[order]) / 2
    # A plate encloses nothing, so the surface listed first is taken as the upper one.
    anticlockwise = area > 0 if abs(area) > 1e-9 else heading[0] < 0
    return order if anticlockwise else order[::-1]


def integrate_section(x: ArrayLike, y: ArrayLike, cp: ArrayLike) -> SectionCoefficients:
    """Integrate Cp, shaped (taps,) or (taps, samples). A missing Cp gives NaN."""
    weights, values = section_weights(x, y), np.asarray(cp, dtype=float)
    if values.shape[:1] != weights.shape[1:]:
        raise InputError(f"{weights.shape[1]} taps cannot have Cp of shape {values.shape}")
    return SectionCoefficients(*(weights @ values))


def integrate_file(path: Path, chord: float = 1.0) -> SectionCoefficients:
    """Integrate a table with columns x, y and cp; `chord` is in the unit of x and y."""
    if not 0 < chord < np.inf:
        raise InputError(f"the chord must be positive, not {chord:g}")
    table = read_table(path)
    if not table.has_header and len(table.names) == 3:
        x, y, cp = (table.column(index) for index in range(3))
    else:
        x, y = table.column("x", "x_c", "x/c"), table.column("y", "y_c", "y/c")
        cp = table.column("cp", "c_p")
    try:
        return integrate_section(x / chord, y / chord, cp)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def lift_and_drag(
    cn: ArrayLike, ct: ArrayLike, alpha_deg: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Lift and pressure drag coefficients at an angle of attack."""
    cos, sin = np.cos(np.radians(alpha_deg)), np.sin(np.radians(alpha_deg))
    return cos * cn + sin * ct, sin * cn - cos * ct


def thrust_and_torque(
    cn: ArrayLike, ct: ArrayLike, setting_deg: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients downwind and along the rotation, for a chord set at twist + pitch."""
    cos, sin = np.cos(np.radians(setting_deg)), np.sin(np.radians(setting_deg))
    return cos * cn - sin * ct, sin * cn + cos * ct
