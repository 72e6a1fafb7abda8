"""Fit a block round the blades: plan it, and join it to the octree's mesh."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from foamlib import FoamFile
from numpy.typing import NDArray

from wakeflow.foam.dictionaries import write_dictionary, write_face_set
from wakeflow.foam.grid import Array
from wakeflow.foam.installation import OpenFoam
from wakeflow.foam.meshing import retype_patches, write_meshing_controls
from wakeflow.foam.resolved.scene import Machine, Zone
from wakeflow.foam.resolved.spec import BlockCounts
from wakeflow.mesh.blade_block import BladeBlocks, BlockPlan, Indices, outlines_at
from wakeflow.mesh.gmsh_model import write_msh
from wakeflow.mesh.solids import RotorShape

# In mean chords.
_DEPTH, _LEAST_DEPTH = 0.5, 0.1
_SHARE_OF_ROOM = 0.6  # the octree needs the rest, between the block and the zone's edge
# Sideways per metre of span. A root that widens faster than this is left to the octree.
_STEEP_ROOT = 0.7
# So is a round root: cells would be wrung where it grows a trailing edge.
_ROUND_TAIL_DEG = 80
# In rotor radii.
_ROOT_REGION, _LATEST_START = 0.4, 0.6
_CELLS_OFF_THE_HUB = 2.5
# From a face to the blocks, over its own size. OpenFOAM gives up on one that is far apart.
_APART, _FAR_APART = 0.35, 0.65
_FACING = 0.4  # the cosine between two faces' normals


def plan_block(machine: Machine, zone: Zone, counts: BlockCounts, scale: float) -> BlockPlan | None:
    """None if the blades stand too close to each other or to the zone's edge."""
    rotor = machine.rotor
    x = rotor.sections[..., 0] + rotor.centre[0]
    # The block's corner beyond the tip reaches further out than its end does.
    room = min(x.min() - zone.front, zone.back - x.max(), (zone.radius - rotor.swept_radius) / 1.3)
    depth = float(min(_DEPTH * rotor.mean_chord, _SHARE_OF_ROOM * room))
    cell = rotor.mean_chord / (scale * counts.octree_cells_per_chord)
    start = _start(machine, depth, max(0.8 * depth, _CELLS_OFF_THE_HUB * min(cell, depth)))
    if depth < _LEAST_DEPTH * rotor.mean_chord or start > _LATEST_START * rotor.radius:
        return None
    return BlockPlan(
        start=round(start, 9),
        depth=round(depth, 9),
        faces_a_side=max(8, round(scale * counts.faces_a_side)),
        layers=max(3, round(scale * counts.layers)),
        first_layer=counts.first_layer / scale,
        span_cells=max(4, round(scale * counts.span_cells)),
    )


def _start(machine: Machine, depth: float, off_the_hub: float) -> float:
    """The least radius from which the block clears the hub, an unfit root and its neighbours."""
    rotor = machine.rotor
    stations = rotor.sections[:, 0, 2]
    shifts = np.linalg.norm(np.diff(rotor.sections[..., :2], axis=0), axis=2).max(axis=1)
    unfit = (shifts > _STEEP_ROOT * np.diff(stations)) | (
        _tail_angles(rotor)[:-1] > _ROUND_TAIL_DEG
    )
    unfit &= stations[1:] < _ROOT_REGION * rotor.radius
    body = max(rotor.hub_radius, machine.nacelle.diameter / 2 if machine.nacelle else 0.0)
    spans = np.linspace(0, rotor.radius, 201)[1:]
    sideways, reach = outlines_at(rotor, spans).imag, 1.4 * depth
    angles = np.arctan2([sideways.max(axis=1) + reach, sideways.min(axis=1) - reach], spans)
    crowded = angles[0] - angles[1] > 2 * np.pi / rotor.blades
    return float(max([body + off_the_hub, *stations[1:][unfit], *spans[crowded]]))


def _tail_angles(rotor: RotorShape) -> Array:
    """Between each section's sides, in degrees: 160 on a cylinder, 50 on a 40 % thick airfoil."""
    outlines = rotor.sections[..., :2] @ [1, 1j]
    ahead = outlines.shape[1] // 20  # of the points: a fortieth of the chord
    sides = outlines[:, [ahead, -1 - ahead]] - outlines[:, [0, -1]]
    return np.abs(np.angle(sides[:, 0] / sides[:, 1], deg=True))


