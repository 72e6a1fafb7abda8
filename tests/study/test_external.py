"""Others' CFD, checked against fields whose values are known in closed form."""

import gzip
import pickle
import shutil
import subprocess

import numpy as np
import pytest
import pyvista as pv

from tests.study.example import write_plain
from wakeflow.errors import InputError
from wakeflow.files import checksum, read_csv
from wakeflow.foam import find_openfoam, sample
from wakeflow.foam.dictionaries import read_field, write_dictionary, write_field
from wakeflow.foam.meshing import write_meshing_controls
from wakeflow.study import load_study
from wakeflow.study.checks import check_plan

GRADIENT = np.array([[0.3, 0.5, -0.2], [1.1, -0.1, 0.4], [0.7, 0.9, -0.2]])  # du_j/dx_i
STRESSES = {"uu": 6.0, "uv": -1.0, "uw": 2.0, "vv": 5.0, "vw": -3.0, "ww": 4.0}  # OpenFOAM's order
VTK_ORDER = ["uu", "vv", "ww", "uv", "vw", "uw"]
K, NUT = 1.5, 0.2
CELLS = 12
POINTS = np.random.default_rng(0).uniform([0.6, -0.7, 0.3], [3.4, 0.7, 1.7], (40, 3))


def velocity(points):
    return np.array([8.0, 0, 0]) + points @ GRADIENT


def stresses(points, names=STRESSES):
    return np.outer(1 + points[:, 0], [STRESSES[name] for name in names])


def boussinesq():
    tensor = 2 / 3 * K * np.eye(3) - NUT * (GRADIENT + GRADIENT.T)
    return [tensor["uvw".index(a), "uvw".index(b)] for a, b in STRESSES]


def assert_exact(table, expected_stresses, points=POINTS):
    np.testing.assert_allclose(table[[*"uvw"]], velocity(points), atol=1e-4)
    expected = np.broadcast_to(expected_stresses, (len(points), 6))
    np.testing.assert_allclose(table[list(STRESSES)], expected, atol=1e-4)
    np.testing.assert_allclose(table["k"], expected[:, [0, 3, 5]].sum(axis=1) / 2, atol=1e-4)


@pytest.fixture(scope="module")
def foam():
    return find_openfoam()


@pytest.fixture(scope="module")
def made(tmp_path_factory, foam):
    """A blockMesh case whose time 20 holds the known fields, and time 3 others."""
    case = tmp_path_factory.mktemp("made")
    write_meshing_controls(case)
    corners = [[x, y, z] for z in (0, 2) for x, y in ((0, -1), (4, -1), (4, 1), (0, 1))]
    block = ["hex", list(range(8)), [CELLS] * 3, "simpleGrading", [1, 1, 1]]
    patch = {"name": "box", "type": "patch"}
    blocks = {"vertices": corners, "blocks": block, "defaultPatch": patch, "boundary": []}
    write_dictionary(case / "system/blockMeshDict", blocks)
    foam.run(["blockMesh"], case)
    z, y, x = np.meshgrid(*[(np.arange(CELLS) + 0.5) / CELLS] * 3, indexing="ij")
    centres = np.column_stack([4 * x.ravel(), 2 * y.ravel() - 1, 2 * z.ravel()])
    boundary = {"box": {"type": "zeroGradient"}}
    for time, factor in (("3", 0.5), ("20", 1.0)):
        fields = {"U": (velocity(centres), 3), "R": (stresses(centres), 6)}
        for name, (values, width) in {**fields, "k": (K, 1), "nut": (NUT, 1)}.items():
            write_field(case / time / name, [0, 2, -2], factor * values, boundary, components=width)
    return case


@pytest.fixture
def case(made, tmp_path):
    return shutil.copytree(made, tmp_path / "their case")


def decompose(case, foam, *options):
    split = {"numberOfSubdomains": 2, "method": "simple", "coeffs": {"n": [1, 2, 1]}}
    write_dictionary(case / "system/decomposeParDict", split)
    # OpenFOAM refuses a path with a space in it.
    command = ["env", "PWD=/proc/self/cwd", "decomposePar", "-latestTime", *options]
    subprocess.run(command, cwd=case, env=foam.environment, check=True, capture_output=True)
    shutil.rmtree(case / "20")


