import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy.spatial import KDTree

from tests.mesh.layouts import AWKWARD, layouts, ntnu, tunnel
from wakeflow.mesh import estimate_cells
from wakeflow.mesh.lattice import lattice_section
from wakeflow.mesh.ogrid import ogrid_section
from wakeflow.mesh.plan import LatticePlan, plan_section
from wakeflow.mesh.section import as_complex
from wakeflow.mesh.spacing import axial_nodes
from wakeflow.mesh.tunnel import mesh_tunnel

HEX_FACES = [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
TOWERS = ((0.15, 0, 0.11), (2.85, 0, 0.08))


def corners_at(mesh, disk):
    """The quads of the disk's plane, as complex numbers from its axis."""
    plane = mesh.planes[np.abs(mesh.planes[:, 0, 0] - disk.x).argmin()]
    assert abs(plane[0, 0] - disk.x) <= 0.1 * mesh.layout.cell_size(disk)
    return as_complex(plane[:, 1:] - [disk.y, disk.z])[mesh.section.quads]


def assert_convex(corners):
    sides = np.roll(corners, -1, axis=-1) - corners
    assert (np.roll(sides, -1, axis=-1) / sides).imag.min() > 0


def assert_conforms(mesh, disk):
    corners, h = corners_at(mesh, disk), mesh.layout.cell_size(disk)
    radii = np.abs(corners)
    inside = radii.max(axis=1) < disk.radius * (1 + 1e-9)
    # A lattice's rim has nodes just inside the circle; no cell may reach further across it.
    assert radii[~inside].min() > disk.radius - 0.1 * h - h**2 / disk.diameter
    area = (corners.conj() * np.roll(corners, -1, axis=1))[inside].imag.sum() / 2
    # An inscribed polygon of side s lacks s²/6R² of the circle's area.
    assert (
        0
        < 1 - area / (math.pi * disk.radius**2)
        < (1.4 * h / disk.radius) ** 2 / 6 + (0.08 * h / disk.radius)
    )


def assert_watertight(mesh):
    """Every face belongs to two cells, or to one cell and one patch."""
    faces = np.vstack([mesh.hexahedra()[:, HEX_FACES].reshape(-1, 4), *mesh.patches().values()])
    faces = np.sort(faces, axis=1)
    faces = faces[np.lexsort(faces.T)]
    assert (faces[::2] == faces[1::2]).all()
    assert (faces[2::2] != faces[:-2:2]).any(axis=1).all()


def assert_sound(layout):
    mesh = mesh_tunnel(layout)
    length = layout.upstream + layout.downstream
    _, volumes = mesh.centres_and_volumes()
    assert len(volumes) == len(mesh.hexahedra()) == estimate_cells(layout)
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(layout.width * layout.height * length, rel=1e-10)
    assert_watertight(mesh)
    assert_convex(as_complex(mesh.planes[..., 1:])[:, mesh.section.quads])
    for disk in layout.disks:
        assert_conforms(mesh, disk)

    cross, level, upright = (
        layout.width * layout.height,
        layout.width * length,
        layout.height * length,
    )
    expected = {
        "inlet": [-cross, 0, 0],
        "outlet": [cross, 0, 0],
        "floor": [0, 0, -level],
        "roof": [0, 0, level],
    }
    for name, faces in mesh.patches().items():
        a, b, c, d = mesh.points[faces.T]
        normals = np.cross(c - a, d - b) / 2
        if name == "sides":
            assert normals[:, 1] @ np.sign(a[:, 1]) == pytest.approx(2 * upright)
        else:
            assert normals.sum(axis=0) == pytest.approx(expected[name], abs=1e-9 * level)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_layouts_fill_the_tunnel_and_conform_to_every_disk(name):
    assert_sound(AWKWARD[name])


@given(layouts())
def test_random_layouts_fill_the_tunnel_and_conform_to_every_disk(layout):
    assert_sound(layout)


@pytest.mark.parametrize("name", ["in line", "side by side", "staggered", "triangle", "atmosphere"])
@pytest.mark.parametrize("cells", [10, 13])
def test_a_symmetric_layout_has_a_symmetric_mesh(name, cells):
    points = mesh_tunnel(replace(AWKWARD[name], cells_per_diameter=cells)).points
    assert KDTree(points).query(points * [1, -1, 1])[0].max() < 1e-9


def test_the_ntnu_mesh_keeps_to_its_budget_and_sizes():
    layout = ntnu(towers=TOWERS)
    mesh = mesh_tunnel(layout)
    assert mesh.cells < 175_000
    x = mesh.planes[:, 0, 0]
    steps, middles = np.diff(x), (x[1:] + x[:-1]) / 2
    assert np.abs(np.diff(np.log(steps))).max() < math.log(1.16)
    for disk, (tower, *_) in zip(layout.disks, TOWERS, strict=True):
        h, corners = layout.cell_size(disk), corners_at(mesh, disk)
        assert steps[np.abs(middles - disk.x) < 0.1 * disk.diameter].max() < 0.52 * h
        assert steps[np.abs(middles - tower).argmin()] < 1.05 * h
        assert steps[middles > disk.x].max() < 3.5 * h

        radii, sides = np.abs(corners), np.abs(np.roll(corners, 1, axis=1) - corners)
        on_rim = np.isclose(radii, disk.radius)
        assert sides[on_rim & np.roll(on_rim, 1, axis=1)].max() < 1.3 * h
        assert sides[radii.max(axis=1) < 0.3 * disk.radius].max() < h
        shear = np.abs(radii.mean(axis=1) / disk.radius - 1) < 0.15
        depths = np.ptp(radii[shear], axis=1)
        assert depths.mean() < 0.8 * h
        assert depths.max() < h
        below = (np.abs(corners.real.mean(axis=1)) < h) & (corners.imag.max(axis=1) < 0)
        assert np.ptp(corners[below].real, axis=1).max() < 2 * h


@pytest.mark.parametrize("offset", [0, 0.4])
def test_doubling_the_resolution_halves_every_spacing(offset):
    coarse, fine = (axial_nodes(ntnu(cells, offset)) for cells in (24, 48))
    ratio = np.interp(fine[1:], coarse[1:], np.diff(coarse)) / np.diff(fine)
    assert ratio == pytest.approx(2, rel=0.12)
    counts = [estimate_cells(ntnu(cells, offset)) for cells in (12, 24, 48, 96)]
    assert np.cbrt(np.divide(counts[1:], counts[:-1])) == pytest.approx(2, rel=0.06)


def test_a_wide_domain_is_cheap_and_grows_smoothly():
    narrow, wide = (tunnel((0, 0, 1.1), cells=24, width=size, height=size) for size in (3, 20))
    assert estimate_cells(wide) < 2 * estimate_cells(narrow)
    y = plan_section(wide).y
    assert np.abs(np.diff(np.log(np.diff(y[y > 0.8])))).max() < math.log(1.21)


@pytest.mark.parametrize("offset", [0, 0.4])
@pytest.mark.parametrize("cells", [8, 16, 24])
def test_a_no_slip_wall_has_an_even_first_layer(offset, cells):
    layout = ntnu(cells, offset, no_slip_walls=True)
    mesh = mesh_tunnel(layout)
    corners = mesh.planes[0, mesh.section.quads]
    for axis, wall in ((1, -1.355), (1, 1.355), (2, 0), (2, 1.8)):
        distance = np.abs(corners[..., axis] - wall)
        first = distance[distance.min(axis=1) < 1e-9].max(axis=1)
        assert first == pytest.approx(first[0])
        assert first[0] < 1.15 * layout.finest_cell_size


@pytest.mark.parametrize("offset", [0, 0.4])
def test_the_section_is_sound_at_the_finest_resolution(offset):
    layout = ntnu(200, offset)
    plan = plan_section(layout)
    section, fits = (lattice_section if isinstance(plan, LatticePlan) else ogrid_section)(
        layout, plan
    )
    assert len(section.quads) == plan.cells
    assert_convex(as_complex(section.fitted([fits[1]]))[section.quads])


@pytest.mark.parametrize("name", ["half overlap", "tiny offset", "staggered"])
def test_cells_are_prisms_where_the_rotor_acts(name):
    mesh = mesh_tunnel(AWKWARD[name])
    assert np.ptp(mesh.planes[..., 0], axis=1).max() == 0
    assert np.ptp(mesh.planes[..., 1:], axis=0).max() > 0
    for disk in mesh.layout.disks:
        near = mesh.planes[np.abs(mesh.planes[:, 0, 0] - disk.x) < 0.19 * disk.diameter]
        assert np.ptp(near[..., 1:], axis=0).max() < 1e-12


def test_threads_can_mesh_at_the_same_time():
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(mesh_tunnel, [ntnu(8)] * 8)
    assert all(np.array_equal(first.planes, other.planes) for other in others)


def test_the_cuts_span_the_tunnel():
    cross, side = mesh_tunnel(ntnu(8, offset=0.4)).cuts()
    for segments, low, high in ((cross, [-1.355, 0], [1.355, 1.8]), (side, [-3, 0], [7, 1.8])):
        assert segments.shape[1:] == (2, 2)
        assert segments.min(axis=(0, 1)) == pytest.approx(low)
        assert segments.max(axis=(0, 1)) == pytest.approx(high)