def stubs(rotor: RotorShape, plan: BlockPlan) -> RotorShape:
    """The hub and the roots, which the octree meshes. They end a little inside the blocks."""
    end = min(plan.start + plan.depth / 2, rotor.radius)
    (outline,) = outlines_at(rotor, np.array([end]))
    last = np.column_stack([outline.real, outline.imag, np.full(len(outline), end)])
    inboard = rotor.sections[rotor.sections[:, 0, 2] < end - plan.depth / 10]
    return replace(rotor, sections=np.concatenate([inboard, [last]]))


def join_blocks(
    machine: Machine, blocks: BladeBlocks, patches: dict[str, Any], folder: Path, foam: OpenFoam
) -> None:
    """Add the blocks to the mesh in `folder`, whose `patches` hold the cavity for them.

    The octree's root is not quite the blade's section. Faces of either side that are left without
    a partner there become walls, since an interface would let any flow through them.
    """
    cavity_name, own = machine.block_interfaces
    cavity = patches[cavity_name]
    stray = _stray_faces(cavity, blocks)
    if stray.any():
        _move_faces(cavity_name, np.flatnonzero(stray), machine.patch, folder, foam)
    centres = blocks.points[blocks.root].mean(axis=1)
    nearest = cavity.merge(patches[machine.patch], merge_points=False)
    is_open = np.append(~stray, np.zeros(patches[machine.patch].n_cells, dtype=bool))
    covered = ~is_open[nearest.find_closest_cell(centres)]
    faces = {
        machine.patch: np.vstack([blocks.wall, blocks.root[covered]]),
        own: np.vstack([blocks.outside, blocks.root[~covered]]),
    }
    part = folder / f"blocks_{machine.number}"
    shutil.rmtree(part, ignore_errors=True)
    convert_blocks(blocks, faces, machine.zone, part, foam)
    # Patches of one name are merged only if they have one type.
    retype_patches(part, {machine.patch: {"type": "wall"}})
    foam.run(["mergeMeshes", ".", part.name, "-overwrite"], folder)
    shutil.rmtree(part)


def convert_blocks(
    blocks: BladeBlocks, patches: dict[str, Indices], zone: str, case: Path, foam: OpenFoam
) -> None:
    """Make the blocks the mesh of a case of their own."""
    write_meshing_controls(case)
    write_msh(blocks.points, blocks.hexahedra, patches, case / "blocks.msh", zone=zone)
    # Left to itself, gmshToFoam takes thin cells on a twisted wall for inverted, and inverts them.
    foam.run(["gmshToFoam", "blocks.msh", "-keepOrientation"], case)


def couple_blocks(machines: list[Machine], folder: Path) -> None:
    """Make each cavity and its blocks the two sides of an interface."""
    coupled = {"type": "cyclicAMI", "transform": "noOrdering", "lowWeightCorrection": 0.01}
    pairs = [machine.block_interfaces[::order] for machine in machines for order in (1, -1)]
    retype_patches(folder, {name: coupled | {"neighbourPatch": other} for name, other in pairs})


def _stray_faces(cavity: Any, blocks: BladeBlocks) -> NDArray[np.bool_]:
    """The cavity's faces at the roots that lie off the blocks' open faces, or across them."""
    quads: Any = np.vstack([blocks.root, blocks.outside])
    partners = pv.PolyData.from_regular_faces(blocks.points, quads)
    centres = cavity.cell_centers().points
    found: Any = partners.find_closest_cell(centres, return_closest_point=True)
    nearest, there = found
    sizes = np.sqrt(cavity.compute_cell_sizes().cell_data["Area"])
    apart = np.linalg.norm(centres - there, axis=1) / sizes
    facing = np.abs((cavity.cell_normals * partners.cell_normals[nearest]).sum(axis=1))
    at_root = nearest < len(blocks.root)
    return np.asarray((apart > _FAR_APART) | at_root & ((apart > _APART) | (facing < _FACING)))


def _move_faces(
    source: str, faces: NDArray[np.intp], target: str, folder: Path, foam: OpenFoam
) -> None:
    poly_mesh = folder / "constant" / "polyMesh"
    boundary: Any = FoamFile(poly_mesh / "boundary")[None]
    write_face_set(poly_mesh / "sets" / "moved", dict(boundary)[source]["startFace"] + faces)
    patch = {"name": target, "patchInfo": {"type": "wall"}, "constructFrom": "set", "set": "moved"}
    write_dictionary(
        folder / "system" / "createPatchDict", {"pointSync": False, "patches": [patch]}
    )
    foam.run(["createPatch", "-overwrite"], folder)
    shutil.rmtree(poly_mesh / "sets", ignore_errors=True)
