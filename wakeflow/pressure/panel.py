"""Potential flow round an airfoil, by Hess and Smith's panel method, for synthetic records."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from wakeflow.pressure.section import section_weights

__all__ = ["PotentialFlow", "solve_panels"]


@dataclass(frozen=True)
class PotentialFlow:
    """Surface points, from the trailing edge over the upper surface, and the speed at each."""

    x: np.ndarray
    y: np.ndarray
    speeds: np.ndarray  # (points, 2): over the free stream's, at 0° and at 90° angle of attack

    def cp(self, alpha_deg: ArrayLike) -> np.ndarray:
        """Shaped (points,) or (points, angles)."""
        alpha = np.radians(alpha_deg)
        return 1 - (self.speeds @ np.array([np.cos(alpha), np.sin(alpha)])) ** 2

    def forces(self, alpha_deg: ArrayLike) -> np.ndarray:
        """Cn and Ct, a row each."""
        # Cp = 1 - (a cos α + b sin α)², so three integrals serve for every angle.
        (a, b), cos, sin = (
            self.speeds.T,
            np.cos(np.radians(alpha_deg)),
            np.sin(np.radians(alpha_deg)),
        )
        integrals = section_weights(self.x, self.y)[:2] @ np.array([a * a, 2 * a * b, b * b]).T
        return -integrals @ np.array([cos * cos, cos * sin, sin * sin])

    def at(self, x: ArrayLike, upper: ArrayLike) -> "PotentialFlow":
        """The same flow at taps, each on the upper surface or not."""
        x = np.asarray(x, dtype=float)
        # √x, signed by surface, runs smoothly round the nose.
        along = np.sqrt(np.abs(self.x)) * np.where(np.arange(self.x.size) < self.x.size / 2, -1, 1)
        wanted = np.sqrt(np.abs(x)) * np.where(upper, -1, 1)
        y, *speeds = (np.interp(wanted, along, values) for values in (self.y, *self.speeds.T))
        return PotentialFlow(x, y, np.column_stack(speeds))


def solve_panels(x: ArrayLike, y: ArrayLike, panels: int = 400) -> PotentialFlow:
    """Solve an outline of unit chord, listed from the trailing edge over the upper surface."""
    nodes = _spread_nodes(np.asarray(x) + 1j * np.asarray(y), panels // 2)
    middle, step = (nodes[1:] + nodes[:-1]) / 2, np.diff(nodes)
    tangent = step / np.abs(step)
    # A unit source on each panel, seen in each panel's own axes: real along it, imaginary inward.
    logarithm = np.log((middle[:, None] - nodes[:-1]) / (middle[:, None] - nodes[1:]))
    np.fill_diagonal(logarithm, 1j * np.pi)
    source = np.conj(logarithm / tangent * tangent[:, None]) / (2 * np.pi)
    induced = np.column_stack([source, 1j * source.sum(axis=1)])
    stream = np.conj(tangent)[:, None] * np.array([1, 1j])
    # No flow through any panel, and equal speeds leave the two sides of the trailing edge.
    system, forcing = (np.vstack([v.imag, v[0].real + v[-1].real]) for v in (induced, stream))
    strengths = np.linalg.solve(system, -forcing)
    return PotentialFlow(middle.real, middle.imag, (induced @ strengths + stream).real)


def _spread_nodes(outline: np.ndarray, per_surface: int) -> np.ndarray:
    """Nodes on a spline through the outline, crowded at both edges."""
    outline = outline[np.r_[True, np.diff(outline) != 0]]
    arc = np.r_[0, np.cumsum(np.abs(np.diff(outline)))]
    nose = arc[outline.real.argmin()]
    share = (1 - np.cos(np.linspace(0, np.pi, per_surface + 1))) / 2
    return CubicSpline(arc, outline)(np.r_[nose * share, nose + (arc[-1] - nose) * share[1:]])
