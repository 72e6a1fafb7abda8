"""A block of hexahedra fitted round each blade: O-grids stacked along the span, past the tip."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wakeflow.mesh.airfoil_grid import (
    Array,
    Points,
    distances_along,
    layer_heights,
    o_grid,
    wall_points,
)
from wakeflow.mesh.solids import RotorShape, Surface
from wakeflow.mesh.spacing import Zone, graded_interval

Indices = NDArray[np.intp]

# Lengths of the cells at the two ends, over those at mid-span.
_ROOT_LENGTH, _TIP_LENGTH = 0.5, 0.2
# Sideways per metre of span. Where a blade closes faster, as at a rounded tip, it is left blunter.
_STEEPEST = 1.2
# In mean chords. Round a tip that tapers to a point, the cells would be needles.
_LEAST_CHORD = 0.33


@dataclass(frozen=True)
class BlockPlan:
    """A block from `start` metres off the axis, reaching `depth` metres out from the blade."""

    start: float
    depth: float
    faces_a_side: int
    layers: int
    first_layer: float
    """Over the local chord."""
    span_cells: int

    @property
    def tip_cells(self) -> int:
        return max(2, round(self.span_cells / 7))

    @property
    def cells(self) -> int:
        ring = (2 * self.faces_a_side + 2) * self.layers
        return ring * self.span_cells + (ring + 2 * self.faces_a_side - 2) * self.tip_cells


@dataclass(frozen=True, eq=False)
class BladeBlocks:
    """The blocks of all of a rotor's blades. Faces are rows of four indices into `points`."""

    points: Array
    hexahedra: Indices
    wall: Indices
    root: Indices
    """The flat end towards the hub, round the section there."""
    outside: Indices
    """The mantle, and the flat end beyond the tip."""
    envelope: Surface
    """The closed surface round the blocks, which crosses the blades at their roots."""
    root_sections: Surface


def blade_blocks(rotor: RotorShape, plan: BlockPlan) -> BladeBlocks:
    spans = _spans(rotor, plan)
    grids = [_grid(wall, plan) for wall in _walls(rotor, spans[: plan.span_cells + 1], plan)]
    grids += grids[-1:] * plan.tip_cells
    planes = np.array([np.append(grid, _camber_line(grid[0])) for grid in grids])
    upright = np.stack(np.broadcast_arrays(planes.real, planes.imag, spans[:, None]), axis=-1)

    ring = np.arange(grids[0].size).reshape(grids[0].shape)
    around, within = _ring_quads(ring), _section_quads(ring[0], ring.size)
    if _area(planes[0][around[0]]) < 0:
        around, within = around[:, ::-1], within[:, ::-1]
    plane, tip, end = planes.shape[1], plan.span_cells, len(spans) - 1
    both = np.vstack([around, within])

    def swept(bottom: Indices, top: Indices, first: int, last: int) -> Indices:
        shifts = plane * np.arange(first, last)[:, None, None]
        return np.concatenate(np.hstack([bottom, top + plane]) + shifts)

    def band(loop: Indices, last: int) -> Indices:
        edges = np.column_stack([loop, np.roll(loop, -1)])
        return swept(edges, edges[:, ::-1], 0, last)

    def on_all_blades(rows: Indices) -> Indices:
        return np.concatenate([rows + blade * planes.size for blade in range(rotor.blades)])

    def surface(quads: Indices) -> Surface:
        return Surface(points, on_all_blades(quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)))

    points = _turned(upright.reshape(-1, 3), rotor)
    rim = ring[-1] if _area(planes[0][ring[-1]]) > 0 else ring[-1, ::-1]
    outside = np.vstack([band(rim, end), both + end * plane])
    hexahedra = np.vstack([swept(around, around, 0, tip), swept(both, both, tip, end)])
    return BladeBlocks(
        points=points,
        hexahedra=on_all_blades(hexahedra),
        wall=on_all_blades(np.vstack([band(ring[0], tip), within + tip * plane])),
        root=on_all_blades(around),
        outside=on_all_blades(outside),
        envelope=surface(np.vstack([outside, both[:, ::-1]])),
        root_sections=surface(within),
    )


