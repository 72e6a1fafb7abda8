"""Spanwise loads and y+, from the faces of the rotors."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyvista as pv

from wakeflow.foam.grid import Array
from wakeflow.foam.resolved.scene import Machine

_RINGS = 20


def read_blocks(case: Path, time: str | None = None, *, cells: bool = True) -> dict[str, Any]:
    """A reconstructed case's patches by name, and its cells as `internalMesh`."""
    (case / "case.foam").touch()
    reader = pv.OpenFOAMReader(case / "case.foam")
    reader.cell_to_point_creation = False
    if not cells:
        reader.disable_patch_array("internalMesh")
    if time is not None:
        reader.set_active_time_value(min(reader.time_values, key=lambda t: abs(t - float(time))))
    found = reader.read().recursive_iterator("items", skip_none=True, skip_empty=True)
    return dict(found)


def spanwise_loads(patch: Any, machine: Machine) -> pd.DataFrame:
    """All blades' load per metre of radius, in rings from the hub to the tip.

    The solver's own force on each face is used: its mean if the run was averaged. The axial force
    and the moment about the axis are the two that do not depend on where the blade then stood.
    """
    rotor = machine.rotor

    def axial_part(kind: str) -> Array:
        name = f"{machine.face_loads}:{kind}"
        return np.asarray(patch.cell_data.get(f"{name}Mean", patch.cell_data[name]))[:, 0]

    radii = np.hypot(*(np.asarray(patch.points, dtype=float) - rotor.centre)[:, 1:].T)
    corners, starts = radii[patch.face_connectivity], patch.face_offsets[:-1]
    inner, outer = np.minimum.reduceat(corners, starts), np.maximum.reduceat(corners, starts)
    edges = np.linspace(rotor.hub_radius, rotor.radius, _RINGS + 1)
    middles, width = (edges[:-1] + edges[1:]) / 2, edges[1] - edges[0]
    thrust = ring_sums(inner, outer, axial_part("force"), edges)
    torque = ring_sums(inner, outer, rotor.sense * axial_part("moment"), edges)
    return pd.DataFrame(
        {
            "turbine": machine.number,
            "r_m": middles,
            "axial_load_n_per_m": thrust / width,
            "tangential_load_n_per_m": torque / (middles * width),
        }
    )


def ring_sums(inner: Array, outer: Array, values: Array, edges: Array) -> Array:
    """Share each face's value among the rings that it spans, lest rows of faces alias with them.

    What lies beyond the last edge, the tip's corners, counts to the last ring.
    """
    spans = np.maximum(outer - inner, 1e-12)
    below = [(np.clip((edge - inner) / spans, 0, 1) * values).sum() for edge in edges[:-1]]
    return np.diff([*below, values.sum()])


def y_plus(patches: list[Any]) -> dict[str, float]:
    """The first cells' y+ by area: its mean, the value that 95 % lie below, and its peak."""
    values = np.concatenate([patch.cell_data["yPlus"] for patch in patches])
    areas = np.concatenate([patch.compute_cell_sizes().cell_data["Area"] for patch in patches])
    return {
        "y_plus_mean": float(np.average(values, weights=areas)),
        "y_plus_95": float(np.quantile(values, 0.95, weights=areas, method="inverted_cdf")),
        "y_plus_max": float(values.max()),
    }
