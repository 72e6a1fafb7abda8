"""The cross-section for rotors that O-grids cannot serve: overlapping, close or near a wall.

A square lattice covers every wake. Near a disk's plane, and only there, the staircase of edges
around the disk is drawn onto its rim, so it does not matter how the projections cross or touch.
Points are complex numbers y + iz here, measured from the disk's axis.
"""

from collections.abc import Sequence

import numpy as np

from wakeflow.mesh.layout import Disk, TunnelLayout
from wakeflow.mesh.plan import LatticePlan
from wakeflow.mesh.section import (
    Fit,
    Section,
    as_complex,
    as_points,
    grid_section,
    quad_edges,
    rectangular_nodes,
    weld,
)

_YIELDING_CELLS = 4
_EVENING_PASSES = 3
_CONVEX_MARGIN = 0.03
# A cell with three corners on the rim is almost a triangle. Flat ones are 65° non-orthogonal, so
# its apex is raised to this many cells and turned by this share towards the middle corner.
_APEX_HEIGHT, _APEX_CENTRING = 1.2, 0.6
# The most of a narrow gap that an apex may take.
_SHARE_TO_WALL, _SHARE_TO_ROTOR = 0.7, 0.4


def lattice_section(layout: TunnelLayout, plan: LatticePlan) -> tuple[Section, dict[int, Fit]]:
    """The section, and its fit to each disk by the disk's index."""
    section = weld([grid_section(rectangular_nodes(plan.y, plan.z))], 1e-6 * plan.size)
    edges, on_wall = section.edges()
    off_wall = np.ones(len(section.points), dtype=bool)
    off_wall[edges[on_wall]] = False
    fits = {}
    for row in layout.rows():
        for index in row:
            disk = layout.disks[index]
            axis = complex(disk.y, disk.z)
            position = as_complex(section.points) - axis
            moved = position.copy()
            rim, moved_rim = _staircase_on_rim(section.quads, position, disk.radius, off_wall)
            moved[rim] = moved_rim
            apexes, middles = _triangles(section.quads, rim, off_wall)
            others = [layout.disks[other] for other in row if other != index]
            highest = _room_for_apexes(layout, disk, others, position[apexes])
            heights = np.minimum(_APEX_HEIGHT * plan.size, highest)
            moved[apexes] = _raised(position[apexes], moved[middles], disk.radius, heights)
            near = np.abs(np.abs(position) - disk.radius) < _YIELDING_CELLS * plan.size
            fits[index] = Fit(rim, as_points(moved + axis), off_wall & near, apexes)
    return section, fits


def _staircase_on_rim(
    quads: np.ndarray, position: np.ndarray, radius: float, off_wall: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes around the cells that the disk covers, anticlockwise, and their new places."""
    covered = np.abs(position[quads].mean(axis=1)) < radius * (1 - 1e-9)
    quads = quads[covered & off_wall[quads].all(axis=1)]
    # A cell that sticks out alone would have all four corners on the rim.
    quads = quads[~np.isin(quads, _outline(quads)).all(axis=1)]
    nodes = _outline(quads)
    nodes = nodes[np.argsort(np.angle(position[nodes]))]

    direction = position[nodes] / np.abs(position[nodes])
    for _ in range(_EVENING_PASSES):
        direction = np.roll(direction, 1) + 2 * direction + np.roll(direction, -1)
        direction /= np.abs(direction)
    rim = radius * direction
    # Where the staircase turns inward one outer cell has three corners on the rim. The middle one
    # goes just inside the chord of the other two, which keeps that cell convex.
    inward = np.bincount(quads.ravel())[nodes] == 3
    before, after = np.roll(rim, 1), np.roll(rim, -1)
    inside_chord = (before + after) / 2 + 1j * _CONVEX_MARGIN * (after - before)
    return nodes, np.where(inward, inside_chord, rim)


def _outline(quads: np.ndarray) -> np.ndarray:
    edges, outer = quad_edges(quads)
    return np.unique(edges[outer])


def _triangles(
    quads: np.ndarray, rim: np.ndarray, off_wall: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For cells with three corners on the rim: the fourth, if it may move, and its opposite."""
    on_rim = np.isin(quads, rim)
    apex = ~on_rim & (on_rim.sum(axis=1) == 3)[:, None] & off_wall[quads]
    return quads[apex], quads[np.roll(apex, 2, axis=1)]


def _room_for_apexes(
    layout: TunnelLayout, disk: Disk, others: Sequence[Disk], apexes: np.ndarray
) -> np.ndarray:
    """How far from the rim each apex may lie before it crowds a wall or a rotor abreast."""
    height = np.abs(apexes) - disk.radius
    y, z = apexes.real + disk.y, apexes.imag + disk.z
    to_wall = np.min([layout.width / 2 - np.abs(y), z, layout.height - z], axis=0)
    room = [_SHARE_TO_WALL * (height + to_wall)]
    for other in others:
        to_rotor = np.hypot(y - other.y, z - other.z) - other.radius
        room.append(_SHARE_TO_ROTOR * (height + to_rotor))
    return np.where(height > 0, np.min(room, axis=0), np.inf)


def _raised(
    apexes: np.ndarray, middles: np.ndarray, radius: float, heights: np.ndarray
) -> np.ndarray:
    height = np.abs(apexes) - radius
    angle = np.angle(apexes) + _APEX_CENTRING * np.angle(middles / apexes)
    # An apex with two triangles keeps to the middle between them.
    _, first, twins = np.unique(apexes, return_index=True, return_inverse=True)
    direction = np.zeros(len(first), dtype=complex)
    np.add.at(direction, twins, np.exp(1j * angle))
    distance = radius + np.sign(height) * np.maximum(np.abs(height), heights)
    return distance * (direction / np.abs(direction))[twins]
