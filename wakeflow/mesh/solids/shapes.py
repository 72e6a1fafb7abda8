"""What each solid is, in metres and in the tunnel's frame. No CAD kernel is needed here."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wakeflow.errors import InputError
from wakeflow.rotor import Rotor

Array = NDArray[np.float64]
Point = tuple[float, float, float]

# A ruled surface between two twisted sections is narrower than the blade, by 0.03 % at 3°.
_MOST_TWIST_BETWEEN_SECTIONS_DEG = 3.0
_ROOT_DEPTH = 0.5  # how far the blade reaches into the hub, over the hub's radius


@dataclass(frozen=True, eq=False)
class RotorShape:
    """Blades on a round-nosed hub. The first blade points up."""

    centre: Point
    radius: float
    blades: int
    sense: int
    """The sign of the rotation about +x that the blades are shaped for."""
    sections: Array
    """(station, point, xyz) of the first blade, from `centre`; open at the trailing edge."""
    hub_radius: float
    hub_front: float
    """Where the nose joins the hub's cylinder, as x from `centre`; the nose is a half sphere."""
    hub_back: float
    mean_chord: float

    @property
    def blade_back(self) -> float:
        """How far the blades reach downstream of `centre`."""
        return float(self.sections[..., 0].max())

    @property
    def swept_radius(self) -> float:
        """The tip is flat, so its corners sweep a slightly larger circle than `radius`."""
        return float(np.hypot(self.sections[..., 1], self.sections[..., 2]).max())


@dataclass(frozen=True)
class Nacelle:
    """A cylinder along x, from `nose`. A rounded nose is a half sphere within `length`."""

    nose: Point
    diameter: float
    length: float
    rounded: bool


@dataclass(frozen=True)
class Column:
    """An upright cylinder or cone: a tower or the traverse's arm."""

    x: float
    y: float
    bottom: float
    top: float
    diameter: float
    top_diameter: float


Solid = RotorShape | Nacelle | Column


def shape_rotor(
    rotor: Rotor,
    centre: Point,
    *,
    pitch_deg: float = 0.0,
    clockwise: bool = True,
    trailing_edge: float = 0.02,
) -> RotorShape:
    """Stack the rotor's sections. `clockwise` is as seen from upstream.

    `trailing_edge` is its least thickness over the chord.
    """
    if rotor.hub_radius <= 0:
        raise InputError("blades need a hub to join them: give the rotor a `hub_diameter`")
    radii = _section_radii(rotor)
    sections = np.array([_section(rotor, r, pitch_deg, trailing_edge) for r in radii])
    # The root section is carried straight on into the hub, whatever gap the table leaves.
    buried = sections[0].copy()
    buried[:, 2] = (1 - _ROOT_DEPTH) * rotor.hub_radius
    sections = np.concatenate([[buried], sections])
    if not clockwise:
        sections[..., 1] *= -1
    root_x = sections[:2, :, 0]
    margin = 0.1 * rotor.hub_radius
    return RotorShape(
        centre=centre,
        radius=rotor.radius,
        blades=rotor.blades,
        sense=1 if clockwise else -1,
        sections=sections,
        hub_radius=rotor.hub_radius,
        hub_front=float(root_x.min()) - margin,
        hub_back=float(root_x.max()) + margin,
        mean_chord=float(rotor.chord(np.linspace(radii[0], radii[-1], 100)).mean()),
    )


def fit_nacelle(
    rotor: RotorShape, diameter: float, nose: float, tail: float
) -> tuple[RotorShape, Nacelle | None]:
    """Join a rotor to a nacelle that spans `nose` to `tail`, as x from the rotor's centre.

    Where the blades would grow out of the nacelle, that part of it turns with them as their hub.
    """
    radius = diameter / 2
    overlap = 0.05 * rotor.hub_radius  # solids that only touched would leak into the mesh
    if nose < 0 and radius >= rotor.hub_radius:
        rotor = replace(rotor, hub_radius=radius, hub_front=min(rotor.hub_front, nose + radius))
    if nose >= rotor.hub_front - rotor.hub_radius or radius >= rotor.hub_radius:
        nose = max(nose, rotor.hub_back - overlap)
        rotor = replace(rotor, hub_back=nose + overlap)
    if tail <= rotor.hub_back:
        return rotor, None
    x, y, z = rotor.centre
    return rotor, Nacelle((x + nose, y, z), diameter, tail - nose, rounded=nose < rotor.hub_front)


def _section_radii(rotor: Rotor) -> Array:
    # A section that lay on the hub's surface would only touch it, which defeats the union.
    root = max(rotor.root_radius, 0.9 * rotor.hub_radius)
    if abs(root / rotor.hub_radius - 1) < 0.02:
        root = 1.02 * rotor.hub_radius
    gap = 1e-3 * rotor.radius
    stations = rotor.station_radius
    inner = stations[(stations > root + gap) & (stations < rotor.radius - gap)]
    radii = [root]
    for start, end in pairwise([root, *inner, rotor.radius]):
        turn = abs(float(rotor.twist_deg(end) - rotor.twist_deg(start)))
        pieces = max(1, int(np.ceil(turn / _MOST_TWIST_BETWEEN_SECTIONS_DEG)))
        radii.extend(np.linspace(start, end, pieces + 1)[1:])
    return np.array(radii)


def _section(rotor: Rotor, r: float, pitch_deg: float, trailing_edge: float) -> Array:
    """One section of an upright blade that turns clockwise, and so moves towards -y."""
    outline = _blunt(rotor.section(r), trailing_edge)
    # Airfoils are stacked on their quarter chord, a round root on its centre.
    axis = np.interp(np.ptp(outline[:, 1]), [0.4, 1.0], [0.25, 0.5])
    # A table may end in a point, which no mesher or printer can make.
    chord = max(float(rotor.chord(r)), 0.02 * float(rotor.station_chord.max()))
    along, across = chord * (outline[:, 0] - axis), chord * outline[:, 1]
    angle = np.radians(float(rotor.twist_deg(r)) + pitch_deg)
    x = along * np.sin(angle) + across * np.cos(angle)
    y = along * np.cos(angle) - across * np.sin(angle)
    return np.column_stack([x, y, np.full_like(x, r)])


def _blunt(outline: Array, least: float) -> Array:
    """Open the trailing edge by a wedge of thickness that grows from the leading edge."""
    missing = max(0.0, least - (outline[0, 1] - outline[-1, 1]))
    side = np.sign(len(outline) // 2 - np.arange(len(outline)))
    return outline + np.outer(side * outline[:, 0] * missing / 2, [0, 1])
