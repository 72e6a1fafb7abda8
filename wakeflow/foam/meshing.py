"""From a tunnel layout to a checked OpenFOAM mesh."""

import re
import shutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from foamlib import FoamFile

from wakeflow.errors import RunError
from wakeflow.files import atomic_path
from wakeflow.foam.dictionaries import write_dictionary
from wakeflow.foam.installation import OpenFoam
from wakeflow.mesh import TunnelLayout
from wakeflow.mesh.tunnel import mesh_tunnel

_BOUNDARY = Path("constant", "polyMesh", "boundary")
WALLS = ("floor", "roof", "sides")
PATCHES = ("inlet", "outlet", *WALLS)
# Beyond this checkMesh calls faces severely non-orthogonal, yet still passes the mesh.
MAX_NON_ORTHOGONALITY = 70.0

_ADVICE = "Try another mesh.cells_per_diameter, or more room around the rotors."
_CONTROLS = {
    "startFrom": "startTime",
    "startTime": 0,
    "endTime": 1,
    "deltaT": 1,
    "writeInterval": 1,
    "writeFormat": "binary",
}


@dataclass(frozen=True)
class MeshReport:
    """checkMesh's figures; non-orthogonality is in degrees."""

    cells: int
    max_non_orthogonality: float
    max_skewness: float
    max_aspect_ratio: float


def build_mesh(layout: TunnelLayout, folder: Path, foam: OpenFoam) -> MeshReport:
    """Write `tunnel.msh`, `constant/polyMesh`, `cells.npz` and `mesh_cut.npz` into `folder`.

    The cells are born in a narrow-banded order that gmshToFoam keeps, so nothing is renumbered.
    """
    mesh = mesh_tunnel(layout)
    mesh.write(folder / "tunnel.msh")
    report = convert_mesh(folder, foam, WALLS if layout.no_slip_walls else ())
    if report.cells != mesh.cells:
        raise RunError(
            f"gmshToFoam read {report.cells} of {mesh.cells} cells; see {folder}/log.gmshToFoam."
        )
    centres, volumes = mesh.centres_and_volumes()
    with atomic_path(folder / "cells.npz") as path:
        np.savez(path, format=1, centres=centres, volumes=volumes)
    with atomic_path(folder / "mesh_cut.npz") as path:
        cross, side = mesh.cuts()
        np.savez(path, format=1, cross=cross, side=side)
    return report


def convert_mesh(folder: Path, foam: OpenFoam, walls: Collection[str]) -> MeshReport:
    """Turn `folder/tunnel.msh` into a polyMesh with typed patches, and check it."""
    write_meshing_controls(folder)
    poly_mesh = folder / "constant/polyMesh"
    try:
        foam.run(["gmshToFoam", "tunnel.msh"], case=folder)
        type_patches(folder, walls)
        return read_check(foam.run(["checkMesh"], case=folder), folder / "log.checkMesh")
    except RunError:
        # A refused mesh must not be there for a solver to pick up.
        shutil.rmtree(poly_mesh, ignore_errors=True)
        raise


def write_meshing_controls(folder: Path) -> None:
    """The least that OpenFOAM's mesh tools need in `system`."""
    schemes = ("ddt", "grad", "div", "laplacian", "interpolation", "snGrad")
    write_dictionary(folder / "system/controlDict", _CONTROLS)
    write_dictionary(folder / "system/fvSchemes", {f"{name}Schemes": {} for name in schemes})
    write_dictionary(folder / "system/fvSolution", {"solvers": {}})


def read_check(output: str, log_file: Path, *, max_skewness: float = 4.0) -> MeshReport:
    """The figures in checkMesh's output; RunError unless they describe a sound mesh.

    checkMesh fails a skewness above 4, which a few faces of a cut-cell mesh may pass harmlessly.
    """
    skewed = re.search(r"\*\*\*Max skewness = ([\d.]+),", output)
    only_skewed = skewed and float(skewed[1]) <= max_skewness and "Failed 1 mesh checks" in output
    if "Mesh OK" not in output and not only_skewed:
        faults = [line.strip(" *") for line in output.splitlines() if "***" in line]
        raise RunError(f"checkMesh refuses the mesh: {'; '.join(faults)} ({log_file}). {_ADVICE}")

    def figure(label: str) -> float:
        found = re.search(rf"{label}\s*(\d+(\.\d+)?(e[-+]\d+)?)", output)
        if not found:
            raise RunError(f"{log_file} has no line with '{label}', so the mesh is unchecked.")
        return float(found[1])

    report = MeshReport(
        cells=int(figure("cells:")),
        max_non_orthogonality=figure("non-orthogonality Max:"),
        max_skewness=figure("Max skewness ="),
        max_aspect_ratio=figure("Max aspect ratio ="),
    )
    if report.max_non_orthogonality > MAX_NON_ORTHOGONALITY:
        raise RunError(
            f"The mesh is {report.max_non_orthogonality:.0f}° non-orthogonal, and the limit is "
            f"{MAX_NON_ORTHOGONALITY:.0f}° ({log_file}). {_ADVICE}"
        )
    return report


def type_patches(case: Path, walls: Collection[str]) -> None:
    """Make each of the tunnel's patches a wall or an opening."""
    patches: Any = FoamFile(case / _BOUNDARY)[None]
    for name, patch in patches:
        if name not in PATCHES:
            raise RunError(
                f"{patch['nFaces']} boundary faces belong to no patch of the tunnel: gmshToFoam "
                f"left them in '{name}'. The mesh has a hole or an unnamed surface."
            )
    retype_patches(case, {name: {"type": "wall" if name in walls else "patch"} for name in PATCHES})


def retype_patches(case: Path, changes: Mapping[str, Mapping[str, Any]]) -> None:
    path = case / _BOUNDARY
    patches: Any = FoamFile(path)[None]
    for name, patch in patches:
        if name in changes:
            patch.pop("physicalType", None)
            patch.update(changes[name])
    # Cases share the mesh's files by hard links, so this one is replaced and not rewritten.
    with atomic_path(path) as retyped:
        shutil.copyfile(path, retyped)
        FoamFile(retyped)[None] = patches
