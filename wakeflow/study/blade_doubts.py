"""Doubts about resolved blades: of their wake's cells, and of their loads beside BEM's."""

from collections.abc import Iterator, Sequence
from math import hypot, pi

import numpy as np

from wakeflow.errors import RunError
from wakeflow.foam.resolved.snappy import Sizing
from wakeflow.foam.result import TurbineResult
from wakeflow.rotor import load_rotor, solve_bem
from wakeflow.rotor.bem import BemSolution
from wakeflow.study.flow import operating_point
from wakeflow.study.keys.study import Study

_ENOUGH_WAKE_CELLS = 10
# BEM is good to about a tenth in attached flow.
_MOST_DIFFERENCE = {"thrust": 0.2, "torque": 0.25}
# The walls raise the loads by up to about twice the share of the tunnel that the rotors sweep.
_GAIN_BY_BLOCKAGE = 2.0
# A load near zero is judged against these shares of the dynamic pressure on the disk instead.
_LEAST_COEFFICIENT = {"thrust": 0.1, "torque": 0.01}
_ATTACHED_DRAG, _ATTACHED_ANGLE_DEG, _ATTACHED_AREA = 0.05, 15.0, 0.75


def doubts_of_wake_cells(sizing: Sizing) -> Iterator[str]:
    """Blades have no source of turbulence as a disk has: shear that the mesh misses makes none."""
    if (cells := round(sizing.far_wake_cells, 1)) < _ENOUGH_WAKE_CELLS:
        yield (
            f"beyond {sizing.preset.near_wake_length:g} D the wake has {cells:g} cells a diameter, "
            "which smear its profile and leave it far too little turbulence: raise "
            "mesh.cells_per_diameter"
        )


def doubts_of_blade_loads(study: Study, found: Sequence[TurbineResult]) -> Iterator[str]:
    """A sentence for each rotor in free wind and attached flow whose loads are far from BEM's."""
    assert study.tunnel is not None
    air, speed = study.air, study.inflow.speed
    swept = sum(pi * study.rotors[t.rotor].diameter ** 2 / 4 for t in study.turbines)
    gain = _GAIN_BY_BLOCKAGE * swept / (study.tunnel.width * study.tunnel.height)
    for index, (turbine, loads) in enumerate(zip(study.turbines, found, strict=True)):
        if _in_a_wake(study, index):
            continue
        rotor, pitch = load_rotor(study.rotors[turbine.rotor]), operating_point(study, index)[1]
        try:
            bem = solve_bem(
                rotor, speed, loads.rpm or 0.0, pitch, air.density, air.kinematic_viscosity
            )
        except RunError:
            continue  # the run has a note of its own for that
        if not _is_attached(bem):
            continue
        force = 0.5 * air.density * speed**2 * pi * rotor.radius**2
        far = []
        for name, unit, ours, theirs, scale in (
            ("thrust", "N", loads.thrust_n, float(bem.thrust), force),
            ("torque", "N m", loads.torque_n_m, float(bem.torque), force * rotor.radius),
        ):
            excess = (ours - theirs) / max(abs(theirs), _LEAST_COEFFICIENT[name] * scale)
            if not -_MOST_DIFFERENCE[name] <= excess <= _MOST_DIFFERENCE[name] + gain:
                far.append(f"a {name} of {ours:.4g} {unit} where BEM gives {theirs:.4g}")
        if far:
            yield (
                f"turbine {index + 1}: the resolved blades have {', and '.join(far)}, although "
                "the flow should be attached. Do not trust these loads: take a finer "
                "resolved.preset, and check that the polars belong to the sections"
            )


def _is_attached(bem: BemSolution) -> bool:
    attached = (bem.cd < _ATTACHED_DRAG) & (np.abs(bem.alpha_deg) < _ATTACHED_ANGLE_DEG)
    return bool(np.average(attached, weights=bem.r * np.gradient(bem.r)) > _ATTACHED_AREA)


def _in_a_wake(study: Study, index: int) -> bool:
    own = study.turbines[index]
    return any(
        other.x < own.x
        and hypot(other.y - own.y, other.hub_height - own.hub_height)
        < (study.rotors[other.rotor].diameter + study.rotors[own.rotor].diameter) / 2
        for other in study.turbines
    )
