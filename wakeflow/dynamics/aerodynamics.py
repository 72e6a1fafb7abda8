"""Torque and thrust coefficients over tip-speed ratio and pitch."""

from dataclasses import dataclass

import numpy as np

from wakeflow.dynamics.spec import DynamicsSpec
from wakeflow.rotor import Rotor, solve_bem

_RATIOS = np.arange(0, 25.1, 0.25)
_PITCH_STEP_DEG = 1.0


@dataclass(frozen=True, eq=False)
class AeroTables:
    """`cq[ratio, pitch]` = cP/λ, which stays finite at rest, and `ct`; both axes are even."""

    radius: float
    blades: int
    ratios: np.ndarray
    pitches_deg: np.ndarray
    cq: np.ndarray
    ct: np.ndarray


def bem_tables(rotor: Rotor, spec: DynamicsSpec, kinematic_viscosity: float) -> AeroTables:
    """Reynolds numbers are those of rated rotor speed, or of cut-out wind at low ratios."""
    pitches = _pitches(spec)
    ratios = _RATIOS[:, None]
    tip_speed = spec.machine.rated_rpm * np.pi / 30 * rotor.radius
    wind = tip_speed / np.maximum(ratios, tip_speed / spec.machine.cut_out)
    rpm = ratios * wind / rotor.radius * 30 / np.pi
    solved = solve_bem(rotor, wind, rpm, pitches, 1.0, kinematic_viscosity)
    cq = solved.torque / (0.5 * np.pi * rotor.radius**3 * wind**2)
    return AeroTables(rotor.radius, rotor.blades, _RATIOS, pitches, cq, solved.ct)


def heier_tables(radius: float, blades: int, spec: DynamicsSpec) -> AeroTables:
    """Heier's curve fit, with the thrust of an ideal disk of that power: too low for wakes."""
    pitches = _pitches(spec)
    ratios, beta = np.maximum(_RATIOS, 1e-3)[:, None], pitches - spec.pitch.min
    x = 1 / (ratios + 0.08 * beta) - 0.035 / (beta**3 + 1)
    cp = 0.5176 * (116 * x - 0.4 * beta - 5) * np.exp(-21 * x) + 0.0068 * ratios
    a = np.linspace(-1, 1 / 3, 2000)
    ct = np.interp(cp, 4 * a * (1 - a) ** 2, 4 * a * (1 - a))
    return AeroTables(radius, blades, _RATIOS, pitches, cp / ratios, ct)


def _pitches(spec: DynamicsSpec) -> np.ndarray:
    steps = int(np.ceil((spec.pitch.max - spec.pitch.min) / _PITCH_STEP_DEG))
    return np.linspace(spec.pitch.min, spec.pitch.max, steps + 1)
