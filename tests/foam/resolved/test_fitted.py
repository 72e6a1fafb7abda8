"""The block round a blade: its shape, one section's lift and drag, and a small rotor in it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.foam.resolved.section import lift_and_drag
from tests.foam.resolved.small import study_in, write_study
from wakeflow.errors import InputError
from wakeflow.foam.meshing import read_check
from wakeflow.foam.resolved.fitting import convert_blocks
from wakeflow.foam.resolved.snappy import Sizing
from wakeflow.foam.resolved.spec import PRESETS
from wakeflow.mesh.airfoil_grid import layer_heights, o_grid, wall_points
from wakeflow.mesh.blade_block import BlockPlan, blade_blocks, outlines_at
from wakeflow.mesh.solids import shape_rotor
from wakeflow.rotor import load_rotor
from wakeflow.rotor.outline import naca_outline
from wakeflow.study import load_study, resolved
from wakeflow.study.blade_doubts import doubts_of_wake_cells

SMALL = ("resolved.preset=coarse", "mesh.cells_per_diameter=12", "solver.tolerance=0.004")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("fitted"))


def checked(blocks, case, foam):
    faces = {"all": np.vstack([blocks.wall, blocks.root, blocks.outside])}
    convert_blocks(blocks, faces, "zone", case, foam)
    return read_check(foam.run(["checkMesh"], case), case)


def test_rays_from_a_circle_are_its_radii():
    wall = np.exp(2j * np.pi * np.arange(40) / 40)
    heights = layer_heights(0.01, 2.0, 12)
    assert heights[[1, -1]] == pytest.approx([0.01, 2.0], rel=1e-3)
    assert o_grid(wall, heights) == pytest.approx(np.outer(1 + heights, wall), abs=1e-6)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 8), st.integers(3, 6), st.integers(6, 40), st.booleans())
def test_no_cell_round_any_section_is_folded(camber, crest, thickness, mirrored):
    outline = naca_outline(f"naca{camber}{crest}{thickness:02}") @ [1, -1j if mirrored else 1j]
    grid = o_grid(wall_points(outline, 30), layer_heights(0.003, 0.5, 13))
    outward, onward = np.diff(grid, axis=0), np.roll(grid, -1, axis=1) - grid
    for edges in (onward[:-1], onward[1:]):
        assert ((outward.conj() * edges).imag * (-1 if mirrored else 1) > 0).all()


@pytest.mark.parametrize("clockwise", [True, False])
def test_blocks_fill_their_envelope_but_for_the_blades(folder, clockwise):
    import pyvista as pv

    rotor = load_rotor(study_in(folder).rotors["broad"])
    plan = BlockPlan(0.04, 0.012, faces_a_side=30, layers=8, first_layer=0.005, span_cells=10)
    blocks = blade_blocks(shape_rotor(rotor, (1, 2, 3), clockwise=clockwise), plan)
    cells = pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: blocks.hexahedra}, blocks.points)
    volumes = cells.compute_cell_sizes().cell_data["Volume"]
    assert len(volumes) == 2 * plan.cells
    assert volumes.min() > 0
    assert blocks.envelope.watertight
    # A four-digit section's area is 0.685 of thickness times chord; the blunt edge adds a wedge.
    blades = 2 * (0.685 * 0.24 + 0.015 / 2) * 0.035**2 * 0.06
    assert blocks.envelope.volume - volumes.sum() == pytest.approx(blades, rel=0.03)


@pytest.mark.parametrize("section", ["naca0009", "naca4424", "naca6436"])
def test_check_mesh_accepts_the_finest_preset_s_cells_beyond_the_tip(
    folder, foam, tmp_path, section
):
    thick = study_in(folder, f"rotors.broad.sections={{naca4424: {section}}}").rotors["broad"]
    counts = PRESETS["thesis"].block
    plan = BlockPlan(0.08, 0.012, counts.faces_a_side, counts.layers, counts.first_layer, 4)
    blocks = blade_blocks(shape_rotor(load_rotor(thick), (0, 0, 0), clockwise=True), plan)
    assert checked(blocks, tmp_path, foam).max_non_orthogonality < 55


@pytest.mark.parametrize("clockwise", [True, False])
def test_thin_cells_on_a_twisted_blade_stay_the_right_way_out(foam, tmp_path, clockwise):
    blade = write_study(tmp_path) / "blade.csv"
    blade.write_text(blade.read_text().replace(",30,", ",60,"))
    rotor = load_rotor(study_in(tmp_path).rotors["broad"])
    plan = BlockPlan(0.04, 0.012, faces_a_side=15, layers=8, first_layer=0.002, span_cells=8)
    blocks = blade_blocks(shape_rotor(rotor, (0, 0, 0), clockwise=clockwise), plan)
    assert checked(blocks, tmp_path / "blocks", foam).cells == 2 * plan.cells


@pytest.mark.parametrize("preset", ["coarse", "medium", "thesis"])
@pytest.mark.parametrize("cells", [12, 24])
def test_the_octree_meets_a_block_with_faces_as_wide_as_its_own(repository, preset, cells):
    settings = (f"resolved.preset={preset}", f"mesh.cells_per_diameter={cells}")
    scene = resolved.setup_of(load_study(repository / "cases/uwm-resolved", settings).study).scene
    sizing, (machine,) = Sizing(scene, PRESETS[preset], cells), scene.machines
    plan, (mid_span,) = sizing.blocks[machine], outlines_at(machine.rotor, np.array([0.056]))
    rim = o_grid(wall_points(mid_span, plan.faces_a_side), layer_heights(1e-4, plan.depth, 6))[-1]
    width = np.abs(np.diff(rim)).mean()
    # An octree's sizes are a factor of two apart.
    assert 0.65 < sizing.background / 2 ** sizing.cavity_level(machine) / width < 1.5


@pytest.mark.parametrize(
    ("preset", "cells", "doubted"),
    [("tiny", 24, True), ("coarse", 18, True), ("coarse", 20, False), ("thesis", 12, False)],
)
def test_a_wake_of_under_ten_cells_a_diameter_is_doubted(folder, preset, cells, doubted):
    sizing = Sizing(resolved.setup_of(study_in(folder)).scene, PRESETS[preset], cells)
    assert len(list(doubts_of_wake_cells(sizing))) == doubted


def test_a_block_starts_outside_a_steep_root_and_crowded_blades_get_none(
    repository, public_data, folder
):
    phase_vi = load_study(repository / "cases/phase-vi").study
    assert resolved.mesh_identity(phase_vi)["blocks"]["rotor_1"]["start"] == pytest.approx(1.2321)
    assert "blocks" in resolved.mesh_identity(study_in(folder, *SMALL))
    for change in ("rotors.broad.blades=12", "resolved.blade_mesh=octree"):
        assert "blocks" not in resolved.mesh_identity(study_in(folder, *SMALL, change))
    with pytest.raises(InputError, match="first_layer"):
        study_in(folder, "resolved.first_layer=0.001")


def test_a_block_starts_where_a_round_root_has_become_an_airfoil(foam, tmp_path):
    (write_study(tmp_path) / "blade.csv").write_text(
        "r_m,chord_m,twist_deg,airfoil\n0.006,0.006,13,cylinder\n0.02,0.006,13,cylinder\n"
        "0.026,0.007,13,naca4424\n0.1,0.004,0,naca4424\n"
    )
    study = study_in(tmp_path, "resolved.preset=coarse", "rotors.broad.hub_diameter=0.01")
    sizing = Sizing(resolved.setup_of(study).scene, PRESETS["coarse"], 24)
    ((machine, plan),) = sizing.blocks.items()
    blocks = blade_blocks(machine.rotor, plan)
    assert checked(blocks, tmp_path / "blocks", foam).max_non_orthogonality < 55
    assert plan.start == pytest.approx(0.026)


def test_a_blade_that_ends_in_a_point_has_a_sound_block(foam, tmp_path):
    (write_study(tmp_path) / "blade.csv").write_text(
        "r_m,chord_m,twist_deg,airfoil\n0.02,0.02,20,naca4424\n0.08,0.012,5,naca4424\n"
        "0.1,0.0003,0,naca4424\n"
    )
    sizing = Sizing(resolved.setup_of(study_in(tmp_path)).scene, PRESETS["coarse"], 24)
    ((machine, plan),) = sizing.blocks.items()
    blocks = blade_blocks(machine.rotor, plan)
    assert checked(blocks, tmp_path / "blocks", foam).max_non_orthogonality < 60


def test_the_s809_has_its_measured_lift_and_drag(repository, public_data, foam, tmp_path):
    """Ohio State's polar has cl 0.79 and cd 0.0146 at 6.2°, with laminar flow that SST lacks."""
    rotor = load_rotor(load_study(repository / "cases/phase-vi").study.rotors["phase-vi"])
    outline = rotor.section(4.0)
    outline[:, 1] += np.sign(80 - np.arange(161)) * outline[:, 0] * 0.005 / 2
    measured_cl, measured_cd = rotor.coefficients(4.0, 6.2, 7.5e5)
    cl, cd = lift_and_drag(outline, PRESETS["medium"].block, 6.2, 1e6, tmp_path, foam)
    assert cl == pytest.approx(measured_cl, rel=0.03)
    assert measured_cd < cd < 1.45 * measured_cd


def test_a_fitted_rotor_balances_frozen_and_goes_on_sliding(folder, foam, tmp_path):
    turning = ("model.rotor=sliding", "resolved.revolutions=0.1")
    report = resolved.build_mesh(study_in(folder, *SMALL), tmp_path / "mesh", foam)
    assert report.fitted
    assert resolved.estimate(study_in(folder, *SMALL))[0] == pytest.approx(report.cells, rel=0.4)
    frozen = resolved.solve(study_in(folder, *SMALL), tmp_path / "mesh", tmp_path / "frozen", foam)
    assert frozen.status == "converged"
    assert not [note for note in frozen.notes if "BEM" in note or "cubes" in note]
    assert any("beyond 1.5 D the wake has 6 cells a diameter" in note for note in frozen.notes)
    sliding = resolved.solve(study_in(folder, *SMALL, *turning), tmp_path / "mesh", tmp_path, foam)
    assert sliding.turbines[0].thrust_n == pytest.approx(frozen.turbines[0].thrust_n, rel=0.1)
