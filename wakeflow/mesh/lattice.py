"""The cross-section for rotors that O-grids cannot serve: overlapping, close or near a wall.

A square lattice covers every wake. Near a disk's plane, and only there, the staircase of edges
around the disk is drawn onto its rim, so it does not matter how the projections cross or touch.
"""

import numpy as np

from wakeflow.mesh.layout import Disk, TunnelLayout
from wakeflow.mesh.section import Rim, Section, grid_section, quad_edges, rectangular_nodes, weld

_YIELDING_CELLS = 4
_EVENING_PASSES = 4
_CONVEX_MARGIN = 0.03


def lattice_section(
    layout: TunnelLayout, y: np.ndarray, z: np.ndarray
) -> tuple[Section, dict[int, Rim]]:
    """The section, and the rim of each disk by its index."""
    size = layout.finest_cell_size
    section = weld([grid_section(rectangular_nodes(y, z))], 1e-6 * size)
    edges, on_wall = section.edges()
    off_wall = np.ones(len(section.points), dtype=bool)
    off_wall[edges[on_wall]] = False
    return section, {
        index: _rim(section, disk, off_wall, size) for index, disk in enumerate(layout.disks)
    }


def _rim(section: Section, disk: Disk, off_wall: np.ndarray, size: float) -> Rim:
    position = (section.points - [disk.y, disk.z]) @ [1, 1j]
    covered = np.abs(position[section.quads].mean(axis=1)) < disk.radius * (1 - 1e-9)
    quads = section.quads[covered & off_wall[section.quads].all(axis=1)]
    # A cell that sticks out alone would have all four corners on the rim.
    quads = quads[~np.isin(quads, _outline(quads)).all(axis=1)]
    nodes = _outline(quads)
    nodes = nodes[np.argsort(np.angle(position[nodes]))]

    direction = position[nodes] / np.abs(position[nodes])
    for _ in range(_EVENING_PASSES):
        direction = np.roll(direction, 1) + 2 * direction + np.roll(direction, -1)
        direction /= np.abs(direction)
    rim = disk.radius * direction
    # Where the staircase turns inward one outer cell has three corners on the rim. The middle one
    # goes just inside the chord of the other two, which keeps that cell convex.
    inward = np.bincount(quads.ravel())[nodes] == 3
    before, after = np.roll(rim, 1), np.roll(rim, -1)
    rim = np.where(inward, (before + after) / 2 + 1j * _CONVEX_MARGIN * (after - before), rim)

    yielding = off_wall & (np.abs(np.abs(position) - disk.radius) < _YIELDING_CELLS * size)
    return Rim(nodes, np.column_stack([rim.real + disk.y, rim.imag + disk.z]), yielding)


def _outline(quads: np.ndarray) -> np.ndarray:
    edges, outer = quad_edges(quads)
    return np.unique(edges[outer])