def outlines_at(rotor: RotorShape, spans: Array) -> Points:
    """The upright blade's outlines as x + iy, one for each distance from the axis."""
    stations, outlines = rotor.sections[:, 0, 2], rotor.sections[..., :2] @ [1, 1j]
    return np.array([np.interp(spans, stations, track) for track in outlines.T]).T


def _spans(rotor: RotorShape, plan: BlockPlan) -> Array:
    start, tip = plan.start, rotor.radius
    middle = 1.3 * (tip - start) / plan.span_cells
    slope = 8 / plan.span_cells
    zones = [
        Zone(start, tip, middle, 0.0),
        Zone(start, start, _ROOT_LENGTH * middle, slope),
        Zone(tip, tip, _TIP_LENGTH * middle, slope),
    ]
    on_blade = graded_interval(start, tip, zones, plan.span_cells)
    beyond = layer_heights(tip - on_blade[-2], plan.depth, plan.tip_cells)
    return np.concatenate([on_blade, tip + beyond[1:]])


def _walls(rotor: RotorShape, spans: Array, plan: BlockPlan) -> list[Points]:
    first, *rest = (wall_points(each, plan.faces_a_side) for each in outlines_at(rotor, spans))
    walls = [first]
    for wall, step in zip(rest, np.diff(spans), strict=True):
        middle = wall.mean()
        widening = max(0.0, _LEAST_CHORD * rotor.mean_chord / _chord(wall) - 1)
        change, most = wall + widening * (wall - middle) - walls[-1], _STEEPEST * step
        walls.append(walls[-1] + change * most / max(np.abs(change).max(), most))
    return walls


def _grid(wall: Points, plan: BlockPlan) -> Points:
    return o_grid(wall, layer_heights(plan.first_layer * _chord(wall), plan.depth, plan.layers))


def _chord(wall: Points) -> float:
    return float(abs(wall[len(wall) // 2 - 1] - wall[-1]))


def _camber_line(wall: Points) -> Points:
    """Points inside the section, for the two rows of cells that fill it beyond the tip.

    Near the nose the rows lean aft at 45°. Straight across, they would graze the outline there.
    """
    nose = len(wall) // 2 - 1
    one, other = wall[nose::-1], wall[nose:-1]
    middle = (one + other) / 2
    along = distances_along(middle)
    aft = np.abs(one - other) / 2 * (1 - along / along[-1]) ** 8
    return np.interp((along + aft)[2:-1], along, middle)[::-1]


def _ring_quads(ring: Indices) -> Indices:
    onward = np.roll(ring, -1, axis=1)
    return np.stack([ring[:-1], ring[1:], onward[1:], onward[:-1]], axis=-1).reshape(-1, 4)


def _section_quads(wall: Indices, first_free: int) -> Indices:
    nose = len(wall) // 2 - 1
    camber = np.concatenate([wall[-1:], first_free + np.arange(nose - 2), wall[nose : nose + 1]])
    rows = np.array([wall[:nose], camber, wall[-2:nose:-1]])
    corners = [rows[:-1, :-1], rows[:-1, 1:], rows[1:, 1:], rows[1:, :-1]]
    return np.stack(corners, axis=-1).reshape(-1, 4)


def _area(loop: Points) -> float:
    return float((loop.conj() * np.roll(loop, -1)).imag.sum() / 2)


def _turned(upright: Array, rotor: RotorShape) -> Array:
    turns = np.exp(2j * np.pi * np.arange(rotor.blades) / rotor.blades)
    across = np.outer(turns, upright[:, 1] + 1j * upright[:, 2]).ravel()
    along = np.tile(upright[:, 0], rotor.blades)
    return np.column_stack([along, across.real, across.imag]) + rotor.centre
