"""Two-axis calibration of a five-hole probe, and the angles that go with it.

In the probe's frame x runs along the stem with the flow and z lies in the plane of attack:
``V = |V| (cos β cos α, sin β, cos β sin α)``.

A probe gives three signals: the difference across the *attack* pair of ports, the difference
across the *slip* pair, and the *centre* port less a reference. The reference may be the static
pressure, a static ring or the mean of the side ports, if calibration and use agree. As a vector,
the three have a direction that depends on the flow angles alone and a length proportional to the
impact pressure. Fitting against that direction needs no iteration and, unlike the usual ratios,
has no pole where the centre signal crosses zero.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import ConvexHull

from wakeflow.errors import InputError

__all__ = [
    "FiveHoleCalibration",
    "ProbeFlow",
    "angles_from_cone",
    "fit_five_hole",
    "probe_velocity",
    "slip_from_projected",
    "sphere_signals",
]

Floats = NDArray[np.float64]

_DEGREES = range(2, 13)
_POINTS_PER_TERM = 1.5
_WORST_CONDITION = 1e6
_WORST_ERROR_DEG = 2.0
# Noise must not push a reading taken on the calibration's rim out of it.
_RIM_MARGIN = 1.01
_BLOCK = 16384


def probe_velocity(speed: ArrayLike, alpha_deg: ArrayLike, beta_deg: ArrayLike) -> Floats:
    """The air's velocity in the probe's frame, with x, y, z along the last axis."""
    alpha, beta = np.broadcast_arrays(np.radians(alpha_deg), np.radians(beta_deg))
    direction = [np.cos(beta) * np.cos(alpha), np.sin(beta), np.cos(beta) * np.sin(alpha)]
    return np.asarray(speed, float)[..., None] * np.stack(direction, axis=-1)


def slip_from_projected(projected_deg: ArrayLike, alpha_deg: ArrayLike) -> Floats:
    """β from the angle atan(V_y / V_x), which is what a sweep about one axis calibrates."""
    return np.degrees(np.arctan(np.tan(np.radians(projected_deg)) * np.cos(np.radians(alpha_deg))))


def angles_from_cone(cone_deg: ArrayLike, roll_deg: ArrayLike) -> tuple[Floats, Floats]:
    """α and β from a rig's tilt and roll; roll is 0 towards +α and 90 towards +β."""
    cone, roll = np.radians(cone_deg), np.radians(roll_deg)
    alpha = np.arctan2(np.sin(cone) * np.cos(roll), np.cos(cone))
    return np.degrees(alpha), np.degrees(np.arcsin(np.sin(cone) * np.sin(roll)))