def test_a_case_gives_its_last_velocity_and_stresses_in_our_order(case):
    assert read_field(case / "20/R", CELLS**3, 6)[0, 1] < 0  # xy is OpenFOAM's second
    table = sample(case, POINTS)
    assert_exact(table, stresses(POINTS))
    curl = (GRADIENT - GRADIENT.T)[[1, 2, 0], [2, 0, 1]]
    np.testing.assert_allclose(table["vorticity"], np.linalg.norm(curl), rtol=1e-4)


def test_without_solved_stresses_they_follow_from_the_eddy_viscosity(case):
    (case / "20/R").unlink()
    assert_exact(sample(case, POINTS), boussinesq())


def test_points_outside_are_empty_and_points_on_a_wall_are_not(case):
    table = sample(case, [(4.01, 0, 1), (2, 1, 1), (2, 0, 0)])
    assert table.iloc[0].isna().all() and table.iloc[1:].notna().all(axis=None)


def test_a_decomposed_case_is_read_where_its_results_are_the_later(case, foam):
    decompose(case, foam)
    on_the_cut = np.vstack([POINTS, [(2.1, 0, 1.1), (2.1, 0.01, 1.1)]])
    assert_exact(sample(case, on_the_cut), stresses(on_the_cut), on_the_cut)
    for field in case.glob("processor*/20/R"):
        field.unlink()
    assert_exact(sample(case, on_the_cut), boussinesq(), on_the_cut)


def test_collated_results_are_never_passed_over_for_older_ones(case, foam):
    decompose(case, foam, "-fileHandler", "collated")
    with pytest.raises(InputError, match="reconstructPar"):
        sample(case, POINTS)


def test_compressed_fields_and_times_with_exponents_are_read(case):
    shutil.rmtree(case / "3")
    time = (case / "20").rename(case / "2e-05")
    (time / "R.gz").write_bytes(gzip.compress((time / "R").read_bytes()))
    (time / "R").unlink()
    assert_exact(sample(case, POINTS), stresses(POINTS))


@pytest.mark.parametrize("name", ["U", "R"])
def test_a_cut_off_field_is_an_error(case, name):
    path = case / "20" / name
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match=f"{name} cannot be read"):
        sample(case, POINTS)


@pytest.mark.parametrize(("options", "pattern"), [([], "*.vtm"), (["-legacy"], "*.vtk")])
def test_foamtovtk_files_give_the_same_as_their_case(made, tmp_path, foam, options, pattern):
    case = shutil.copytree(made, tmp_path / "case")
    foam.run(["foamToVTK", "-latestTime", *options], case)
    (path,) = (case / "VTK").glob(pattern)
    assert_exact(sample(path, POINTS), stresses(POINTS))


def box(x=0.0, cells=(8, 8, 8)):
    return pv.ImageData(dimensions=np.add(cells, 1), spacing=(0.5, 0.25, 0.25), origin=(x, -1, 0))


def filled(grid):
    grid["U"], grid["R"] = velocity(grid.points), stresses(grid.points, VTK_ORDER)
    return grid


def test_vtk_cell_values_and_full_tensors_are_read(tmp_path):
    grid = box().cast_to_unstructured_grid()
    centres = grid.cell_centers().points
    full = ["uu", "uv", "uw", "uv", "vv", "vw", "uw", "vw", "ww"]
    grid.cell_data["Velocity"], grid.cell_data["R"] = velocity(centres), stresses(centres, full)
    grid.save(tmp_path / "flow.vtu")
    assert_exact(sample(tmp_path / "flow.vtu", POINTS), stresses(POINTS))


def test_every_block_of_a_vtk_file_counts(tmp_path):
    halves = [filled(box(0, (5, 8, 8))), filled(box(2.5, (3, 8, 8)))]
    pv.MultiBlock([*halves, pv.Plane()]).save(tmp_path / "flow.vtm")
    assert_exact(sample(tmp_path / "flow.vtm", POINTS), stresses(POINTS))


