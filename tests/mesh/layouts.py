"""Named layouts, and a strategy for random ones."""

import math

from hypothesis import reject
from hypothesis import strategies as st

from wakeflow.errors import InputError
from wakeflow.mesh import Disk, TunnelLayout


def ntnu(cells=24, offset=0.0, **options):
    disks = (Disk(0, -offset / 2, 0.817, 0.472), Disk(2.682, offset / 2, 0.817, 0.447))
    return TunnelLayout(2.71, 1.8, 3, 7, disks, cells, **options)


def tunnel(*disks, cells=10, width=5, height=3, **options):
    """Disks are (x, y, z), of diameter 1 unless a radius follows."""
    disks = tuple(Disk(*(*disk, 0.5)[:4]) for disk in disks)
    return TunnelLayout(width, height, 1, 4, disks, cells, **options)


AWKWARD = {
    "in line": ntnu(10),
    "half overlap": ntnu(10, offset=0.4),
    "tiny offset": tunnel((0, 0, 1), (2, 1e-4, 1.02)),
    "nearly equal radii": tunnel((0, 0, 1), (2, 0, 1, 0.4999)),
    "coaxial pair": tunnel((0, 0, 1), (0.1, 0, 1, 0.3)),
    "tangent outside": tunnel((0, -0.5, 1), (2, 0.5, 1)),
    "tangent inside": tunnel((0, 0, 1), (2, 0.1, 1, 0.4)),
    "side by side": tunnel((0, -0.7, 1), (0, 0.7, 1)),
    "almost abreast": tunnel((0, -1, 1), (0.02, 1, 1)),
    "triangle": tunnel((0, -0.6, 0.8), (0, 0.6, 0.8), (0, 0, 1.8)),
    "staggered": tunnel((0, -0.75, 1), (0, 0.75, 1), (2.5, 0, 1)),
    "grazing the floor": tunnel((0, 0, 0.506), no_slip_walls=True),
    "atmosphere": tunnel((0, 0, 1.1), width=20, height=20, no_slip_walls=True),
}


@st.composite
def layouts(draw):
    def number(low, high):
        return draw(st.floats(low, high))

    scale = draw(st.sampled_from([0.2, 1, 126]))
    disks = [(0.0, 0.0, number(0.51, 1.5), 0.5)]
    for _ in range(draw(st.integers(0, 2))):
        radius = draw(st.sampled_from([0.5, number(0.3, 0.5)]))
        offsets = [0, number(0, 0.1), 0.5 - radius, 0.5 + radius, number(0, 2.5)]
        offset, angle = draw(st.sampled_from(offsets)), number(0, math.pi)
        x = draw(st.sampled_from([number(0.3, 3), number(0, 0.3)]))
        disks.append((x, offset * math.cos(angle), disks[0][2] + offset * math.sin(angle), radius))
    width = 2 * (max(abs(y) + radius for _, y, _, radius in disks) + 2.01 - number(0, 2))
    height = max(z + radius for *_, z, radius in disks) + 2.01 - number(0, 2)
    try:
        return TunnelLayout(
            *(scale * length for length in (width, height, 0.5, 3.5)),
            disks=tuple(Disk(*(scale * length for length in disk)) for disk in disks),
            cells_per_diameter=number(6, 13),
            no_slip_walls=draw(st.booleans()),
        )
    except InputError:
        reject()