def sphere_signals(alpha_deg: ArrayLike, beta_deg: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Attack, slip and centre-less-static signals over q, of a sphere in potential flow.

    Each port reads 1 - 9/4 sin²(its angle to the flow); the side ports sit at 45°.
    """
    x, y, z = np.moveaxis(probe_velocity(1.0, alpha_deg, beta_deg), -1, 0)
    return 4.5 * x * z, 4.5 * x * y, 1 - 2.25 * (1 - x**2)


@dataclass(frozen=True)
class ProbeFlow:
    """What a probe read; NaN outside its calibration. Pressures are in the signals' unit."""

    alpha_deg: Floats
    beta_deg: Floats
    impact_pressure: Floats
    reference_excess: Floats
    """The reference pressure less the true static pressure."""


class _Outline:
    """The convex hull of points in a plane, with a fast test for lying inside it."""

    def __init__(self, points: Floats) -> None:
        corners = points[ConvexHull(points).vertices]
        self._middle = corners.mean(axis=0)
        corners = (corners - self._middle) * _RIM_MARGIN
        bearings = np.arctan2(corners[:, 1], corners[:, 0])
        self._bearings, self._corners = np.sort(bearings), corners[np.argsort(bearings)]
        self._edges = np.roll(self._corners, -1, axis=0) - self._corners

    def contains(self, points: Floats) -> NDArray[np.bool_]:
        points = points - self._middle
        facing = np.searchsorted(self._bearings, np.arctan2(points[:, 1], points[:, 0])) - 1
        edge, offset = self._edges[facing], points - self._corners[facing]
        return edge[:, 0] * offset[:, 1] >= edge[:, 1] * offset[:, 0]


@dataclass(frozen=True)
class FiveHoleCalibration:
    """Polynomial surfaces from a probe's signals to the flow. Made by `fit_five_hole`."""

    degree: int
    angle_error_deg: float
    """Root mean square error of an angle at a calibration point left out of the fit."""
    _weights: Floats
    _bounds: Floats
    _signal_outline: _Outline
    _angle_outline: _Outline

    def solve(self, attack: ArrayLike, slip: ArrayLike, centre: ArrayLike) -> ProbeFlow:
        """Flow angles and pressures from signals of any shape, in any one unit."""
        signals = np.array(np.broadcast_arrays(attack, slip, centre), float)
        flat = signals.reshape(3, -1)
        flow = np.empty((4, flat.shape[1]))
        for start in range(0, flat.shape[1], _BLOCK):
            block = slice(start, start + _BLOCK)
            flow[:, block] = self._solve_block(flat[:, block]).T
        return ProbeFlow(*flow.reshape(4, *signals.shape[1:]))

    def _solve_block(self, signals: Floats) -> Floats:
        with np.errstate(all="ignore"):
            direction, length = _direction(signals)
            flow = _terms(direction, self._bounds, self.degree) @ self._weights
            flow[:, 2] *= length
            flow[:, 3] *= flow[:, 2]
            inside = self._signal_outline.contains(direction)
            inside &= self._angle_outline.contains(flow[:, :2])
        flow[~inside] = np.nan
        return flow


def fit_five_hole(
    alpha_deg: ArrayLike,
    beta_deg: ArrayLike,
    attack: ArrayLike,
    slip: ArrayLike,
    centre: ArrayLike,
    reference_excess: ArrayLike = 0.0,
    *,
    source: str = "five-hole calibration",
) -> FiveHoleCalibration:
    """Fit points, scattered or gridded, whose signals are divided by the true impact pressure.

    `reference_excess` is (reference - static) / q. The degree is the one that best predicts
    points left out of the fit. `source` names the table in errors.
    """
    columns = np.broadcast_arrays(alpha_deg, beta_deg, attack, slip, centre, reference_excess)
    table = np.array(columns, float).reshape(6, -1)
    with np.errstate(all="ignore"):
        direction, length = _direction(table[2:5])
    unusable = ~np.isfinite(np.vstack([table, direction.T])).all(axis=0)
    if unusable.any():
        raise InputError(
            f"{source}: point {unusable.argmax() + 1} has a missing value or no signal; remove it"
        )
    angles = table[:2].T
    targets = np.column_stack([angles, 1 / length, table[5]])
    fits = [
        (*_least_squares(_terms(direction, _bounds(direction), degree), targets), degree)
        for degree in _DEGREES
        if _determines(angles, degree) and np.ptp(direction, axis=0).all()
    ]
    if not fits:
        raise InputError(
            f"{source}: these {len(angles)} points do not determine a surface; give at least 9 "
            "in which both pairs of ports respond, some with both angles away from zero"
        )
    error, weights, degree = min(fits, key=lambda fit: fit[0])
    if error > _WORST_ERROR_DEG:
        raise InputError(
            f"{source}: the best fit misses the set angles by {error:.1f}° rms; check the columns, "
            "add points, or leave out angles at which the probe has stalled"
        )
    return FiveHoleCalibration(
        degree, error, weights, _bounds(direction), _Outline(direction), _Outline(angles)
    )


def _direction(signals: Floats) -> tuple[Floats, Floats]:
    """The signal vector's stereographic coordinates, (n, 2), and its length."""
    # Doubling the centre makes a round head's vector turn evenly, which low degrees can follow.
    attack, slip, centre = signals[0], signals[1], 2 * signals[2]
    length = np.sqrt(attack**2 + slip**2 + centre**2)
    return (signals[:2] / (length + centre)).T, length


def _bounds(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _terms(points: Floats, bounds: Floats, degree: int) -> Floats:
    """Products of Chebyshev polynomials up to a total degree, a row for each point."""
    scaled = 2 * (points - bounds[0]) / (bounds[1] - bounds[0]) - 1
    first, second = (chebyshev.chebvander(axis, degree).T for axis in scaled.T)
    return np.vstack([first[i] * second[: degree + 1 - i] for i in range(degree + 1)]).T


def _determines(angles: Floats, degree: int) -> bool:
    """Whether the set angles pin down every term: n rolled sweeps support only degree n - 1."""
    terms = (degree + 1) * (degree + 2) / 2
    if len(np.unique(angles, axis=0)) < _POINTS_PER_TERM * terms or not np.ptp(angles, 0).all():
        return False
    # Rolled sweeps are straight lines in the velocity's y-z plane, but not in α and β.
    cross_flow = probe_velocity(1.0, *angles.T)[:, 1:]
    return all(
        np.linalg.cond(_terms(points, _bounds(points), degree)) < _WORST_CONDITION
        for points in (angles, cross_flow)
    )


def _least_squares(terms: Floats, targets: Floats) -> tuple[float, Floats]:
    """The leave-one-out error of the two angles, and the fitted weights."""
    inverse = np.linalg.pinv(terms)
    weights = inverse @ targets
    leverage = np.einsum("ij,ji->i", terms, inverse)
    left_out = (targets - terms @ weights)[:, :2] / np.maximum(1 - leverage, 1e-12)[:, None]
    return float(np.sqrt(np.mean(left_out**2))), weights