def test_a_slice_gives_what_it_holds_and_invents_no_stresses(tmp_path):
    grid = box()
    grid["U"], grid["k"], grid["nut"] = velocity(grid.points), *np.full((2, grid.n_points), K)
    grid.slice("z", origin=(0, 0, 0.817)).save(tmp_path / "hub.vtp")
    points = np.column_stack([POINTS[:, :2], np.full(len(POINTS), 0.817)])
    table = sample(tmp_path / "hub.vtp", points)
    np.testing.assert_allclose(table["u"], velocity(points)[:, 0], atol=1e-4)
    np.testing.assert_allclose(table["k"], K)
    assert table[list(STRESSES)].isna().all(axis=None)


def test_an_unsteady_flow_gives_its_means_and_adds_resolved_to_modelled_stress(tmp_path):
    grid = filled(box())
    grid["UMean"], grid["UPrime2Mean"] = grid["U"].copy(), grid.point_data.pop("R")
    grid["U"] *= 2
    for name, value in {"kMean": K, "nutMean": NUT, "k": 9.0, "nut": 9.0}.items():
        grid[name] = np.full(grid.n_points, value)
    grid.save(tmp_path / "flow.vti")
    assert_exact(sample(tmp_path / "flow.vti", POINTS), stresses(POINTS) + boussinesq())


def test_a_curved_profile_is_sampled_to_second_order(tmp_path):
    errors = []
    for cells in (16, 32):
        grid = pv.ImageData(dimensions=(5, cells + 1, 5), spacing=(1, 2 / cells, 0.5))
        grid.origin = (0, -1, 0)
        grid.cell_data["U"] = np.outer(np.cos(3 * grid.cell_centers().points[:, 1]), [1, 0, 0])
        grid.save(tmp_path / "flow.vti")
        errors.append(1 - sample(tmp_path / "flow.vti", [(2, 0, 1)])["u"][0])
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
def test_a_cut_off_vtk_file_is_an_error(tmp_path, suffix, binary):
    path = tmp_path / f"flow{suffix}"
    filled(box()).cast_to_unstructured_grid().save(path, binary=binary)
    whole = path.read_bytes()
    for share in (0.0, 0.3, 0.6, 0.95):
        path.write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(InputError, match=path.name):
            sample(path, POINTS)


def test_what_holds_no_flow_is_refused_before_any_job(case, tmp_path):
    (tmp_path / "flow.pkl").write_bytes(pickle.dumps(filled(box())))
    for time in ("3", "20"):
        shutil.rmtree(case / time)
    faults = {"flow.pkl": "nor a VTK file", ".": "no system/controlDict", case.name: "no results"}
    for source, expected in faults.items():
        path = write_plain(tmp_path, external=[{"name": "theirs", "source": source}])
        with pytest.raises(InputError, match=f"external.0: .*{expected}"):
            check_plan(load_study(path))


def test_a_study_of_others_flows_alone_scores_them_and_leaves_them_alone(case, tmp_path, cli):
    def state():
        files = sorted(case.rglob("*"))
        return [(p, p.stat().st_mtime_ns, p.is_file() and checksum(p)) for p in (case, *files)]

    (case / "case.foam").touch()
    shifted = filled(box())
    shifted.origin = (10, -1, -1)
    shifted.save(tmp_path / "flow.vti")
    ys = np.array([-0.5, 0.1, 0.6])
    exact = velocity(np.column_stack([[2] * 3, ys, [1] * 3]))[:, 0]
    rows = "".join(f"{y},{u + 0.5}\n" for y, u in zip(ys, exact, strict=True))
    (tmp_path / "measured.csv").write_text(f"y_m,u\n{rows}")
    path = write_plain(
        tmp_path,
        **dict.fromkeys(("tunnel", "turbines", "rotors")),
        stations=[{"name": "2D", "x": 2, "z": 1, "from": -0.7, "to": 0.7}],
        measurements=[{"station": "2D", "file": "measured.csv", "synthetic": True}],
        external=[
            {"name": "case", "source": f"{case.name}/case.foam"},
            {"name": "file", "source": "flow.vti", "origin": [10, 0, -1], "closure": "LES"},
        ],
    )
    before = state()
    cli("run", path, "--cores", 1)
    assert state() == before
    scores = read_csv(tmp_path / "results/scores.csv")
    assert list(scores["run"]) == ["case", "file"]
    np.testing.assert_allclose(scores["bias"], -0.05, atol=1e-5)
    summary = read_csv(tmp_path / "results/summary.csv")
    assert list(summary.query("status == 'imported'")["run"]) == ["case", "file"]
