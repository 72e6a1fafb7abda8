import re

import numpy as np
import pytest
from foamlib import FoamFile

from tests.mesh.layouts import AWKWARD, ntnu, tunnel
from wakeflow.errors import RunError
from wakeflow.foam.dictionaries import read_field
from wakeflow.foam.meshing import build_mesh, convert_mesh, read_check
from wakeflow.mesh import estimate_cells
from wakeflow.mesh.gmsh_model import write_msh
from wakeflow.mesh.tunnel import mesh_tunnel


@pytest.fixture(scope="module")
def small():
    return mesh_tunnel(tunnel((0, 0, 1), cells=6))


@pytest.mark.parametrize("name", ["in line", "tangent inside", "triangle", "grazing the floor"])
def test_openfoam_accepts_the_mesh(name, foam, tmp_path):
    report = build_mesh(AWKWARD[name], tmp_path, foam)
    assert report.cells == estimate_cells(AWKWARD[name])
    assert 20 < report.max_non_orthogonality < 50
    assert 0 < report.max_skewness < 2.5
    assert f"hexahedra:     {report.cells}\n" in (tmp_path / "log.checkMesh").read_text()


def test_stored_cells_are_openfoams_own_even_where_faces_are_warped(foam, tmp_path):
    folder = tmp_path / "mesh"
    cells = build_mesh(ntnu(8, offset=0.4), folder, foam).cells
    functions = "(writeCellCentres writeCellVolumes)"
    foam.run(["postProcess", "-constant", "-funcs", functions], case=folder)
    stored = np.load(folder / "cells.npz")
    centres = read_field(folder / "constant/C", cells, 3)
    np.testing.assert_allclose(stored["centres"], centres, atol=1e-12, rtol=0)
    np.testing.assert_allclose(stored["volumes"], read_field(folder / "constant/V", cells), 1e-11)
    assert set(np.load(folder / "mesh_cut.npz")) == {"format", "cross", "side"}


@pytest.mark.parametrize("no_slip", [False, True])
def test_only_no_slip_patches_are_walls(no_slip, foam, tmp_path):
    build_mesh(ntnu(6, no_slip_walls=no_slip), tmp_path, foam)
    patches = FoamFile(tmp_path / "constant/polyMesh/boundary")[None]
    assert {name: patch["type"] for name, patch in patches} == {
        name: "wall" if no_slip and name not in ("inlet", "outlet") else "patch"
        for name in ("inlet", "outlet", "floor", "roof", "sides")
    }


def test_leftover_faces_are_refused(small, foam, tmp_path):
    patches = small.patches()
    patches["roof"] = patches["roof"][3:]
    write_msh(small.points, small.hexahedra(), patches, tmp_path / "tunnel.msh")
    with pytest.raises(RunError, match="3 boundary faces belong to no patch"):
        convert_mesh(tmp_path, foam, walls=())
    assert not (tmp_path / "constant/polyMesh").exists()


@pytest.mark.parametrize(
    ("transform", "message"),
    [
        ([[1, 0, 0], [2.5, 1, 0], [0, 0, 1]], "checkMesh refuses the mesh: Max skewness"),
        ([[1e4, 0, 0], [0, 1, 0], [0, 0, 1]], "checkMesh refuses the mesh: High aspect ratio"),
    ],
)
def test_a_poor_mesh_is_refused(transform, message, small, foam, tmp_path):
    write_msh(small.points @ transform, small.hexahedra(), small.patches(), tmp_path / "tunnel.msh")
    with pytest.raises(RunError, match=message):
        convert_mesh(tmp_path, foam, walls=())


def test_a_pass_from_checkmesh_is_not_enough(foam, tmp_path):
    build_mesh(ntnu(6), tmp_path, foam)
    log = tmp_path / "log.checkMesh"
    severe = re.sub(r"non-orthogonality Max: \S+", "non-orthogonality Max: 74.2", log.read_text())
    with pytest.raises(RunError, match="74° non-orthogonal"):
        read_check(severe, log)
    with pytest.raises(RunError, match="unchecked"):
        read_check(log.read_text().replace("Max skewness", ""), log)
